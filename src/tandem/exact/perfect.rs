//! Maximal primitive repeats without errors (Definitions 1 to 4), by Main and Lorentz's method.
//!
//! `ACACAGG` holds `ACACA` with period 2 and `GG` with period 1. `ACAC` is not maximal there, and
//! `ACACACAC` with period 4 would not be primitive.

use std::ops::Range;

use rayon::prelude::*;

use super::extensions::Extensions;
use super::{Task, grid_without_gaps};
use crate::run::chunks;
use crate::simd::Level;
use crate::tandem::contig::Contig;
use crate::tandem::repeat::Shape;
use crate::tandem::scan::levels;
use crate::tandem::{Hits, Model, Repeat};

/// The repeats whose period is shorter than a chunk.
pub fn find(task: &Task, hits: &mut Hits, repeats: &mut Vec<Repeat>) {
    let periods = task.periods_from(task.options.min_period);
    for periods in levels(periods.start..periods.end.min(task.options.chunk)) {
        find_level(task, periods, hits, repeats);
    }
}

/// The others, which are few, ordered by start. Many chunks share each of their anchors, and would
/// all repeat its work.
pub fn with_long_periods<'a>(tasks: impl Iterator<Item = Task<'a>>) -> Vec<Repeat> {
    let mut work = Vec::new();
    for task in tasks.filter(|task| task.options.model == Model::Perfect) {
        let options = task.options;
        for periods in levels(task.periods_from(options.min_period.max(options.chunk))) {
            let step = grid_without_gaps(periods.clone(), 0).step;
            let parts = chunks(task.starts.clone(), step).into_iter();
            work.extend(parts.map(|starts| (Task { starts, ..task }, periods.clone())));
        }
    }
    let find = |(task, periods): (Task, Range<usize>)| {
        let mut repeats = Vec::new();
        find_level(&task, periods, &mut Hits::default(), &mut repeats);
        repeats
    };
    let mut repeats: Vec<Repeat> = work.into_par_iter().flat_map_iter(find).collect();
    repeats.sort_unstable_by_key(Repeat::rank);
    repeats
}

fn find_level(task: &Task, periods: Range<usize>, hits: &mut Hits, repeats: &mut Vec<Repeat>) {
    let (contig, grid) = (task.contig, grid_without_gaps(periods, 0));
    task.scan(&grid, grid.step, hits);
    Level::best().vectorize(
        #[inline(always)]
        || {
            for (anchor, periods) in hits.by_anchor() {
                // Multiples of `root` up to `powers_to` are known not to be primitive here.
                let (mut root, mut powers_to) = (1, 0);
                let mut extensions = Extensions::new(contig, anchor, grid.periods.end);
                for period in periods {
                    if period <= powers_to && period.is_multiple_of(root) {
                        continue;
                    }
                    let (before, after) =
                        (extensions.before(period).min(grid.step), extensions.after(period));
                    if before + after < period {
                        continue;
                    }
                    let shortest = root_length(contig, anchor, period);
                    if shortest < period {
                        root = shortest;
                        powers_to = root + contig.matches_after(anchor, root, grid.periods.end);
                    } else if before < grid.step && task.starts.contains(&(anchor - before)) {
                        let end = anchor + period + contig.matches_after(anchor, period, usize::MAX);
                        repeats.push(Repeat {
                            offsets: anchor - before..end,
                            period,
                            errors: 0,
                            shape: Shape::Columns,
                        });
                    }
                }
            }
        },
    );
}

/// The length of the shortest word of which the `length` bases at `offset` are a power.
#[inline(always)]
fn root_length(contig: Contig, offset: usize, length: usize) -> usize {
    let (mut root, mut unfactored, mut factor) = (length, length, 2);
    while unfactored > 1 {
        if factor * factor > unfactored {
            factor = unfactored;
        }
        if unfactored.is_multiple_of(factor) {
            unfactored /= factor;
            let shorter = root / factor;
            if contig.matches_after(offset, shorter, root - shorter) == root - shorter {
                root = shorter;
            }
        } else {
            factor += 1;
        }
    }
    root
}
