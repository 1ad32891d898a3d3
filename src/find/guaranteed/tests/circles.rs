use proptest::prelude::*;

use super::{check_lines_are_pairs, defaults, is_pair, run};
use crate::exact::Match;
use crate::exact::circle_fixtures::{Cycle, Line, as_line, circles, rotated, rotated_lines};
use crate::find::guaranteed::{Bounds, Plan};
use crate::run::Budget;
use crate::sequence::Inputs;
use crate::testing::{cases, genome};

fn search(target: &[Vec<u8>], query: Option<&[Vec<u8>]>, bounds: Bounds, shard_count: usize) -> Vec<Line> {
    let (target, query) = (genome(target).unrolled(), query.map(|query| genome(query).unrolled()));
    let inputs = Inputs::new(&target, query.as_ref());
    let lines = run(inputs, &Plan::new(inputs, &defaults(), bounds, Budget::default()).unwrap(), shard_count);
    check_lines_are_pairs(inputs, bounds, &lines);
    let columns = lines.iter().map(|line| Match {
        query: line.start.query,
        length: line.counts.columns,
        target: line.start.target,
    });
    columns.map(|columns| as_line(inputs, columns)).collect()
}

/// Checks that every pair of at most a turn overlaps a line, or within one input its mirror image.
fn check_guarantee(cycle: &Cycle, bounds: Bounds, lines: &[Line], is_self: bool) {
    let length = cycle.matches.len();
    let mut is_covered = vec![false; length];
    for &([ours, theirs], strand, columns) in lines {
        for places in [[ours, theirs], [theirs, ours]].into_iter().take(1 + usize::from(is_self)) {
            let starts = (places[0].1..length).step_by(cycle.lengths[0]);
            for start in starts.filter(|&start| cycle.line(start, columns) == (places, strand, columns)) {
                assert!(columns <= cycle.turn());
                (start..start + columns).for_each(|column| is_covered[column % length] = true);
            }
        }
    }
    let most_mismatches = bounds.mismatches(cycle.turn());
    for start in 0..length {
        let mut matches = 0;
        for column in (start..start + cycle.turn()).take_while(|column| !is_covered[column % length]) {
            matches += usize::from(cycle.is_match(column));
            let columns = column + 1 - start;
            assert!(!is_pair(bounds, matches, columns), "{:?}", cycle.line(start, columns));
            if columns - matches > most_mismatches {
                break;
            }
        }
    }
}

/// Such a cycle has a tie between its halves that only the origin can break.
fn repeats_itself(cycle: &Cycle) -> bool {
    let length = cycle.matches.len();
    let has_period = |period: usize| {
        length.is_multiple_of(period) && cycle.matches[period..] == cycle.matches[..length - period]
    };
    2 * cycle.matches.iter().filter(|&&is_match| is_match).count() > length && (1..length).any(has_period)
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn every_pair_overlaps_a_line_from_any_origin(
        seed: u64,
        min_length in 16..50_usize,
        identity in 86..=100_u32,
        max_mismatches in prop::option::of(0..5_usize),
        percent in 0..5_u32,
        is_self: bool,
        shard_count in 2..5_usize,
        shift in 1..200_usize,
    ) {
        let bounds = Bounds { min_length, min_identity: identity.into(), max_mismatches };
        let records = circles(seed, 3, percent);
        let (target, query) = (&records[..2], (!is_self).then_some(&records[2..]));
        let (lines, cycles) = (search(target, query, bounds, 1), Cycle::all(target, query));
        cycles.iter().for_each(|cycle| check_guarantee(cycle, bounds, &lines, is_self));
        prop_assert!(lines.iter().all(|(places, ..)| !is_self || places.is_sorted()));
        prop_assert_eq!(&search(target, query, bounds, shard_count), &lines);

        if !cycles.iter().any(repeats_itself) {
            let turned = rotated(&records, shift);
            let again = search(&turned[..2], (!is_self).then_some(&turned[2..]), bounds, 1);
            prop_assert_eq!(again.len(), lines.len());
            prop_assert_eq!(rotated_lines(&again, target, query, 0), rotated_lines(&lines, target, query, shift));
        }
    }
}
