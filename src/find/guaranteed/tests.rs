mod circles;

use proptest::prelude::*;

use super::*;
use crate::find::tests::defaults;
use crate::seed::Steps;
use crate::testing::{Dna, cases, diagonals, genome, repetitive_records, replay, reverse_complement, shards};

fn run(inputs: Inputs, plan: &Plan, shard_count: usize) -> Vec<Alignment> {
    let mut lines = Vec::new();
    for shard in shards(shard_count) {
        let collect = |batch: &[Alignment]| {
            lines.extend_from_slice(batch);
            Ok(())
        };
        find(inputs, plan, shard.offsets(inputs.query), &Progress::default(), collect).unwrap();
    }
    lines
}

fn is_pair(bounds: Bounds, matches: usize, length: usize) -> bool {
    length >= bounds.min_length
        && 100.0 * matches as f64 >= bounds.min_identity * length as f64
        && bounds.max_mismatches.is_none_or(|limit| length - matches <= limit)
}

fn check_lines_are_pairs(inputs: Inputs, bounds: Bounds, lines: &[Alignment]) {
    assert!(lines.is_sorted_by_key(|line| line.start.query));
    for line in lines {
        let pair = line.as_pair();
        replay(
            pair.runs,
            &inputs.query.letters(pair.query_sites()),
            &inputs.target.letters(pair.target_sites()),
        );
        assert!(is_pair(bounds, line.counts.matches as usize, line.counts.columns as usize));
        assert!(line.query_offsets().end <= inputs.query.record_around(line.query_offsets().start).end);
        assert!(line.target_offsets().end <= inputs.target.record_around(line.target_offsets().start).end);
    }
}

/// Checks that every line is a pair, and that every pair overlaps a line. With a limit on mismatches, checks
/// too that no pair holds a line and more matches, unless that line is a hairpin. Returns how many pairs there are.
fn check_guarantee(inputs: Inputs, bounds: Bounds, lines: &[Alignment]) -> usize {
    check_lines_are_pairs(inputs, bounds, lines);
    let is_self = inputs.is_self_comparison();
    assert!(lines.iter().all(|line| !is_self || line.query_offsets().start <= line.target_offsets().start));
    let mut pairs = 0;
    for (origin, columns) in diagonals(inputs) {
        let lines: Vec<_> = lines.iter().filter(|line| line.start.diagonal() == origin.diagonal()).collect();
        for start in 0..columns.len() {
            let mut matches = 0;
            for (length, &is_match) in (1..).zip(&columns[start..]) {
                matches += usize::from(is_match);
                if length - matches > bounds.mismatches(columns.len()) {
                    break;
                }
                let cell = origin.slid(start as i64);
                let pair = Match { query: cell.query, length: length as i64, target: cell.target };
                let is_mirror_image = is_self && pair.target_offsets().start < pair.query_offsets().start;
                if is_pair(bounds, matches, length) && !is_mirror_image {
                    let sites = cell.query..cell.query + pair.length;
                    assert!(
                        lines.iter().any(|line| line.start.query < sites.end && sites.start < line.end.query),
                        "{pair:?}"
                    );
                    for line in lines
                        .iter()
                        .filter(|line| sites.start <= line.start.query && line.end.query <= sites.end)
                    {
                        let is_hairpin = |query, target| is_self && query == target;
                        let must_be_maximal = bounds.max_mismatches.is_some()
                            && (!is_hairpin(line.query_offsets(), line.target_offsets())
                                || is_hairpin(pair.query_offsets(), pair.target_offsets()));
                        assert!(
                            !must_be_maximal || line.counts.matches == matches as i64,
                            "{pair:?} {line:?}"
                        );
                    }
                    pairs += 1;
                }
            }
        }
    }
    pairs
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn every_pair_overlaps_a_line_in_any_number_of_shards(seed: u64, min_length in 40..130_usize, identity in 95..=100_u32, percent in 0..6_u32, is_self: bool, shard_count in 2..12_usize) {
        let records = repetitive_records(seed, 3, percent);
        let (target, query) = (genome(&records[..2]), genome(&records[2..]));
        let inputs = Inputs::new(&target, (!is_self).then_some(&query));
        let bounds = Bounds { min_length, min_identity: identity.into(), max_mismatches: None };
        let mut plan = Plan::new(inputs, &defaults(), bounds, Budget::default()).unwrap();
        let lines = run(inputs, &plan, 1);
        check_guarantee(inputs, bounds, &lines);
        plan.backlog_bytes = 0;
        prop_assert_eq!(run(inputs, &plan, shard_count), lines);
    }

    #[test]
    fn short_pairs_with_few_mismatches_give_maximal_lines(
        seed: u64,
        min_length in 12..50_usize,
        identity in prop_oneof![Just(70), 80..98_u32],
        max_mismatches in prop::option::weighted(0.8, 0..6_usize),
        percent in 0..10_u32,
        is_self: bool,
        shard_count in 2..6_usize,
    ) {
        let records = repetitive_records(seed, 2, percent);
        let (target, query) = (genome(&records[..1]), genome(&records[1..]));
        let inputs = Inputs::new(&target, (!is_self).then_some(&query));
        let bounds = Bounds { min_length, min_identity: identity.into(), max_mismatches };
        let plan = Plan::new(inputs, &defaults(), bounds, Budget::default()).unwrap();
        let lines = run(inputs, &plan, 1);
        check_guarantee(inputs, bounds, &lines);
        prop_assert_eq!(run(inputs, &plan, shard_count), lines);
    }

    /// Here pairs that need mismatches at their ends to be long enough are common.
    #[test]
    fn any_pattern_of_mismatches_gives_maximal_lines(seed: u64, copy in "(={1,9}N{1,3}){40}", min_length in 10..16_usize, limit in 2..6_usize) {
        let text = Dna::new(seed).random(copy.len());
        let copy: Vec<u8> = copy.bytes().zip(&text).map(|(column, &base)| if column == b'=' { base } else { column }).collect();
        let (target, query) = (genome(&[text]), genome(&[copy]));
        let inputs = Inputs::new(&target, Some(&query));
        let bounds = Bounds { min_length, min_identity: 70.0, max_mismatches: Some(limit) };
        let lines = run(inputs, &Plan::new(inputs, &defaults(), bounds, Budget::default()).unwrap(), 1);
        prop_assert!(check_guarantee(inputs, bounds, &lines) > 0);
    }

    #[test]
    fn the_worst_pair_is_found_at_every_phase(seed: u64, min_length in 60..150_usize, identity in 95..100_u32, first_mismatch in 0..100_usize, is_inverted: bool) {
        let bounds = Bounds { min_length, min_identity: identity.into(), max_mismatches: None };
        let (text, mismatches) = (Dna::new(seed).random(min_length), bounds.mismatches(min_length));
        let spacing = min_length / (mismatches + 1) + 1;
        let mut copy = text.clone();
        // Spread evenly; or, from the first column on, so that the pair begins with a mismatch.
        copy.iter_mut().skip(if first_mismatch < 20 { 0 } else { spacing - 1 }).step_by(spacing).take(mismatches).for_each(|base| *base = b'N');
        let copy = if is_inverted { reverse_complement(&copy) } else { copy };
        let shifted = |text: &[u8], step: usize| genome(&vec![[text, &b"N".repeat(step + 1 - text.len() % step)].concat(); step]);
        let (target, query) = (shifted(&text, 3), shifted(&copy, 2));
        let (inputs, steps) = (Inputs::new(&target, Some(&query)), Some(Steps { target: 3, query: 2 }));
        let lines = run(inputs, &Plan::new(inputs, &Options { steps, ..defaults() }, bounds, Budget::default()).unwrap(), 1);
        prop_assert!(check_guarantee(inputs, bounds, &lines) >= 6);
        prop_assert_eq!(lines.len(), 6);
    }

    #[test]
    fn the_exact_run_is_the_least_over_all_lengths(min_length in 1..400_usize, tenths in 500..1000_u32, max_mismatches in prop::option::of(0..30_usize)) {
        let bounds = Bounds { min_length, min_identity: f64::from(tenths) / 10.0, max_mismatches };
        let run = |length: usize| {
            let mismatches = (length * (1000 - tenths as usize) / 1000).min(max_mismatches.unwrap_or(length));
            (length - mismatches).div_ceil(mismatches + 1)
        };
        prop_assert_eq!(Some(bounds.exact_run()), (min_length..5000).map(run).min());
    }
}
