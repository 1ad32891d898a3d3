//! Where an alignment with a higher-order unit has slipped out of phase.
//!
//! A copy that has lost or gained a monomer needs a gap that is too long for the band. The alignment does not
//! stop there, as each monomer is like the next: it goes on against the wrong ones, with many more errors.

use super::wraparound::Wraparound;
use crate::extend::{Counts, Op, Run};
use crate::sequence::{Ray, WORD};
use crate::tandem::repeat::SCORES;

/// An error outweighs so many matches, so that an alignment under 95% identity loses ground.
const ERROR_WEIGHT: i64 = 19;

/// What it must lose before another column is sought.
const SUSPICIOUS_LOSS: i64 = 4 * ERROR_WEIGHT;

/// Of 64 bases: the most mismatches in the other column, and how many more the aligned one must have.
const MAX_MISMATCHES: u32 = 4;
const MIN_GAIN: u32 = 5;

/// The band finds a shorter gap by itself.
const SHORTEST_GAP: usize = 32;

pub struct Slip {
    /// How many runs come before it.
    pub sound_runs: usize,
    /// What would bring the alignment back into phase.
    pub gap: Run,
}

/// The first in `runs`, which align `query` from `column` on.
pub fn first_slip(runs: &[Run], query: Ray, column: usize, unit: &Wraparound) -> Option<Slip> {
    let (mut passed, mut loss, mut sound_runs) = (Counts::default(), 0, 0);
    let (mut next_probe, mut probe_step) = (0, WORD);
    for (index, &run) in runs.iter().enumerate() {
        passed = passed + Counts::of_run(run, &SCORES);
        loss += i64::from(run.len) * if run.op == Op::Match { -1 } else { ERROR_WEIGHT };
        let here = passed.query_bases as usize;
        if loss <= 0 {
            (loss, sound_runs, probe_step) = (0, index + 1, WORD);
        } else if loss >= SUSPICIOUS_LOSS && here >= next_probe {
            if let Some(gap) = gap_to_phase(query.skip(here), column + passed.target_bases as usize, unit) {
                return Some(Slip { sound_runs, gap });
            }
            // A diverged array is suspicious throughout.
            (next_probe, probe_step) = (here + probe_step, 2 * probe_step);
        }
    }
    None
}

/// The shorter gap from `column` to one that fits the start of `query` far better.
fn gap_to_phase(query: Ray, column: usize, unit: &Wraparound) -> Option<Run> {
    let (word, copies) =
        (query.starts_with_known_word().then(|| query.word(0).0)?, unit.ray_along(query, column));
    let mismatches = |shift: usize| word.compare(copies.word(shift).0).mismatches.count_ones();
    let (least, deleted) = (0..unit.period()).map(|shift| (mismatches(shift), shift)).min()?;
    let inserted = unit.period() - deleted;
    let (op, len) = if deleted <= inserted { (Op::Deletion, deleted) } else { (Op::Insertion, inserted) };
    (least <= MAX_MISMATCHES && least + MIN_GAIN <= mismatches(0) && len >= SHORTEST_GAP)
        .then_some(Run { op, len: len as u32 })
}
