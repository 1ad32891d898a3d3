//! Which pairs a family gets.

use super::*;
use crate::sequence::sites_of;

/// Cuts a text into records at some of the ends of `places`.
fn split(text: &[u8], places: &[Range<usize>], random: &mut fastrand::Rng, percent: u32) -> Vec<Vec<u8>> {
    let mut ends: Vec<usize> =
        places.iter().map(|place| place.end).filter(|_| random.u32(..100) < percent).collect();
    ends.push(text.len());
    ends.iter().scan(0, |start, &end| Some(text[std::mem::replace(start, end)..end].to_vec())).collect()
}

/// The copies in a random order, with up to `padding` bases before each, in one record or many.
fn lay_out(
    dna: &mut Dna,
    random: &mut fastrand::Rng,
    copies: &[Vec<u8>],
    padding: usize,
) -> (Genome, Vec<Range<usize>>) {
    let (mut copies, mut text, mut places) = (copies.to_vec(), Vec::new(), Vec::new());
    random.shuffle(&mut copies);
    let turns_some = random.bool();
    for copy in copies {
        text.extend(dna.random(random.usize(..=padding)));
        places.push(text.len()..text.len() + copy.len());
        text.extend(either_strand(&copy, turns_some && random.bool()));
    }
    let percent = [0, 50, 100][random.usize(..3)];
    (genome(&split(&text, &places, random, percent)), places)
}

/// Whether some line aligns the middle of each place with its counterpart. Copies that lie side by side
/// share their lines.
fn all_are_paired(found: &[Found], places: &[Range<usize>], others: Option<&[Range<usize>]>) -> bool {
    !joins(found, places, others).contains(&0)
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn a_small_family_gets_every_pair_however_it_is_laid_out(
        seed: u64, count in 2..=20_usize, length in 120..700_usize, percent in 0..4_u32,
        padding in prop::sample::select(vec![0, 10, 1500]), has_tiny_chunks: bool,
    ) {
        let (mut dna, mut random) = (Dna::new(seed), fastrand::Rng::with_seed(!seed));
        let copies = family(&mut dna, length, count, percent);
        let adjust = |plan: &mut Plan| if has_tiny_chunks { tiny_chunks(plan) };
        let (whole, places) = lay_out(&mut dna, &mut random, &copies, padding);
        let found = run(&whole, None, &defaults(), adjust);
        prop_assert!(all_are_paired(&found, &places, None));
        prop_assert!(found.len() <= count * (count - 1) / 2);

        let (some, rest) = copies.split_at(random.usize(1..count));
        let [a, b] = [some, rest].map(|copies| lay_out(&mut dna, &mut random, copies, padding));
        for (target, query) in [(&a, &b), (&b, &a)] {
            let found = run(&target.0, Some(&query.0), &defaults(), adjust);
            prop_assert!(all_are_paired(&found, &query.1, Some(&target.1)));
        }
    }
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn a_unit_gets_a_line_for_each_of_many_copies_in_either_file(
        seed: u64, count in 21..220_usize, length in 110..500_usize, padding in prop::sample::select(vec![0, 0, 300]), thins: bool,
    ) {
        let (mut dna, mut random) = (Dna::new(seed), fastrand::Rng::with_seed(!seed));
        let copies = family(&mut dna, length, count + 1, 2);
        let (unit, whole) = (genome(&copies[..1]), [Range { start: 0, end: copies[0].len() }]);
        let (many, places) = lay_out(&mut dna, &mut random, &copies[1..], padding);
        let options = if thins { defaults() } else { Options { selection: Selection::All, ..defaults() } };
        let (as_query, as_target) = (run(&many, Some(&unit), &options, |_| {}), run(&unit, Some(&many), &options, |_| {}));
        prop_assert_eq!(joins(&as_query, &whole, Some(&places)), vec![1; count]);
        prop_assert_eq!(joins(&as_target, &places, Some(&whole)), vec![1; count]);
    }

    #[test]
    fn each_copy_of_a_large_family_gets_its_closest_relative(seed: u64, is_self: bool) {
        let (mut dna, mut random) = (Dna::new(seed), fastrand::Rng::with_seed(!seed));
        let old = family(&mut dna, 300, 300, 9);
        let mut young: Vec<Vec<u8>> = old[..20].iter().map(|copy| either_strand(&dna.mutated(copy, 2), random.bool())).collect();
        young.splice(..0, old[150..].iter().cloned());
        let ((first, in_first), (second, in_second)) = (scatter(&mut dna, &old[..150], 200), scatter(&mut dna, &young, 200));
        let shift = if is_self { first.len() } else { 0 };
        let found = if is_self { within(&[first, second].concat(), &defaults()) } else { between(&second, &first, &defaults()) };
        for (source, copy) in in_first.iter().zip(&in_second[150..]) {
            let copy = copy.start + shift..copy.end + shift;
            prop_assert!(found.iter().any(|pair| covers(&pair.query, source) && covers(&pair.target, &copy)));
        }
    }

    #[test]
    fn best_gives_each_stretch_its_closest_allele_and_no_other(seed: u64) {
        let (mut dna, mut random) = (Dna::new(seed), fastrand::Rng::with_seed(!seed));
        let alleles = family(&mut dna, 900, 120, 1);
        let (target, places) = lay_out(&mut dna, &mut random, &alleles, 0);
        let chosen = &places[random.usize(..places.len())];
        let first = target.offsets().start;
        let mut gene = target.letters(sites_of(first + chosen.start..first + chosen.end));
        gene[450] = b'N';
        let options = Options { selection: Selection::Best { candidates: 20 }, ..defaults() };
        let found = run(&target, Some(&genome(&[&gene])), &options, |_| {});
        prop_assert_eq!(found.len(), 1);
        prop_assert_eq!((&found[0].target, found[0].score), (chosen, 2 * gene.len() as i64 - 5));
    }
}

#[test]
fn the_thesis_preset_thins_nothing() {
    let copies = family(&mut Dna::new(8), 200, 60, 0);
    assert_eq!(run(&genome(&copies), None, &Preset::Thesis.options(), |_| {}).len(), 60 * 59 / 2);
}

#[test]
fn two_dense_arrays_give_a_few_lines() {
    let mut dna = Dna::new(9);
    for (period, copies) in [(7, 300), (40, 12), (171, 200)] {
        let unit = dna.random(period).repeat(copies);
        let [(target, _), (query, places)] = [(); 2].map(|()| {
            let array = dna.mutated(&unit, 2);
            scatter(&mut dna, &[array], 500)
        });
        let found = between(&target, &query, &defaults());
        assert!(found.len() <= 6, "{period}: {found:?}");
        assert!(found.iter().any(|pair| covers(&pair.query, &places[0])), "{period}: {found:?}");
    }
}

#[test]
fn a_large_family_is_thinned_unless_all_pairs_are_asked_for() {
    let mut dna = Dna::new(2);
    let family = family(&mut dna, 300, 150, 5);
    let (record, places) = scatter(&mut dna, &family, 900);
    let found = within(&record, &defaults());
    assert!(found.len() < 1500, "{}", found.len());
    for place in &places {
        assert!(found.iter().any(|pair| covers(&pair.query, place) || covers(&pair.target, place)));
    }
    assert_eq!(within(&record, &Options { selection: Selection::All, ..defaults() }).len(), 150 * 149 / 2);
}

#[test]
fn thinning_spares_a_duplication_that_holds_the_family() {
    let mut dna = Dna::new(3);
    let mut copies = family(&mut dna, 300, 200, 8);
    let duplicated = scatter(&mut dna, &copies.split_off(190), 20).0;
    copies.insert(20, dna.mutated(&duplicated, 3));
    copies.insert(150, duplicated);
    let (record, places) = scatter(&mut dna, &copies, 600);
    let found = within(&record, &defaults());
    assert!(found.iter().any(|pair| covers(&pair.query, &places[20]) && covers(&pair.target, &places[150])));
}

#[test]
fn one_element_finds_all_its_copies_on_either_side() {
    let mut dna = Dna::new(4);
    let mut copies = family(&mut dna, 300, 101, 5);
    let element = copies.pop().unwrap();
    let (record, places) = scatter(&mut dna, &copies, 800);
    let (as_query, as_target) =
        (between(&record, &element, &defaults()), between(&element, &record, &defaults()));
    for place in &places {
        assert!(as_query.iter().any(|pair| covers(&pair.target, place)));
        assert!(as_target.iter().any(|pair| covers(&pair.query, place)));
    }
}

#[test]
fn a_tandem_array_is_a_few_lines_that_cover_it() {
    let mut dna = Dna::new(5);
    for array in [family(&mut dna, 171, 600, 3).concat(), b"A".repeat(100_000), b"ATTCC".repeat(20_000)] {
        let (record, places) = scatter(&mut dna, &[array], 1000);
        let found = within(&record, &defaults());
        assert!(found.len() <= 5, "{found:?}");
        assert!(found.iter().any(|pair| covers(&pair.query, &places[0])));
    }
}
