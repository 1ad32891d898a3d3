//! Single repeats with at most k mismatches (section 2.2) or k edits (section 2.3).
//!
//! A *single repeat* is a first copy, whose length is the period, and a second that follows at once
//! and is within k errors of it. `ACTTA GCTT` is one with period 5 and two edits. A *line* joins the
//! repeats of one period at consecutive starts. It ends where the last of them to end does, and has
//! the errors of the best. A period no longer than its k is left out, as any text would qualify.

use std::ops::Range;

use super::lines::{Joiner, Line};
use super::{Task, grid_without_gaps};
use crate::simd::Level;
use crate::tandem::repeat::Shape;
use crate::tandem::scan::levels;
use crate::tandem::{Grid, Hits, Model, Repeat};

/// Starts in the first step of following a line past its chunk.
const FIRST_STEP: usize = 64;

pub fn find(task: &Task, hits: &mut Hits, repeats: &mut Vec<Repeat>) {
    let Task { contig, options, ref starts } = *task;
    // One start more shows which lines began earlier.
    let wider = Task { starts: contig.start.max(starts.start - 1)..starts.end, ..*task };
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
    let max_errors = task.options.error_budget(periods.end - 1);
    let (grid, reach) = if task.options.model == Model::Edit {
        grid_with_gaps(&periods, max_errors)
    } else {
        let grid = grid_without_gaps(periods.clone(), max_errors);
        (grid.clone(), grid.step)
    };
    task.scan(&grid, reach, hits);

    let mut joiner = Joiner::new(task, periods, reach);
    Level::best().vectorize(
        #[inline(always)]
        || {
            for (anchor, shifts) in hits.by_anchor() {
                for shift in shifts {
                    joiner.add_hit(anchor, shift);
                }
            }
        },
    );
    joiner.lines
}

/// The edits leave a run of a (k + 1)th of the first copy whole, within k of the period from its
/// twin. Returns a grid that has a window in the first such run, and how far from a start that can be.
fn grid_with_gaps(periods: &Range<usize>, max_edits: usize) -> (Grid, usize) {
    let run = (periods.start / (max_edits + 1)).max(1);
    let shifts = periods.start.saturating_sub(max_edits).max(1)..periods.end + max_edits;
    let grid = Grid { periods: shifts, ..grid_without_gaps(run..run + 1, 0) };
    let reach = max_edits * run + grid.step;
    (grid, reach)
}
