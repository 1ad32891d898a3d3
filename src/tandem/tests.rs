//! What the tests of the models share, and what holds for every model on a circle.

use std::ops::Range;

use proptest::prelude::*;

use super::{Model, Options, Repeat, tandem};
use crate::run::{Progress, chunks};
use crate::sequence::Genome;
use crate::testing::{Dna, cases, genome};

pub fn repeats(genome: &Genome, options: &Options, starts: Range<usize>) -> Vec<Repeat> {
    let (mut all, mut reported_to) = (Vec::new(), starts.start);
    let summary = tandem(genome, options, starts.clone(), &Progress::default(), |chunk, repeats| {
        assert_eq!(std::mem::replace(&mut reported_to, chunk.end), chunk.start);
        assert!(repeats.iter().all(|repeat| chunk.contains(&repeat.offsets.start)));
        all.extend_from_slice(repeats);
        Ok(())
    });
    assert_eq!((summary.unwrap().repeats, reported_to), (all.len(), starts.end));
    all
}

/// Searches each `part` bases in a run of their own.
pub fn in_parts(genome: &Genome, options: &Options, part: usize) -> Vec<Repeat> {
    chunks(genome.offsets(), part).into_iter().flat_map(|starts| repeats(genome, options, starts)).collect()
}

/// The start, length, period and errors of each repeat, with the bases that they cover checked.
fn on_circle(text: &[u8], options: &Options) -> Vec<[usize; 4]> {
    let circles = genome(&[&b"ACGT"[..], text]).unrolled();
    let turn = circles.middle_turns().last().unwrap();
    let record = circles.record_around(turn.start);
    let found = repeats(&circles, options, record.clone());
    assert!(in_parts(&circles, options, 1 + text.len() * 2 / 3).ends_with(&found));
    assert!(found.is_sorted_by_key(Repeat::rank));
    assert!(
        found.iter().all(|repeat| turn.contains(&repeat.offsets.start) && repeat.offsets.len() <= text.len())
    );

    let is_covered = |&offset: &usize| {
        found
            .iter()
            .any(|repeat| repeat.offsets.contains(&offset) || repeat.offsets.contains(&(offset + text.len())))
    };
    let tally = tandem(&circles, options, record, &Progress::default(), |_, _| Ok(())).unwrap();
    assert_eq!(tally.bases, turn.clone().filter(is_covered).count());
    let figures = |repeat: &Repeat| {
        [repeat.offsets.start - turn.start, repeat.offsets.len(), repeat.period, repeat.errors]
    };
    found.iter().map(figures).collect()
}

fn models() -> [Options; 5] {
    [Model::Arrays, Model::Perfect, Model::Columns, Model::Hamming, Model::Edit].map(Model::options)
}

proptest! {
    #![proptest_config(cases(64))]
    #[test]
    fn a_turned_circle_has_the_same_repeats_turned(
        seed: u64,
        pieces in prop::collection::vec((1..30_usize, 2..9_usize, 0..8_u32, prop_oneof![Just(0), 0..120_usize]), 1..4),
        turned: prop::sample::Index,
    ) {
        let (mut dna, mut text) = (Dna::new(seed), Vec::new());
        for (period, copies, percent, spacer) in pieces {
            let array = dna.random(period).repeat(copies + 30 / period);
            text.extend([dna.mutated(&array, percent), dna.random(spacer)].concat());
        }
        let (length, turned) = (text.len(), turned.index(text.len()));
        let rotated = [&text[turned..], &text[..turned]].concat();
        for options in models() {
            let [ours, theirs] = [(&text, 0), (&rotated, turned)].map(|(text, turned)| {
                // A line of a whole turn may start at either origin.
                let placed = |[start, bases, period, errors]: [usize; 4]| match bases == length {
                    true => [0, bases, period, 0],
                    false => [(start + turned) % length, bases, period, errors],
                };
                let mut lines: Vec<_> = on_circle(text, &options).into_iter().map(placed).collect();
                lines.sort_unstable();
                lines
            });
            prop_assert_eq!(ours, theirs, "{}", options.model.name());
        }
    }

    #[test]
    fn a_circle_opened_in_an_array_has_the_repeats_of_the_line(seed: u64, period in 1..20_usize, opened in 1..60_usize) {
        let mut dna = Dna::new(seed);
        let array = dna.random(period).repeat(80 / period);
        let line = [vec![b'N'; 30], array, dna.random(200)].concat();
        let circle = [&line[30 + opened..], &line[..30 + opened]].concat();
        for options in models() {
            let padded = genome(&[line.repeat(3)]);
            let first = padded.offsets().start + line.len() + 30 + opened;
            let options = Options { max_period: 100, ..options };
            let expected: Vec<_> = repeats(&padded, &options, first..first + line.len())
                .iter()
                .map(|repeat| [repeat.offsets.start - first, repeat.offsets.len(), repeat.period, repeat.errors])
                .collect();
            prop_assert_eq!(on_circle(&circle, &options), expected, "{}", options.model.name());
        }
    }
}

#[test]
fn an_array_round_a_whole_circle_is_one_turn() {
    let unit = Dna::new(1).random(23);
    for options in models() {
        let lines = on_circle(&unit.repeat(10), &Options { min_length: 100, ..options.clone() });
        assert_eq!(lines, [[0, 230, 23, 0]], "{}", options.model.name());
    }
}

#[test]
fn a_circle_is_no_repeat_of_itself() {
    let text = Dna::new(2).random(300);
    for options in models() {
        assert_eq!(on_circle(&text, &Options { min_length: 50, ..options }), [[0; 4]; 0]);
    }
}

#[test]
fn a_circle_of_many_chunks_has_each_array_once() {
    let mut dna = Dna::new(3);
    let text: Vec<u8> = (0..60).flat_map(|_| [dna.random(11).repeat(9), dna.random(901)].concat()).collect();
    let options = Options { chunk: 5000, max_period: 100, ..Model::Arrays.options() };
    let lines = on_circle(&[&text[50..], &text[..50]].concat(), &options);
    assert_eq!(lines.iter().map(|line| (line[0] + 100) / 1000).collect::<Vec<_>>(), Vec::from_iter(1..=60));
}
