//! The exact models, after Landau, Schmidt and Sokol. Each finds every repeat of its definition.
//!
//! Their recursion halves the text and, at each midpoint, extends every period both ways. Here it is
//! unrolled: the midpoints of one level are a grid of anchors, and the level takes only the periods
//! whose copies cannot miss that grid. A vector [`scan`](super::scan) spares most anchors and periods
//! their extensions, and is never wrong to.

mod circles;
mod columns;
mod extensions;
mod lines;
#[cfg(test)]
mod oracle;
mod perfect;
mod single;
#[cfg(test)]
mod tests;
mod waves;

use std::ops::Range;

use anyhow::Result;

use super::contig::{Contig, Contigs};
use super::{Grid, Hits, Model, Options, Repeat};
use crate::run::{chunks, map_in_order};
use crate::simd::Level;
use perfect::with_long_periods;

pub fn search(
    contigs: &Contigs,
    options: &Options,
    starts: Range<usize>,
    consume: impl FnMut(&Range<usize>, Vec<Repeat>) -> Result<()> + Send,
) -> Result<()> {
    let tasks = |range: &Range<usize>| {
        contigs
            .starts_within(range)
            .map(|(contig, starts)| Task { contig, options, starts })
            .collect::<Vec<_>>()
    };
    let (genome, long_periods) = (contigs.genome, with_long_periods(tasks(&starts).into_iter()));
    let produce = |hits: &mut Hits, chunk: &Range<usize>| {
        let before = |offset: usize| long_periods.partition_point(|repeat| repeat.offsets.start < offset);
        let mut repeats = long_periods[before(chunk.start)..before(chunk.end)].to_vec();
        for task in tasks(chunk) {
            let first = repeats.len();
            find(&task, hits, &mut repeats);
            if genome.is_unrolled() {
                circles::close(&task, hits, &mut repeats, first);
            }
        }
        if genome.is_unrolled() {
            repeats.iter_mut().for_each(|repeat| circles::cut_to_one_turn(genome, repeat));
        }
        repeats.retain(|repeat| options.admits(repeat) && options.may_seed_at(genome, repeat.offsets.start));
        // The levels leave long sorted runs, which the stable sort merges.
        repeats.sort_by_key(Repeat::rank);
        repeats
    };
    map_in_order(&chunks(starts, options.chunk), Hits::default, produce, consume)
}

fn find(task: &Task, hits: &mut Hits, repeats: &mut Vec<Repeat>) {
    match task.options.model {
        Model::Perfect => perfect::find(task, hits, repeats),
        Model::Columns => columns::find(task, hits, repeats),
        _ => single::find(task, hits, repeats),
    }
}

/// To find the repeats that start in one part of a contig.
#[derive(Clone)]
struct Task<'a> {
    contig: Contig<'a>,
    options: &'a Options,
    starts: Range<usize>,
}

impl Task<'_> {
    /// From `first` up to the longest that is wanted and has room for two copies.
    fn periods_from(&self, first: usize) -> Range<usize> {
        let room = (self.contig.end - self.starts.start + self.options.max_errors) / 2;
        let is_circle = self.contig.genome.is_unrolled();
        let room = if is_circle { room.min(self.contig.longest_repeat() / 2) } else { room };
        first..room.min(self.options.max_period) + 1
    }

    /// Scans the anchors that lie less than `reach` after a start.
    fn scan(&self, grid: &Grid, reach: usize, hits: &mut Hits) {
        let anchors = self.starts.start.next_multiple_of(grid.step)..self.starts.end + reach - 1;
        hits.scan(Level::best(), self.contig.genome.bases(), grid, anchors, self.contig.end);
    }

    /// The starts that lie at `anchor` or less than `reach` before it.
    fn starts_near(&self, anchor: usize, reach: usize) -> Range<usize> {
        self.starts.start.max((anchor + 1).saturating_sub(reach))..self.starts.end.min(anchor + 1)
    }
}

/// A grid on which the window of the first anchor in any copy lies wholly in that copy. So it has
/// no more mismatches with the next copy than the whole has.
fn grid_without_gaps(periods: Range<usize>, max_mismatches: usize) -> Grid {
    let shortest = periods.start;
    let width = Grid::MAX_WIDTH.min(shortest - shortest / 4);
    Grid { periods, step: shortest - width + 1, width, max_mismatches }
}
