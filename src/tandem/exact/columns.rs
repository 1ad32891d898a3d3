//! Canonical k-repeats (Definitions 6 to 10).
//!
//! Write a stretch of at least two periods in rows of one period. A column that is not uniform is
//! an error. `AGGCT ACGCT ACCCT` has two. The stretch is reported if
//!
//! - it has at most k errors;
//! - nothing is extraneous: unless it is just two periods long, it starts and ends in uniform columns;
//! - it is k-maximal: no extension within k errors adds a base to a column that stays uniform;
//! - it is k-primitive: no such repeat with a shorter period and no more errors holds it and shares
//!   one of its ends.
//!
//! A start and a period allow at most one k-maximal repeat, so a sweep over the starts finds all.

use std::ops::Range;

use super::{Task, grid_without_gaps};
use crate::simd::Level;
use crate::tandem::contig::Contig;
use crate::tandem::repeat::Shape;
use crate::tandem::scan::levels;
use crate::tandem::{Hits, Repeat};

/// Trying so many starts is quicker than extending leftwards to rule some out.
const FEW_STARTS: usize = 8;

pub fn find(task: &Task, hits: &mut Hits, repeats: &mut Vec<Repeat>) {
    let mut maximal = Vec::new();
    // Periods below the least one wanted still decide what is primitive.
    for periods in levels(task.periods_from(1)) {
        find_level(task, periods, hits, &mut maximal);
    }
    let longest = maximal.iter().map(|repeat| repeat.period).max().unwrap_or(0);
    for period in 1..longest {
        Sweep::new(task, period).find_reaching(task.starts.start, &mut maximal);
    }
    strike_included(&mut maximal, |repeat| repeat.end);
    strike_included(&mut maximal, |repeat| repeat.start);
    let canonical =
        maximal.into_iter().filter(|repeat| repeat.is_primitive && repeat.start >= task.starts.start);
    repeats.extend(canonical.map(|Maximal { start, end, period, errors, .. }| Repeat {
        offsets: start..end,
        period: period as usize,
        errors: errors.into(),
        shape: Shape::Columns,
    }));
}

/// A k-maximal repeat, kept small as there is one for every few bases.
#[derive(Clone, Copy)]
struct Maximal {
    start: usize,
    end: usize,
    period: u32,
    errors: u8,
    is_primitive: bool,
}

fn find_level(task: &Task, periods: Range<usize>, hits: &mut Hits, maximal: &mut Vec<Maximal>) {
    let mut sweeps: Vec<Sweep> = periods.clone().map(|period| Sweep::new(task, period as u32)).collect();
    let grid = grid_without_gaps(periods, sweeps.last().map_or(0, |sweep| sweep.budget));
    task.scan(&grid, grid.step, hits);
    Level::best().vectorize(
        #[inline(always)]
        || {
            for (anchor, periods) in hits.by_anchor() {
                for period in periods {
                    let sweep = &mut sweeps[period - grid.periods.start];
                    sweep.find_through(anchor, task.starts_near(anchor, grid.step), maximal);
                }
            }
        },
    );
}

/// Applies Definition 10 among the repeats that share one end.
fn strike_included(repeats: &mut [Maximal], shared_end: impl Fn(&Maximal) -> usize) {
    repeats.sort_by_key(&shared_end);
    for group in repeats.chunk_by_mut(|a, b| shared_end(a) == shared_end(b)) {
        for index in 0..group.len() {
            let Maximal { start, end, period, errors, .. } = group[index];
            group[index].is_primitive &= !group.iter().any(|other| {
                other.period < period && other.errors <= errors && other.start <= start && end <= other.end
            });
        }
    }
}

/// A *mismatch* is a base that differs from the base a period later, and makes its column an error.
struct ErrorColumn {
    column: usize,
    last_mismatch: usize,
    /// The one before it, or 0, which is before every start.
    previous_mismatch: usize,
}

/// Visits the starts of one period from left to right. It keeps the errors ahead of the current
/// start, so that the mismatches of a long repeat are walked once and not once for each start.
struct Sweep<'a> {
    contig: Contig<'a>,
    period: usize,
    budget: usize,
    errors: Vec<ErrorColumn>,
    /// Every mismatch from the current start up to here is in `errors`.
    frontier: usize,
}

impl<'a> Sweep<'a> {
    fn new(task: &Task<'a>, period: u32) -> Self {
        let period = period as usize;
        let budget = task.options.error_budget(period).min(period - 1);
        Self { contig: task.contig, period, budget, errors: Vec::new(), frontier: 0 }
    }

    /// Finds the repeats that start in `starts` and have `anchor` in their first copy.
    #[inline(always)]
    fn find_through(&mut self, anchor: usize, starts: Range<usize>, maximal: &mut Vec<Maximal>) {
        if starts.len() <= FEW_STARTS {
            return self.find_in(starts, maximal);
        }
        let mut first = anchor + 1;
        for _ in 0..=self.budget {
            if first > starts.start {
                first -= 1;
                first -= self.contig.matches_before(first, self.period, first - starts.start);
            }
        }
        self.find_in(first..starts.end, maximal);
    }

    /// Finds the repeats that start before `offset` and go on for two periods after it. Only they
    /// can include a repeat of a longer period that starts from `offset` on.
    fn find_reaching(&mut self, offset: usize, maximal: &mut Vec<Maximal>) {
        if offset + 2 * self.period > self.contig.end {
            return;
        }
        let (mut first, mut columns) = (offset + self.period, Vec::new());
        loop {
            first -= self.contig.matches_before(first, self.period, usize::MAX);
            if first == self.contig.start {
                break;
            }
            let column = (first - 1) % self.period;
            if !columns.contains(&column) {
                if columns.len() == self.budget {
                    break;
                }
                columns.push(column);
            }
            first -= 1;
        }
        self.find_in(first..offset, maximal);
    }

    #[inline(always)]
    fn find_in(&mut self, Range { mut start, end }: Range<usize>, maximal: &mut Vec<Maximal>) {
        let end = end.min((self.contig.end + 1).saturating_sub(2 * self.period));
        let lookback = self.budget + 1;
        while start < end {
            if self.contig.fewest_mismatches(start, self.period) > self.budget {
                start += 1;
                continue;
            }
            // After more matches than errors, one of them would extend the repeat in a uniform column.
            if start >= self.contig.start + lookback {
                let matches =
                    self.contig.matches_after(start - lookback, self.period, end - start + lookback);
                if matches >= lookback {
                    start += matches - self.budget;
                    continue;
                }
            }
            maximal.extend(self.repeat_at(start));
            start += 1;
        }
    }

    #[inline(always)]
    fn repeat_at(&mut self, start: usize) -> Option<Maximal> {
        let (period, shortest_end) = (self.period, start + 2 * self.period);
        let mut end = self.furthest_end(start);
        if end < shortest_end {
            return None;
        }
        while end > shortest_end && self.errors.iter().any(|error| error.column == (end - 1) % period) {
            end -= 1;
        }
        // Trimming took at most one base from each column, and with it perhaps the column's error.
        let remains =
            |error: &&ErrorColumn| error.last_mismatch + period < end || error.previous_mismatch >= start;
        let is_error =
            |offset: usize| self.errors.iter().filter(remains).any(|error| error.column == offset % period);
        if end > shortest_end && is_error(start) {
            return None;
        }
        let errors = self.errors.iter().filter(remains).count();
        let outside = (self.contig.start..start).rev().filter(|&offset| !is_error(offset));
        let mut affordable = outside.take(self.budget - errors + 1);
        let is_maximal = affordable.all(|offset| self.contig.matches_after(offset, period, 1) == 0);
        is_maximal.then_some(Maximal {
            start,
            end,
            period: period as u32,
            errors: errors as u8,
            is_primitive: true,
        })
    }

    /// Where the longest stretch from `start` ends that stays within the budget.
    #[inline(always)]
    fn furthest_end(&mut self, start: usize) -> usize {
        self.errors.retain(|error| error.last_mismatch >= start);
        self.frontier = self.frontier.max(start);
        loop {
            self.frontier += self.contig.matches_after(self.frontier, self.period, usize::MAX);
            let (mismatch, column) = (self.frontier, self.frontier % self.period);
            if mismatch + self.period == self.contig.end {
                return self.contig.end;
            }
            if let Some(error) = self.errors.iter_mut().find(|error| error.column == column) {
                (error.previous_mismatch, error.last_mismatch) = (error.last_mismatch, mismatch);
            } else if self.errors.len() < self.budget {
                self.errors.push(ErrorColumn { column, last_mismatch: mismatch, previous_mismatch: 0 });
            } else {
                return mismatch + self.period;
            }
            self.frontier += 1;
        }
    }
}
