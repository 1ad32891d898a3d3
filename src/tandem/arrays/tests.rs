mod loci;

use std::ops::Range;

use proptest::prelude::*;

use super::unit::primitive_root;
use crate::extend::Counts;
use crate::tandem::repeat::SCORES;
use crate::tandem::tests::{in_parts, repeats};
use crate::tandem::{Model, Options, Repeat, Shape};
use crate::testing::{Dna, cases, genome, replay};

/// The arrays of one record in its own coordinates, each checked against the definition.
fn arrays(text: &[u8], options: &Options) -> Vec<Repeat> {
    let genome = genome(&[text]);
    let (mut arrays, first) = (repeats(&genome, options, genome.offsets()), genome.offsets().start);
    for array in &mut arrays {
        array.offsets = array.offsets.start - first..array.offsets.end - first;
        let Shape::Array(fit) = &array.shape else { panic!("{array:?}") };
        let copies = fit.consensus.repeat(array.unit_bases().div_ceil(array.period));
        replay(&fit.cigar, &text[array.offsets.clone()], &copies);
        assert_eq!(Counts::of(&fit.cigar, &SCORES), fit.counts);
        assert_eq!(
            (fit.counts.query_bases, fit.counts.edits()),
            (array.offsets.len() as i64, array.errors as i64)
        );
        assert_eq!(primitive_root(fit.consensus.clone()).len(), array.period);
        assert!(array.score() >= options.min_score && 10 * array.unit_bases() >= 18 * array.period);
    }
    assert!(arrays.is_sorted_by(|a, b| a.rank() < b.rank()));
    arrays
}

fn flanked(dna: &mut Dna, array: &[u8]) -> (Vec<u8>, Range<usize>) {
    ([&dna.random(300), array, &dna.random(300)].concat(), 300..300 + array.len())
}

#[track_caller]
fn the_one_array(dna: &mut Dna, array: &[u8], options: &Options) -> Repeat {
    let (text, planted) = flanked(dna, array);
    let mut found = arrays(&text, options);
    found.retain(|array| array.offsets.len() > planted.len() / 4);
    assert_eq!(found.len(), 1, "{:?}", found.iter().map(Repeat::rank).collect::<Vec<_>>());
    let Range { start, end } = found[0].offsets;
    assert!(
        start.abs_diff(planted.start) < 40 && end.abs_diff(planted.end) < 40,
        "{start}..{end} for {planted:?}"
    );
    found.remove(0)
}

fn consensus(array: &Repeat) -> &[u8] {
    let Shape::Array(fit) = &array.shape else { panic!("{array:?}") };
    &fit.consensus
}

fn is_rotation(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && b.repeat(2).windows(a.len()).any(|window| window == a)
}

/// The best score of any stretch of `text` against `unit` repeated, from the whole matrix.
fn best_wrapped_score(text: &[u8], unit: &[u8]) -> i64 {
    let target = unit.repeat(text.len() / unit.len() + 3);
    let starts = (0..text.len()).flat_map(|start| (0..unit.len()).map(move |phase| (start, phase)));
    let score =
        |(start, phase)| crate::testing::best_extension_score(&text[start..], &target[phase..], &SCORES);
    starts.map(score).max().unwrap_or(0)
}

/// Arrays of many kinds, some touching, with unknown bases among them.
fn crowded(seed: u64, pieces: usize) -> Vec<u8> {
    let (mut dna, mut numbers) = (Dna::new(seed), fastrand::Rng::with_seed(seed));
    let mut text = Vec::new();
    for _ in 0..pieces {
        let period = 1 << numbers.usize(..7);
        let period = numbers.usize(period..2 * period);
        let copies = dna.random(period).repeat(2 + numbers.usize(..600 / period));
        text.extend(dna.mutated(&copies, numbers.u32(..15)));
        match numbers.usize(..8) {
            0 => text.extend(b"N".repeat(numbers.usize(1..40))),
            1 => {}
            _ => text.extend(dna.random(numbers.usize(..900))),
        }
    }
    text
}

proptest! {
    #![proptest_config(cases(64))]
    #[test]
    fn a_planted_array_is_one_line_with_its_unit(seed: u64, period in prop_oneof![1..10_usize, 10..400_usize], percent in 0..8_u32) {
        let mut dna = Dna::new(seed);
        let unit = primitive_root(dna.random(period));
        let array = dna.mutated(&unit.repeat(12.max(400 / unit.len())), percent);
        let found = the_one_array(&mut dna, &array, &Model::Arrays.options());
        prop_assert!(is_rotation(consensus(&found), &unit));
    }

    #[test]
    fn an_array_scores_within_a_gap_of_the_most_that_its_consensus_can(seed: u64, period in 1..9_usize) {
        let mut dna = Dna::new(seed);
        let copies = dna.random(period).repeat(70 / period);
        let text = [dna.random(10), dna.mutated(&copies, 6), dna.random(10)].concat();
        let found = arrays(&text, &Model::Arrays.options());
        let best = found.iter().max_by_key(|array| array.score()).unwrap();
        let shortfall = best_wrapped_score(&text, consensus(best)) - best.score();
        prop_assert!((0..=i64::from(SCORES.gap_open + SCORES.gap_extend)).contains(&shortfall), "{shortfall}");
    }
}

proptest! {
    #![proptest_config(cases(12))]
    #[test]
    fn ranges_concatenate(seed: u64, chunk in 200..1500_usize, part in 500..5000_usize) {
        let genome = genome(&[crowded(seed, 6), Vec::new(), crowded(!seed, 4)]);
        let options = Options { max_period: 130, chunk, ..Model::Arrays.options() };
        prop_assert_eq!(in_parts(&genome, &options, part), repeats(&genome, &options, genome.offsets()));
    }

    #[test]
    fn chunks_neither_cut_nor_double_an_array(seed: u64, chunk in 100..1500_usize) {
        let (text, options) = (crowded(seed, 20), Options { max_period: 130, ..Model::Arrays.options() });
        let [whole, chunked] = [options.chunk, chunk].map(|chunk| arrays(&text, &Options { chunk, ..options.clone() }));
        let is_alike = |a: &Repeat, b: &Repeat| {
            a.period.abs_diff(b.period) <= a.period / 20
                && a.offsets.start.abs_diff(b.offsets.start) + a.offsets.end.abs_diff(b.offsets.end) < 30
        };
        for (one, other) in [(&whole, &chunked), (&chunked, &whole)] {
            for array in one.iter().filter(|array| array.score() > 150 + 3 * array.period as i64) {
                prop_assert_eq!(other.iter().filter(|other| is_alike(array, other)).count(), 1, "{:?}", array.rank());
            }
        }
    }
}

#[test]
fn the_example_of_the_definition() {
    let found = arrays(b"CAGCAGCTGCAGAGCAGCAGCAGCAG", &Options { min_score: 20, ..Model::Arrays.options() });
    let [array] = &found[..] else { panic!("{found:?}") };
    assert_eq!((array.rank(), consensus(array), array.errors), ((0, 26, 3), &b"CAG"[..], 2));
    assert_eq!((array.unit_bases(), array.identity(), array.score()), (27, (25, 27), 38));
}

#[test]
fn arrays_over_many_chunks_stay_whole() {
    let (mut dna, options) = (Dna::new(1), Options { chunk: 20_000, ..Model::Arrays.options() });
    assert_eq!(the_one_array(&mut dna, &[b'T'; 200_000], &options).period, 1);
    let unit = dna.random(171);
    let satellite = dna.mutated(&unit.repeat(2000), 3);
    assert!(is_rotation(consensus(&the_one_array(&mut dna, &satellite, &options)), &unit));
}

#[test]
fn a_long_period_is_found_on_request() {
    let mut dna = Dna::new(2);
    let copies = dna.random(30_000).repeat(5);
    let array = dna.substituted(&copies, 3);
    let options = Options { max_period: 50_000, ..Model::Arrays.options() };
    assert_eq!(the_one_array(&mut dna, &array, &options).period, 30_000);
    assert!(arrays(&array, &Model::Arrays.options()).iter().all(|array| array.offsets.len() < 100));
}

#[test]
fn long_indels_and_a_few_unknown_bases_do_not_split_an_array() {
    let mut dna = Dna::new(3);
    let (unit, foreign) = (dna.random(500), dna.random(150));
    let copies = unit.repeat(4);
    let pieces =
        [&copies, &unit[..100], &unit[300..], &copies, &unit[..200], &foreign, &unit[200..], &copies];
    let mut array = dna.mutated(&pieces.concat(), 3);
    array[1000..1005].fill(b'N');
    assert_eq!(the_one_array(&mut dna, &array, &Model::Arrays.options()).period, 500);
}

#[test]
fn a_higher_order_and_a_nested_repeat_get_their_own_lines() {
    let mut dna = Dna::new(4);
    let periods = |text: &[u8]| {
        let mut periods: Vec<usize> =
            arrays(text, &Model::Arrays.options()).iter().map(|array| array.period).collect();
        periods.sort_unstable();
        periods
    };
    let monomers = dna.random(100).repeat(5);
    assert_eq!(periods(&dna.substituted(&monomers, 15).repeat(20)), [100, 500]);
    assert_eq!(
        periods(&[dna.random(200), b"CA".repeat(25), dna.random(150)].concat().repeat(2)),
        [2, 2, 400]
    );
}

#[test]
fn a_multiple_does_not_stand_in_for_a_period_below_the_least() {
    let options = Options { min_period: 4, ..Model::Arrays.options() };
    assert_eq!(arrays(&b"CAG".repeat(100), &options), []);
}

#[test]
fn random_and_unknown_bases_hold_next_to_nothing() {
    let text = [Dna::new(5).random(1_000_000), vec![b'N'; 5000]].concat();
    let bases: usize = arrays(&text, &Model::Arrays.options()).iter().map(|array| array.offsets.len()).sum();
    assert!(bases < 150, "{bases}");
}
