use proptest::prelude::*;

use super::{options, plan, run};
use crate::exact::Options;
use crate::exact::circle_fixtures::{Cycle, Line, as_line, circles, rotated, rotated_lines};
use crate::run::chunks;
use crate::sequence::{Inputs, Strand};
use crate::testing::{cases, genome, reverse_complement};

/// The first column and the length of each match. `None` is endless.
fn matches(cycle: &Cycle) -> Vec<(usize, Option<usize>)> {
    if !cycle.matches.contains(&false) {
        return vec![(0, None)];
    }
    let starts = (1..=cycle.matches.len()).filter(|&column| !cycle.is_match(column - 1));
    starts.map(|start| (start, (start..).position(|column| !cycle.is_match(column)))).collect()
}

/// The places from which a circle that could hold a match spells `text`.
fn occurrences(circles: &[Vec<u8>], text: &[u8], min_length: usize) -> usize {
    let in_circle = |circle: &Vec<u8>| {
        let endless = circle.repeat(text.len() / circle.len() + 2);
        endless.windows(text.len()).take(circle.len()).filter(|window| *window == text).count()
    };
    circles.iter().filter(|circle| circle.len() >= min_length).map(in_circle).sum()
}

/// Every line, from the definition.
fn brute_force(target: &[Vec<u8>], query: Option<&[Vec<u8>]>, options: Options) -> Vec<Line> {
    let Options { min_length, unique, .. } = options;
    let is_unique = |cycle: &Cycle, start: usize, length: usize| {
        let own = query.map_or(target, |query| &query[cycle.records[0]..][..1]);
        let letters = query.unwrap_or(target)[cycle.records[0]].iter().cycle();
        let text: Vec<u8> = letters.skip(start).take(length).copied().collect();
        let is_forward = cycle.strand == Strand::Forward;
        let opposite = if is_forward { text.clone() } else { reverse_complement(&text) };
        let expected = 1 + usize::from(query.is_none() && is_forward);
        occurrences(own, &text, min_length) == expected
            && occurrences(target, &opposite, min_length) == expected
    };
    let mut lines = Vec::new();
    for cycle in Cycle::all(target, query) {
        let turn = cycle.turn();
        for (start, length) in matches(&cycle) {
            let text_length = length.unwrap_or(1000);
            if text_length.min(turn) < min_length || unique && !is_unique(&cycle, start, text_length) {
                continue;
            }
            let origin = if cycle.lengths[0] == turn { 0 } else { (turn - cycle.shift) % turn };
            let columns = length.map_or(origin..origin + cycle.matches.len(), |length| start..start + length);
            let is_own_turn = query.is_none() && cycle.records[0] == cycle.records[1] && length.is_none();
            if !(is_own_turn && cycle.strand == Strand::Forward && 2 * cycle.shift > turn) {
                lines
                    .extend(chunks(columns, turn).into_iter().map(|line| cycle.line(line.start, line.len())));
            }
        }
    }
    lines.retain(|&(places, _, length)| length >= min_length && (query.is_some() || places.is_sorted()));
    lines.sort();
    lines
}

fn search(target: &[Vec<u8>], query: Option<&[Vec<u8>]>, options: Options, cuts: [usize; 3]) -> Vec<Line> {
    let (target, query) = (genome(target).unrolled(), query.map(|query| genome(query).unrolled()));
    let (inputs, [chunk, blocks, shard_count]) = (Inputs::new(&target, query.as_ref()), cuts);
    let mut plan = plan(inputs, options);
    let samples = plan.blocks[0].end;
    (plan.chunk, plan.max_chunk_matches, plan.blocks) =
        (chunk, 20, chunks(0..samples, samples.div_ceil(blocks)));
    let found = run(inputs, &plan, shard_count);
    assert!(found.is_sorted());
    let mut lines: Vec<Line> = found.into_iter().map(|found| as_line(inputs, found)).collect();
    lines.sort();
    lines
}

proptest! {
    #![proptest_config(cases(256))]

    #[test]
    fn equals_brute_force_from_any_origin(
        seed: u64,
        min_length in 8..40_usize,
        percent in 0..2_u32,
        is_self: bool,
        unique: bool,
        cuts in [1..300_usize, 1..3_usize, 1..4_usize],
        shift in 1..200_usize,
    ) {
        let (records, options) = (circles(seed, 4, percent), Options { unique, ..options(min_length) });
        let (target, query) = (&records[..2], (!is_self).then_some(&records[2..]));
        let lines = search(target, query, options, cuts);
        prop_assert_eq!(&lines, &brute_force(target, query, options));

        let turned = rotated(&records, shift);
        let again = search(&turned[..2], (!is_self).then_some(&turned[2..]), options, [1000, 1, 1]);
        prop_assert_eq!(again.len(), lines.len());
        prop_assert_eq!(rotated_lines(&again, target, query, 0), rotated_lines(&lines, target, query, shift));
    }
}
