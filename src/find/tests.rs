use std::ops::Range;

use proptest::prelude::*;

use super::*;
use crate::extend::Op;
use crate::run::Budget;
use crate::sequence::{Genome, Strand, Strands};
use crate::testing::{Dna, SCORES, best_extension_score, cases, genome, replay, reverse_complement, shards};

/// A pair in the coordinates of its inputs, counted through all their records.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Found {
    query: Range<usize>,
    target: Range<usize>,
    strand: Strand,
    score: i64,
}

pub fn defaults() -> Options {
    Preset::Default.options()
}

fn in_shards(inputs: Inputs, plan: &Plan, count: usize) -> Vec<Alignment> {
    let mut pairs = Vec::new();
    for shard in shards(count) {
        let collect = |batch: &[Alignment]| {
            pairs.extend_from_slice(batch);
            Ok(())
        };
        find(inputs, plan, shard.offsets(inputs.query), &Progress::default(), collect).unwrap();
    }
    pairs
}

fn cut_into_blocks(plan: &mut Plan, count: usize) {
    let samples = plan.layout.blocks[0].end;
    (plan.layout.blocks, plan.layout.backlog_bytes) = (chunks(0..samples, samples.div_ceil(count)), 0);
}

/// Copies short and long, near and far, on both strands; and, if `is_crowded`, arrays and a large family.
fn tangle(seed: u64, is_crowded: bool) -> Vec<u8> {
    let (mut dna, mut random) = (Dna::new(seed), fastrand::Rng::with_seed(!seed));
    let mut copies = Vec::new();
    for (length, count) in [(150, 6), (400, 4), (1500, 3), (5000, 2)] {
        copies.extend(family(&mut dna, length, count, random.u32(..12)));
    }
    if is_crowded {
        copies.extend(family(&mut dna, 200, 30, 6));
        for period in [random.usize(1..30), random.usize(30..700)] {
            let array = family(&mut dna, period, 4000 / period, 4).concat();
            copies.extend([dna.mutated(&array[..1500], 3), array]);
        }
    }
    random.shuffle(&mut copies);
    let turn = |copy: Vec<u8>| if random.bool() { reverse_complement(&copy) } else { copy };
    scatter(&mut dna, &copies.into_iter().map(turn).collect::<Vec<_>>(), 150).0
}

/// Runs the pipeline with a plan that `adjust` may change, and holds every pair to the definition.
fn run(target: &Genome, query: Option<&Genome>, options: &Options, adjust: impl Fn(&mut Plan)) -> Vec<Found> {
    let inputs = Inputs::new(target, query);
    let mut plan = Plan::new(inputs, options, Budget::default()).unwrap();
    adjust(&mut plan);
    let pairs = in_shards(inputs, &plan, 1);
    assert!(pairs.is_sorted_by_key(|pair| pair.start.query));

    let first = target.offsets().start;
    let check = |pair: &Alignment| {
        let (query, target) = (pair.query_offsets(), pair.target_offsets());
        replay(
            &pair.cigar,
            &inputs.query.letters(pair.as_pair().query_sites()),
            &inputs.target.letters(pair.as_pair().target_sites()),
        );
        assert_eq!(pair, &Alignment::new(pair.start, pair.cigar.clone(), &plan.scores));
        assert!(plan.thresholds.admit(pair.counts));
        assert!(pair.cigar[0].op == Op::Match && pair.cigar[pair.cigar.len() - 1].op == Op::Match);
        assert!(query.end <= inputs.query.record_around(query.start).end);
        assert!(target.end <= inputs.target.record_around(target.start).end);
        if inputs.is_self_comparison() {
            let mut columns = pair.steps().filter(|(_, run)| !run.is_gap());
            assert!(columns.all(|(cell, run)| {
                let last = cell.slid(i64::from(run.len) - 1);
                (last.query as usize) < last.target_offset()
            }));
        }
        let shifted = |range: Range<usize>| range.start - first..range.end - first;
        Found {
            query: shifted(query),
            target: shifted(target),
            strand: pair.start.strand(),
            score: pair.counts.score,
        }
    };
    pairs.iter().map(check).collect()
}

fn within(record: &[u8], options: &Options) -> Vec<Found> {
    run(&genome(&[record]), None, options, |_| {})
}

fn between(target: &[u8], query: &[u8], options: &Options) -> Vec<Found> {
    run(&genome(&[target]), Some(&genome(&[query])), options, |_| {})
}

fn tiny_chunks(plan: &mut Plan) {
    (plan.chunk, plan.margin) = (1024, 512);
}

/// The copies with random DNA around them, and where each lies.
fn scatter(dna: &mut Dna, copies: &[Vec<u8>], spacing: usize) -> (Vec<u8>, Vec<Range<usize>>) {
    let (mut record, mut places) = (dna.random(spacing), Vec::new());
    for (number, copy) in copies.iter().enumerate() {
        places.push(record.len()..record.len() + copy.len());
        record.extend(copy);
        record.extend(dna.random(spacing + 37 * number % 101));
    }
    (record, places)
}

fn family(dna: &mut Dna, length: usize, copies: usize, percent: u32) -> Vec<Vec<u8>> {
    let ancestor = dna.random(length);
    (0..copies).map(|_| dna.mutated(&ancestor, percent)).collect()
}

fn covers(found: &Range<usize>, planted: &Range<usize>) -> bool {
    10 * found.end.min(planted.end).saturating_sub(found.start.max(planted.start)) >= 8 * planted.len()
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_repeat_is_one_line_as_good_as_full_dynamic_programming(seed: u64, length in 200..600_usize, percent in 0..12_u32, is_inverted: bool) {
        let mut dna = Dna::new(seed);
        let (anchor, rest) = (dna.random(20), dna.random(length));
        let (first, second) = ([&anchor[..], &rest].concat(), [anchor, dna.mutated(&rest, percent)].concat());
        let best = best_extension_score(&first, &second, &SCORES);
        let second = if is_inverted { reverse_complement(&second) } else { second };
        let (record, places) = scatter(&mut dna, &[first, second], 2000);
        let found = within(&record, &defaults());
        prop_assert_eq!(found.len(), 1);
        prop_assert!(covers(&found[0].query, &places[0]) && covers(&found[0].target, &places[1]));
        prop_assert_eq!(found[0].strand == Strand::Reverse, is_inverted);
        // The path must pass through its seed, which can cost a little.
        prop_assert!(100 * found[0].score >= 97 * best, "{} of {best}", found[0].score);
    }

    #[test]
    fn results_mirror_under_reverse_complement(seed: u64, percent in 0..15_u32) {
        let mut dna = Dna::new(seed);
        let originals = [200, 500, 900].map(|length| dna.random(length));
        let mut copies = originals.each_ref().map(|original| dna.substituted(original, percent));
        copies[1] = reverse_complement(&copies[1]);
        let (target, query) = (scatter(&mut dna, &originals, 700).0, scatter(&mut dna, &copies, 500).0);
        let options = Options { gapped: false, ..defaults() };
        let mirror = |found: Found| Found {
            query: query.len() - found.query.end..query.len() - found.query.start,
            strand: if found.strand == Strand::Forward { Strand::Reverse } else { Strand::Forward },
            ..found
        };
        let mirrored: Vec<Found> = between(&target, &reverse_complement(&query), &options).into_iter().rev().map(mirror).collect();
        prop_assert_eq!(mirrored.len(), 3);
        prop_assert_eq!(between(&target, &query, &options), mirrored);
    }

    #[test]
    fn a_pair_across_many_chunks_is_one_line(seed: u64, length in 600..9000_usize, percent in 0..6_u32, is_inverted: bool) {
        let mut dna = Dna::new(seed);
        let mut copies = family(&mut dna, length, 2, percent);
        if is_inverted {
            copies[1] = reverse_complement(&copies[1]);
        }
        let (record, places) = scatter(&mut dna, &copies, 700 + seed as usize % 1024);
        let found = run(&genome(&[record]), None, &defaults(), tiny_chunks);
        prop_assert_eq!(found.len(), 1);
        prop_assert!(covers(&found[0].query, &places[0]) && covers(&found[0].target, &places[1]));
    }

    #[test]
    fn shards_join_into_the_whole(seed: u64, is_self: bool, blocks in 1..3_usize, count in 2..12_usize) {
        let record = tangle(seed, true);
        let (target, query) = (genome(&[&record]), genome(&[Dna::new(!seed).mutated(&record[9000..], 2)]));
        let inputs = Inputs::new(&target, (!is_self).then_some(&query));
        let options = Options { min_identity: 70.0 + (seed % 25) as f64, ..Preset::Fast.options() };
        let mut plan = Plan::new(inputs, &options, Budget::default()).unwrap();
        tiny_chunks(&mut plan);
        cut_into_blocks(&mut plan, blocks);
        let sharded = in_shards(inputs, &plan, count);
        plan.layout.backlog_bytes = usize::MAX;
        prop_assert!(!sharded.is_empty() && sharded == in_shards(inputs, &plan, 1));
    }

    #[test]
    fn blocks_change_nothing_that_is_not_thinned(seed: u64, is_self: bool, blocks in 2..9_usize) {
        let record = tangle(seed, false);
        let (target, query) = (genome(&[&record]), genome(&[Dna::new(!seed).mutated(&record, 2)]));
        let inputs = Inputs::new(&target, (!is_self).then_some(&query));
        let mut plan = Plan::new(inputs, &defaults(), Budget::default()).unwrap();
        let whole = in_shards(inputs, &plan, 1);
        cut_into_blocks(&mut plan, blocks);
        prop_assert!(!whole.is_empty() && whole == in_shards(inputs, &plan, 1));
    }

    #[test]
    fn awkward_sequence_gives_only_true_pairs(records in prop::collection::vec("([ACGT]{1,90}|A{1,200}|(AT){1,90}|(ACG){1,70}|(GATTACA){1,40}|N{1,9}){0,12}", 1..4), preset in 0..4_usize, gapped: bool) {
        let preset = [Preset::Fast, Preset::Default, Preset::Sensitive, Preset::Thesis][preset];
        let (options, genome) = (Options { gapped, ..preset.options() }, genome(&records));
        for query in [None, Some(&genome.clone())] {
            let mut found = run(&genome, query, &options, tiny_chunks);
            let count = found.len();
            found.dedup();
            prop_assert_eq!(found.len(), count);
        }
    }
}

#[test]
fn a_small_family_gets_all_its_pairs() {
    let mut dna = Dna::new(1);
    for copies in [3, 16, 20] {
        let family = family(&mut dna, 1000, copies, 4);
        assert_eq!(within(&scatter(&mut dna, &family, 3000).0, &defaults()).len(), copies * (copies - 1) / 2);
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
    assert_eq!(within(&record, &Options { max_copies: None, ..defaults() }).len(), 150 * 149 / 2);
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

#[test]
fn chance_gives_nothing_even_when_rich_in_at() {
    let mut dna = Dna::new(6);
    let weak = |(&a, &b): (&u8, &u8)| if b == b'A' { a } else { b"AT"[usize::from(a > b'C')] };
    let (first, second) = (dna.random(500_000), dna.random(500_000));
    let record: Vec<u8> = first.iter().zip(&second).map(weak).collect();
    assert_eq!(within(&record, &defaults()), []);
    assert_eq!(within(&record[..50_000], &Preset::Sensitive.options()), []);
}

#[test]
fn strands_steps_and_the_mask_are_heeded() {
    let mut dna = Dna::new(7);
    let copy = dna.random(500);
    let record =
        scatter(&mut dna, &[copy.clone(), reverse_complement(&copy), copy.to_ascii_lowercase()], 900).0;
    let count = |options: Options| within(&record, &options).len();
    assert_eq!(count(defaults()), 3);
    assert_eq!(count(Options { strands: Strands::Only(Strand::Forward), ..defaults() }), 1);
    assert_eq!(count(Options { strands: Strands::Only(Strand::Reverse), ..defaults() }), 2);
    assert_eq!(count(Options { skip_lowercase: true, ..defaults() }), 1);
    assert_eq!(count(Options { steps: "7,5".parse().ok(), ..defaults() }), 3);
}
