//! The exact models on a circle: the repeats of the endless text, with two copies or more in a turn.
//!
//! One that is longer than a turn is cut to its first. One without a start starts at the origin. With
//! errors allowed, a circle that one period goes round has many that do, and only the best is kept.

use std::ops::Range;

use super::{Task, find};
use crate::sequence::Genome;
use crate::tandem::repeat::Shape;
use crate::tandem::{Hits, Repeat};

/// Makes the repeats of `task`, which are those of `repeats` from `first` on, those of its circle.
pub fn close(task: &Task, hits: &mut Hits, repeats: &mut Vec<Repeat>, first: usize) {
    let turn = task.contig.genome.middle_turn_around(task.starts.start);
    find_endless(task, hits, repeats);
    let goes_round = |repeat: &Repeat| repeat.offsets.len() >= turn.len();
    let options = task.options;
    if options.model.has_error_limit() && repeats[first..].iter().any(goes_round) {
        let starts = turn.start.max(task.contig.start)..turn.end.min(task.contig.end);
        let (whole, mut all) = (Task { contig: task.contig, options, starts }, Vec::new());
        find(&whole, hits, &mut all);
        find_endless(&whole, hits, &mut all);
        all.retain(|repeat| goes_round(repeat) && repeat.period >= options.min_period);
        let best = all.into_iter().min_by_key(|repeat| (repeat.errors, repeat.period, repeat.offsets.start));
        repeats.extract_if(first.., |repeat| goes_round(repeat)).for_each(drop);
        repeats.extend(best.filter(|repeat| task.starts.contains(&repeat.offsets.start)));
    }
}

/// Appends the repeats that go round and round, if the task holds the origin of its circle.
fn find_endless(task: &Task, hits: &mut Hits, repeats: &mut Vec<Repeat>) {
    let Task { contig, options, .. } = *task;
    let turn = contig.genome.middle_turn_around(task.starts.start);
    if task.starts.start != turn.start || contig.offsets() != contig.genome.record_around(turn.start) {
        return;
    }
    // In the unrolled record they start with its first uniform column.
    let first = Task { starts: contig.start..turn.start.min(contig.start + options.max_errors + 1), ..*task };
    let mut found = super::with_long_periods(std::iter::once(first.clone()));
    find(&first, hits, &mut found);
    found.retain(|repeat| is_endless(repeat, turn.len(), options.max_errors));
    repeats.extend(found.into_iter().map(|repeat| Repeat { offsets: turn.start..contig.end, ..repeat }));
}

fn is_endless(repeat: &Repeat, turn: usize, max_errors: usize) -> bool {
    match repeat.shape {
        Shape::Columns => turn.is_multiple_of(repeat.period) && repeat.offsets.len() > turn,
        // A line that lacks a start has less than a turn of them, and its last pair is about a turn at most.
        _ => repeat.offsets.len() >= 2 * turn + max_errors,
    }
}

pub fn cut_to_one_turn(genome: &Genome, repeat: &mut Repeat) {
    let Range { start, end } = repeat.offsets;
    let turn = genome.middle_turn_around(start).len();
    if end - start > turn {
        repeat.offsets.end = start + turn;
        if repeat.shape == Shape::Columns && repeat.errors > 0 {
            let mut letters = Vec::new();
            genome.append_upper_case(repeat.offsets.clone(), &mut letters);
            let is_error = |&column: &usize| {
                letters[column..]
                    .iter()
                    .step_by(repeat.period)
                    .any(|&letter| letter != letters[column] || letter == b'N')
            };
            repeat.errors = (0..repeat.period).filter(is_error).count();
        }
    }
}
