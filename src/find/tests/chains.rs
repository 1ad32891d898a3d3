//! Chains, and the searches that stand on them.

use super::*;

/// Two copies of `blocks` stretches of 1,500 bases, with an indel of up to `longest` between each two.
fn with_indels(dna: &mut Dna, random: &mut fastrand::Rng, blocks: usize, longest: usize) -> [Vec<u8>; 2] {
    let mut copies = [Vec::new(), Vec::new()];
    for block in 0..blocks {
        if block > 0 {
            copies[random.usize(..2)].extend(dna.random(random.usize(100..=longest)));
        }
        let shared = dna.random(1500);
        copies[0].extend(dna.mutated(&shared, 3));
        copies[1].extend(shared);
    }
    copies
}

fn best() -> Options {
    Options { selection: Selection::Best { candidates: 20 }, ..defaults() }
}

proptest! {
    #![proptest_config(cases(32))]

    #[test]
    fn a_duplication_with_indels_is_one_line(seed: u64, blocks in 2..9_usize, is_inverted: bool) {
        let (mut dna, mut random) = (Dna::new(seed), fastrand::Rng::with_seed(!seed));
        let [first, second] = with_indels(&mut dna, &mut random, blocks, 500);
        let (record, places) = scatter(&mut dna, &[first, either_strand(&second, is_inverted)], 2000);
        let lines = |options: Options| run(&genome(&[&record]), None, &options, tiny_chunks);
        for options in [defaults(), Options { min_length: Some(1400 * blocks), ..defaults() }, Preset::Duplications.options()] {
            let found = lines(options);
            prop_assert_eq!((found.len(), joins(&found, &places, None)), (1, vec![1]));
        }
        for max_gap in [0, 60] {
            prop_assert_eq!(lines(Options { max_gap, ..defaults() }).len(), blocks);
        }
        // No chain meets this, and its links still do.
        prop_assert_eq!(lines(Options { max_edits: Some(95), ..defaults() }).len(), blocks);
    }

    #[test]
    fn elements_that_merely_lie_side_by_side_stay_apart(seed: u64, length in 300..3000_usize, spacers in [400..3000_usize, 400..3000]) {
        let mut dna = Dna::new(seed);
        let (first, second) = (dna.random(length), dna.random(length));
        let loci = spacers.map(|spacer| [dna.mutated(&first, 2), dna.random(spacer), dna.mutated(&second, 2)].concat());
        prop_assert_eq!(within(&scatter(&mut dna, &loci, 3000).0, &Options { min_identity: 0.0, ..defaults() }).len(), 2);
    }

    #[test]
    fn best_lines_never_overlap_in_the_query(seed: u64) {
        let (mut dna, mut random) = (Dna::new(seed), fastrand::Rng::with_seed(!seed));
        let source = dna.random(6000);
        let mut part = |_| {
            let start = random.usize(..5000);
            either_strand(&dna.mutated(&source[start..random.usize(start + 300..=6000)], random.u32(..12)), random.bool())
        };
        let target = genome(&(0..12).map(&mut part).collect::<Vec<_>>());
        let [kept, all] = [best(), defaults()].map(|options| run(&target, Some(&genome(&[&source])), &options, tiny_chunks));
        prop_assert!(kept.windows(2).all(|two| two[0].query.end <= two[1].query.start));
        let top = |found: &[Found]| found.iter().map(|pair| pair.score).max().unwrap();
        prop_assert!(100 * top(&kept) >= 99 * top(&all));
        let bases = |found: &[Found]| crate::sequence::Intervals::union(found.iter().map(|pair| pair.query.clone())).total();
        prop_assert!(10 * bases(&kept) >= 9 * bases(&all));
    }
}

#[test]
fn a_gap_is_crossed_only_if_both_sides_pay() {
    let mut dna = Dna::new(1);
    let (long, gap, options) =
        (dna.random(8000), dna.random(6000), Options { min_identity: 0.0, ..defaults() });
    for (length, lines) in [(300, 2), (2000, 1)] {
        let other = dna.random(length);
        assert_eq!(
            between(&[&long[..], &gap, &other].concat(), &[&long[..], &other].concat(), &options).len(),
            lines
        );
    }
}

#[test]
fn no_chain_leaves_its_record() {
    let mut dna = Dna::new(2);
    let [first, gap, second] = [3000, 200, 3000].map(|length| dna.random(length));
    let (joined, apart) =
        (genome(&[[&first[..], &second].concat()]), genome(&[[first, gap].concat(), second]));
    assert_eq!(run(&joined, Some(&apart), &defaults(), |_| {}).len(), 2);
    assert_eq!(run(&apart, Some(&joined), &defaults(), |_| {}).len(), 2);
}

#[test]
fn best_shows_an_inversion() {
    let mut dna = Dna::new(3);
    let [before, middle, after] = [20_000, 500, 20_000].map(|length| dna.random(length));
    let (target, query) =
        ([&before[..], &middle, &after].concat(), [before, reverse_complement(&middle), after].concat());
    let strands: Vec<Strand> = between(&target, &query, &best()).iter().map(|pair| pair.strand).collect();
    assert_eq!(strands, [Strand::Forward, Strand::Reverse, Strand::Forward]);
}

#[test]
fn the_preset_for_duplications_leaves_out_elements_and_arrays() {
    let mut dna = Dna::new(4);
    let mut copies = family(&mut dna, 2000, 100, 2);
    let duplicated = [dna.random(900), copies[0].clone(), dna.random(900)].concat();
    for period in [4, 50, 400] {
        copies.push(family(&mut dna, period, 4000 / period, 1).concat());
    }
    copies.insert(30, dna.mutated(&duplicated, 4));
    copies.insert(70, duplicated);
    let (record, places) = scatter(&mut dna, &copies, 1000);
    let found = within(&record, &Preset::Duplications.options());
    assert_eq!(found.len(), 1, "{found:?}");
    assert!(covers(&found[0].query, &places[30]) && covers(&found[0].target, &places[70]));
}
