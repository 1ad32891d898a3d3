//! Where the sequence recurs a little later, by `tandem`'s scan at a few places.

use std::ops::Range;

use rayon::prelude::*;

use super::MIN_COPIES;
use crate::dotplot::letters::Letters;
use crate::sequence::Intervals;
use crate::simd::Level;
use crate::tandem::{Grid, Hits};

/// Periods are tried a range at a time, which spares a satellite's probes the long ones. The last
/// ends with the longest unit that `tandem` seeks.
const PERIODS: [Range<usize>; 3] = [1..256, 256..2048, 2048..10_001];

/// A probe has a copy if they differ in no more of their first 32 bases and of the next 64. Copies of 80%
/// identity mostly pass, and DNA that is merely rich in AT does not.
const MAX_MISMATCHES: [usize; 2] = [8, 20];

/// In the shortest array of a range of periods there are this many sparse probes, of which two in a row must
/// find a copy. One alone is most often an Alu with another nearby.
const SPARSE_PER_ARRAY: usize = 4;

/// An offset whose bases recur `period` later, and no sooner.
#[derive(Clone, Copy)]
pub struct Probe {
    pub offset: usize,
    pub period: usize,
}

/// Those that find a copy, of one every `step` wherever an array of `shortest` bases may lie.
pub fn probe_record(letters: &Letters, record: &Range<usize>, shortest: usize, step: usize) -> Vec<Probe> {
    let mut suspects = Vec::new();
    for periods in PERIODS {
        let step = shortest.max(MIN_COPIES * periods.start) / SPARSE_PER_ARRAY;
        let probe = |hits: &mut Hits, offset| probe(letters, offset, record.end, &periods, hits);
        let sparse: Vec<Probe> =
            record.clone().into_par_iter().step_by(step).map_init(Hits::default, probe).flatten().collect();
        let in_a_row = sparse.windows(2).filter(|pair| pair[1].offset - pair[0].offset == step);
        suspects
            .extend(in_a_row.map(|pair| pair[0].offset.saturating_sub(2 * step)..pair[1].offset + 2 * step));
    }
    let offsets: Vec<usize> = Intervals::union(suspects.into_iter())
        .within(record.clone())
        .flat_map(|run| run.step_by(step))
        .collect();
    let probe = |hits: &mut Hits, offset| {
        PERIODS.iter().find_map(|periods| probe(letters, offset, record.end, periods, hits))
    };
    offsets.into_par_iter().map_init(Hits::default, probe).flatten().collect()
}

fn probe(
    letters: &Letters,
    offset: usize,
    end: usize,
    periods: &Range<usize>,
    hits: &mut Hits,
) -> Option<Probe> {
    if !letters.visible.contains(offset) {
        return None;
    }
    let (bases, width) = (letters.genome.bases(), Grid::MAX_WIDTH);
    let goes_on = |&period: &usize| {
        let [here, there] = [0, period].map(|shift| bases.word(offset + width + shift));
        here.compare(there).mismatches.count_ones() as usize <= MAX_MISMATCHES[1]
    };
    let grid = Grid { periods: periods.clone(), step: 1, width, max_mismatches: MAX_MISMATCHES[0] };
    hits.scan(Level::best(), bases, &grid, offset..offset + 1, end);
    hits.by_anchor().next()?.1.find(goes_on).map(|period| Probe { offset, period })
}
