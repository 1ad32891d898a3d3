//! Joining the waves on both sides of an anchor into single repeats, and the repeats into lines.

use std::ops::Range;

use super::Task;
use super::waves::{Origin, Waves};
use crate::tandem::Model;

/// Repeats of one period at consecutive starts.
#[derive(Clone, Debug)]
pub struct Line {
    pub starts: Range<usize>,
    pub end: usize,
    pub errors: usize,
}

impl Line {
    pub fn absorb(&mut self, other: &Self) {
        self.starts = self.starts.start.min(other.starts.start)..self.starts.end.max(other.starts.end);
        self.end = self.end.max(other.end);
        self.errors = self.errors.min(other.errors);
    }
}

pub struct Joiner<'a> {
    task: &'a Task<'a>,
    periods: Range<usize>,
    /// An anchor finds the repeats that start less than this before it.
    reach: usize,
    /// For each period.
    budgets: Vec<usize>,
    pub lines: Vec<Vec<Line>>,
    /// For each shift from `periods.start - k` on, anchors that have nothing to add.
    settled: Vec<Range<usize>>,
    before: Waves,
    after: Waves,
}

impl<'a> Joiner<'a> {
    pub fn new(task: &'a Task, periods: Range<usize>, reach: usize) -> Self {
        Self {
            task,
            reach,
            budgets: periods.clone().map(|period| task.options.error_budget(period)).collect(),
            lines: vec![Vec::new(); periods.len()],
            settled: vec![0..0; periods.len() + 2 * task.options.max_errors],
            periods,
            before: Waves::default(),
            after: Waves::default(),
        }
    }

    /// Adds the repeats whose alignment has `anchor` opposite `anchor + shift`.
    #[inline(always)]
    pub fn add_hit(&mut self, anchor: usize, shift: usize) {
        let Task { contig, options, .. } = *self.task;
        let slot = shift + options.max_errors - self.periods.start;
        if self.settled[slot].contains(&anchor) {
            return;
        }
        let (max_errors, has_gaps) = (self.budgets[self.budgets.len() - 1], options.model == Model::Edit);
        let origin = Origin { contig, anchor, shift, max_errors, has_gaps };
        let starts = self.task.starts_near(anchor, self.reach);
        self.before.spread::<false>(origin, anchor - starts.start);
        self.after.spread::<true>(origin, shift + max_errors);
        self.join_waves(origin, starts);
        if self.after.rows(0, 0) as usize == shift + max_errors && anchor >= self.settled[slot].end {
            self.settled[slot] = self.add_perfect_run(origin);
        }
    }

    #[inline(always)]
    fn join_waves(&mut self, Origin { anchor, shift, max_errors, .. }: Origin, starts: Range<usize>) {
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

    /// Along matches that last, each start is a repeat whose only errors are the gaps that lead to
    /// their diagonal. Adds these at once, and returns the anchors that can find no others.
    fn add_perfect_run(&mut self, Origin { contig, anchor, shift, max_errors, .. }: Origin) -> Range<usize> {
        let (starts_end, copy) = (self.task.starts.end, shift + max_errors);
        if anchor >= starts_end {
            return 0..0;
        }
        let last = anchor + contig.matches_after(anchor, shift, starts_end - 1 - anchor + copy) - copy;
        for drift in self.before.drifts(max_errors) {
            let (period, errors) = (shift.wrapping_add_signed(-drift), drift.unsigned_abs());
            if self.periods.contains(&period) && errors <= self.budgets[period - self.periods.start] {
                let line = Line { starts: anchor..last + 1, end: last + period + shift, errors };
                insert(&mut self.lines[period - self.periods.start], line);
            }
        }
        // Near the last start, gaps could take an earlier repeat past the end of its line.
        anchor + self.reach..(last + 1).saturating_sub(2 * max_errors)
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
