//! Single repeats with at most k mismatches (section 2.2) or k edits (section 2.3).
//!
//! A *single repeat* is a first copy, whose length is the period, and a second that follows at once
//! and is within k errors of it. `ACTTA GCTT` is one with period 5 and two edits. A *line* joins the
//! repeats of one period at consecutive starts. It ends where the last of them to end does, and has
//! the errors of the best. A period no longer than its k is left out, as any text would qualify.

use std::ops::Range;

use super::waves::{Origin, Waves};
use super::{Task, grid_without_gaps};
use crate::simd::Level;
use crate::tandem::repeat::Shape;
use crate::tandem::scan::levels;
use crate::tandem::{Grid, Hits, Model, Repeat};

/// Starts in the first step of following a line past its chunk.
const FIRST_STEP: usize = 64;

#[derive(Clone, Debug)]
struct Line {
    starts: Range<usize>,
    end: usize,
    errors: usize,
}

impl Line {
    fn absorb(&mut self, other: &Self) {
        self.starts = self.starts.start.min(other.starts.start)..self.starts.end.max(other.starts.end);
        self.end = self.end.max(other.end);
        self.errors = self.errors.min(other.errors);
    }
}

pub fn find(task: &Task, hits: &mut Hits, repeats: &mut Vec<Repeat>) {
    let Task { stretch, options, ref starts } = *task;
    // One start more shows which lines began earlier.
    let wider = Task { starts: stretch.start.max(starts.start - 1)..starts.end, ..*task };
    for periods in levels(task.periods_from(options.shortest_period())) {
        let mut lines = lines_within(&wider, periods.clone(), hits);
        lines.iter_mut().for_each(|lines| lines.retain(|line| line.starts.start >= starts.start));
        follow(task, periods.start, &mut lines, hits);
        for (period, lines) in periods.zip(lines) {
            let shape = match options.model {
                Model::Edit => Shape::Edit { max_edits: options.error_budget(period) },
                _ => Shape::Hamming,
            };
            repeats.extend(lines.into_iter().map(|Line { starts, end, errors }| Repeat {
                offsets: starts.start..end,
                period,
                errors,
                shape: shape.clone(),
            }));
        }
    }
}

/// Takes the lines that reach the task's last start on to their ends.
fn follow(task: &Task, first_period: usize, lines: &mut [Vec<Line>], hits: &mut Hits) {
    let last_lines =
        (first_period..).zip(lines).filter_map(|(period, lines)| Some((period, lines.last_mut()?)));
    let mut open: Vec<(usize, &mut Line)> = last_lines.collect();
    let (mut edge, mut step) = (task.starts.end, FIRST_STEP);
    loop {
        open.retain(|(_, line)| line.starts.end == edge);
        let (Some(&(first, _)), Some(&(last, _))) = (open.first(), open.last()) else { return };
        let further = lines_within(&Task { starts: edge..edge + step, ..*task }, first..last + 1, hits);
        for (period, line) in &mut open {
            if let Some(next) = further[*period - first].first().filter(|next| next.starts.start == edge) {
                line.absorb(next);
            }
        }
        (edge, step) = (edge + step, task.options.chunk.min(2 * step));
    }
}

/// The lines of each period of one level, cut to the task's starts.
fn lines_within(task: &Task, periods: Range<usize>, hits: &mut Hits) -> Vec<Vec<Line>> {
    let budgets: Vec<usize> = periods.clone().map(|period| task.options.error_budget(period)).collect();
    let (max_errors, has_gaps) = (budgets[budgets.len() - 1], task.options.model == Model::Edit);
    let (grid, reach) = if has_gaps {
        let grid = grid_with_gaps(periods.clone(), max_errors);
        (grid.clone(), grid.step * (max_errors + 1))
    } else {
        let grid = grid_without_gaps(periods.clone(), max_errors);
        (grid.clone(), grid.step)
    };
    task.scan(&grid, reach, hits);

    let lines = vec![Vec::new(); periods.len()];
    let mut joiner = Joiner { periods, budgets, lines, before: Waves::default(), after: Waves::default() };
    Level::best().vectorize(
        #[inline(always)]
        || {
            for (anchor, shifts) in hits.by_anchor() {
                for shift in shifts {
                    let origin = Origin { stretch: task.stretch, anchor, shift, max_errors, has_gaps };
                    joiner.add_repeats_through(origin, task.starts_near(anchor, reach));
                }
            }
        },
    );
    joiner.lines
}

/// A grid on which any first copy holds k + 1 windows that do not overlap. One of them is free of
/// edits, and lies within k of the period from its twin.
fn grid_with_gaps(periods: Range<usize>, max_edits: usize) -> Grid {
    let step = ((periods.start + 1) / (max_edits + 2)).max(1);
    let shifts = periods.start.saturating_sub(max_edits).max(1)..periods.end + max_edits;
    Grid { periods: shifts, step, width: step.min(Grid::MAX_WIDTH), max_mismatches: 0 }
}

/// Joins the waves on both sides of an anchor into repeats, and the repeats into lines.
struct Joiner {
    periods: Range<usize>,
    budgets: Vec<usize>,
    lines: Vec<Vec<Line>>,
    before: Waves,
    after: Waves,
}

impl Joiner {
    #[inline(always)]
    fn add_repeats_through(&mut self, origin: Origin, starts: Range<usize>) {
        let Origin { anchor, shift, max_errors, .. } = origin;
        self.before.spread::<false>(origin, anchor - starts.start);
        self.after.spread::<true>(origin, shift + max_errors);
        let (before, after) = (&self.before, &self.after);
        for drift in before.drifts(max_errors) {
            let period = shift.wrapping_add_signed(-drift);
            if !self.periods.contains(&period) {
                continue;
            }
            let (index, length) = (period - self.periods.start, period as isize);
            let budget = self.budgets[index];
            // The first copy has some rows before the anchor, and the rest of its length after it.
            let least_before = (anchor + 1 - starts.end) as isize;
            for errors in drift.unsigned_abs()..=budget {
                let (most, spare) = (before.rows(errors, drift).min(length), budget - errors);
                let least = least_before.max(-drift).max(length - after.furthest(spare));
                if least > most {
                    continue;
                }
                let fewest_after =
                    (0..spare).take_while(|&errors| after.furthest(errors) < length - most).count();
                let ends = after.drifts(spare).filter_map(|drift| {
                    let rows = after.rows(spare, drift).min(length - least);
                    (rows >= (length - most).max(-drift)).then_some(rows + drift)
                });
                let starts = anchor - most as usize..anchor + 1 - least as usize;
                if let Some(end) = ends.max().map(|bases| anchor + shift + bases as usize) {
                    insert(&mut self.lines[index], Line { starts, end, errors: errors + fewest_after });
                }
            }
        }
    }
}

/// Keeps `lines` ordered and apart. A new line belongs at or near their end.
#[inline(always)]
fn insert(lines: &mut Vec<Line>, mut line: Line) {
    let mut at = lines.len();
    while at > 0 && lines[at - 1].starts.end >= line.starts.start {
        at -= 1;
        if lines[at].starts.start <= line.starts.end {
            line.absorb(&lines.remove(at));
        }
    }
    lines.insert(at, line);
}
