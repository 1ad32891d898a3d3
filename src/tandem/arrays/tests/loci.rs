//! The loci that people look at: satellites, compound repeats and expansions.

use proptest::prelude::*;

use super::{arrays, consensus, crowded, flanked, is_rotation};
use crate::tandem::tests::repeats;
use crate::tandem::{Model, Options, Repeat};
use crate::testing::{Dna, cases, genome};

fn with_identity(min_identity: f64) -> Options {
    Options { min_identity, ..Model::Arrays.options() }
}

/// So many substitutions and one-base indels in a thousand bases.
fn with_errors(seed: u64, text: &[u8], substitutions: u32, indels: u32) -> Vec<u8> {
    let (mut numbers, mut copy) = (fastrand::Rng::with_seed(seed), Vec::new());
    for &letter in text {
        let (dice, other) = (
            numbers.u32(..1000),
            numbers.choice(b"ACGT".iter().filter(|&&base| base != letter).collect::<Vec<_>>()),
        );
        match dice.checked_sub(substitutions) {
            None => copy.extend(other),
            Some(dice) if dice < indels / 2 => {}
            Some(dice) if dice < indels => copy.extend([&letter].into_iter().chain(other)),
            Some(_) => copy.push(letter),
        }
    }
    copy
}

/// Of monomers of 171 bases, which are `percent` from their ancestor.
fn satellite(seed: u64, monomers: usize, percent: u32, units: usize) -> Vec<u8> {
    let mut dna = Dna::new(seed);
    let ancestors = dna.random(171).repeat(monomers);
    dna.substituted(&ancestors, percent).repeat(units)
}

/// Whether the lines over most of `text` have just `periods`, to within 1%.
#[track_caller]
fn assert_orders(text: &[u8], options: &Options, periods: &[usize]) {
    let long = arrays(text, options).into_iter().filter(|array| 10 * array.offsets.len() > 9 * text.len());
    let mut found: Vec<usize> = long.map(|array| array.period).collect();
    found.sort_unstable();
    let is_near = |(a, b): (&usize, &usize)| 100 * a.abs_diff(*b) <= *b;
    assert!(
        found.len() == periods.len() && found.iter().zip(periods).all(is_near),
        "{found:?} for {periods:?}"
    );
}

proptest! {
    #![proptest_config(cases(12))]
    #[test]
    fn a_satellite_has_its_monomer_and_its_unit(
        seed: u64,
        monomers in prop_oneof![2..12_usize, 12..40_usize],
        (percent, substitutions, indels) in prop::sample::select(vec![(5, 5, 7), (18, 5, 7), (15, 40, 60)]),
    ) {
        let text = with_errors(seed, &satellite(seed, monomers, percent, 120 / monomers + 8), substitutions, indels);
        assert_orders(&text, &Model::Arrays.options(), &[171, 171 * monomers]);
    }

    #[test]
    fn a_unit_stays_in_phase_where_a_copy_lost_or_gained_monomers(seed: u64, monomers in 6..14_usize, change in 1..3_usize) {
        let unit = satellite(seed, monomers, 12, 1);
        let (short, long) = (&unit[171 * change..], [&unit[..171 * change], &unit].concat());
        let text = [&unit.repeat(6), short, &unit.repeat(6), short, &unit.repeat(6), &long, &unit.repeat(6)].concat();
        let found = arrays(&with_errors(seed, &text, 5, 0), &Model::Arrays.options());
        let line = found.iter().find(|array| array.period == unit.len() && 10 * array.offsets.len() > 9 * text.len());
        let planted = 3 * 171 * change + text.len() / 200;
        prop_assert!(line.is_some_and(|line| line.errors < planted + planted / 4), "{:?}", line.map(|line| (line.errors, planted)));
    }

    #[test]
    fn a_noisy_satellite_has_no_unit_by_chance(seed: u64) {
        assert_orders(&with_errors(seed, &satellite(seed, 1, 0, 150), 80, 20), &Model::Arrays.options(), &[171]);
    }

    #[test]
    fn every_perfect_microsatellite_is_in_a_line_of_its_motif(seed: u64, min_identity in prop::sample::select(vec![0.0, 90.0, 95.0, 100.0])) {
        let text = crowded(seed, 40);
        let (found, genome) = (arrays(&text, &with_identity(min_identity)), genome(&[&text]));
        for array in &found {
            let (matches, columns) = array.identity();
            prop_assert!(100.0 * matches as f64 >= min_identity * columns as f64);
        }
        let perfect = Options { max_period: 6, min_length: 25, ..Model::Perfect.options() };
        for tract in repeats(&genome, &perfect, genome.offsets()) {
            let [start, end] = [tract.offsets.start, tract.offsets.end].map(|offset| offset - genome.offsets().start);
            let holds = |array: &Repeat| {
                10 * array.offsets.end.min(end).saturating_sub(array.offsets.start.max(start)) >= 9 * (end - start)
                    && is_rotation(consensus(array), &text[start..start + tract.period])
            };
            prop_assert!(found.iter().any(holds), "{start}..{end}");
        }
    }
}

#[test]
fn only_a_satellite_has_units_beyond_the_maximum_period() {
    let text = with_errors(1, &satellite(1, 20, 15, 8), 5, 7);
    assert_orders(&text, &Options { max_unit: 0, ..Model::Arrays.options() }, &[171]);
    assert_orders(&Dna::new(1).random(3420).repeat(8), &Model::Arrays.options(), &[]);
}

#[test]
fn many_copies_make_a_satellite_of_a_long_unit() {
    assert_orders(&Dna::new(5).random(2500).repeat(21), &Model::Arrays.options(), &[2500]);
}

#[test]
fn a_long_unit_may_have_a_short_monomer() {
    let unit = Dna::new(2).substituted(&b"GGAAT".repeat(500), 12);
    assert_orders(&with_errors(2, &unit.repeat(10), 5, 2), &Model::Arrays.options(), &[5, 2500]);
}

#[test]
fn each_block_of_a_compound_locus_has_a_line() {
    let mut dna = Dna::new(3);
    let minisatellite = dna.random(50);
    let variant = dna.substituted(&minisatellite, 12);
    let loci: [&[(&[u8], usize)]; 5] = [
        &[(b"TG", 20), (b"TCTG", 10), (b"CCTG", 15)],
        &[(b"ATTTT", 60), (b"ATTTC", 31), (b"ATTTT", 90)],
        &[(b"AAAAT", 500), (b"AAATG", 300)],
        &[(b"TTAGGG", 150), (b"TCAGGG", 40), (b"TGAGGG", 30), (b"TTAGGG", 100)],
        &[(&minisatellite, 30), (&variant, 15), (&minisatellite, 12)],
    ];
    for (locus, (min_identity, errors)) in
        loci.iter().flat_map(|locus| [(0.0, 0), (99.0, 0), (0.0, 10)].map(|case| (locus, case)))
    {
        let blocks: Vec<_> = locus
            .iter()
            .map(|(motif, copies)| with_errors(4, &motif.repeat(*copies), errors, errors))
            .collect();
        let (text, planted) = flanked(&mut dna, &blocks.concat());
        let (found, mut start) = (arrays(&text, &with_identity(min_identity)), planted.start);
        for ((motif, _), block) in locus.iter().zip(&blocks) {
            let is_block = |array: &&Repeat| {
                let slack =
                    array.offsets.start.abs_diff(start).max(array.offsets.end.abs_diff(start + block.len()));
                is_rotation(consensus(array), motif) && slack <= 6 + errors as usize + motif.len()
            };
            let ranks: Vec<_> = found.iter().map(Repeat::rank).collect();
            assert_eq!(found.iter().filter(is_block).count(), 1, "{start}, {errors} errors: {ranks:?}");
            start += block.len();
        }
        assert!(found.len() <= locus.len() + usize::from(min_identity == 0.0) + 1);
    }
}

#[test]
fn an_array_does_not_run_on_into_flanks_of_its_composition() {
    let mut numbers = fastrand::Rng::with_seed(5);
    let mut flank = || -> Vec<u8> {
        (0..200).map(|_| if numbers.u32(..100) < 82 { b"CG" } else { b"AT" }[numbers.usize(..2)]).collect()
    };
    let tract = [b"CGG".repeat(10), b"AGG".to_vec(), b"CGG".repeat(19)].concat();
    let excess = |_| {
        let found = arrays(&[flank(), tract.clone(), flank()].concat(), &Model::Arrays.options());
        let holds = |array: &&Repeat| array.offsets.start <= 200 && array.offsets.end >= 290;
        found.iter().find(holds).unwrap_or_else(|| panic!("{found:?}")).offsets.len() - tract.len()
    };
    let bases: usize = (0..200).map(excess).sum();
    assert!(bases <= 200 * 7 / 2, "{bases}");
}

#[test]
fn an_expansion_has_one_line_of_its_motif_though_its_last_copies_have_an_error() {
    let text = [b"GCCCGTGCGGGCGCCGCGGC", &b"CGG".repeat(30)[..], b"CGCGGCGCCATGGCGGACTC"].concat();
    let found = arrays(&text, &Model::Arrays.options());
    assert_eq!(found.iter().filter(|array| array.period == 3).count(), 1);
}

#[test]
fn the_parts_that_have_the_identity_are_reported() {
    let mut dna = Dna::new(6);
    let clean = dna.random(20).repeat(10);
    let array = [&clean[..], &dna.substituted(&clean.repeat(3), 25), &clean].concat();
    let (text, _) = flanked(&mut dna, &array);
    assert_eq!(arrays(&text, &with_identity(70.0)).len(), 1);
    let parts = arrays(&text, &with_identity(99.0));
    let holds = |part: &Repeat, start: usize| part.offsets.start <= start && start + 200 <= part.offsets.end;
    assert!(matches!(&parts[..], [first, last] if holds(first, 300) && holds(last, 1100)), "{parts:?}");
}
