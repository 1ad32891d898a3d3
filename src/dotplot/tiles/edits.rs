//! Edit distance in a narrow band, for many alignments side by side.
//!
//! This is Myers's bit-vector algorithm in Hyyrö's banded form. One 32-bit word holds the band, and each
//! lane of a vector has an alignment of its own. Only the edits of each block of bases are wanted, so
//! nothing is traced back.

use std::ops::Range;

use crate::sequence::{Genome, Ray, Site, WORD, Word, offsets_of};
use crate::simd::Level;

/// Bases of the query in a block, and diagonals in the band. After each block the band moves to its best one.
pub const BLOCK: usize = 32;
const HALF_BAND: u32 = BLOCK as u32 / 2;

/// Stands for the edits of a block that an alignment did not reach.
pub const UNALIGNED: u8 = u8::MAX;

/// Two vectors of AVX2, so that one need not wait for the other's carries.
const LANES: usize = 16;

type Lanes = [u32; LANES];

/// One strand of a bin, copied so that it is read forwards, with a word to spare at both ends.
pub struct Bases {
    words: Vec<Word>,
    pub len: usize,
}

impl Bases {
    /// An unknown base becomes an arbitrary one, so that two runs of N are no more alike than any DNA.
    pub fn new(genome: &Genome, sites: Range<Site>) -> Self {
        let ray = Ray::within(genome, sites.start, &offsets_of(sites.clone()));
        let mut random = fastrand::Rng::with_seed(sites.start.offset() as u64);
        let mut scrambled = |(word, unknown): (Word, u64)| Word {
            pyrimidine: word.pyrimidine ^ random.u64(..) & unknown,
            strong: word.strong ^ random.u64(..) & unknown,
        };
        let mut words = vec![scrambled((Word::default(), u64::MAX))];
        words.extend((0..ray.len + 2 * WORD).step_by(WORD).map(|index| scrambled(ray.word(index))));
        Self { words, len: ray.len }
    }

    /// The 64 bases from `position` on, which may lie a word before the start.
    #[inline(always)]
    pub fn word(&self, position: i64) -> Word {
        let index = (position + WORD as i64) as usize;
        let pair = &self.words[index / WORD..][..2];
        pair[0].joined(pair[1], index % WORD)
    }
}

/// An alignment to make: some blocks of the query, with the target from a place on.
#[derive(Clone)]
pub struct Task<'a> {
    pub query: &'a Bases,
    pub target: &'a Bases,
    pub blocks: Range<usize>,
    pub target_start: i64,
    /// The target's position less the query's, where a base would be aligned with itself.
    pub main_diagonal: Option<i64>,
    /// Where the edits of the first block go, and the step to those of the next.
    pub slot: usize,
    pub slot_step: isize,
}

impl Task<'_> {
    #[inline(always)]
    fn can_go_on(&self) -> bool {
        let (diagonal, half) = (self.target_start - (self.blocks.start * BLOCK) as i64, i64::from(HALF_BAND));
        !self.blocks.is_empty()
            && (-half..=self.target.len as i64 - half).contains(&self.target_start)
            && self.main_diagonal.is_none_or(|main| (diagonal - main).abs() > half)
    }
}

/// Writes the edits of each block that a task reaches into its slot of `edits`.
pub fn align_all(level: Level, tasks: &[Task], edits: &mut [u8]) {
    level.vectorize(
        #[inline(always)]
        || align_in_lanes(tasks, edits),
    );
}

#[inline(always)]
fn align_in_lanes(tasks: &[Task], edits: &mut [u8]) {
    let mut waiting = tasks.iter().filter(|task| task.can_go_on());
    let (mut running, mut bands) = ([const { None::<Task> }; LANES], Bands::default());
    let (mut query, mut target) = ([[0; LANES]; 2], [[[0; LANES]; 2]; 2]);
    loop {
        for (lane, running) in running.iter_mut().enumerate() {
            if !running.as_ref().is_some_and(Task::can_go_on) {
                *running = waiting.next().cloned();
                bands.restart(lane);
            }
            let Some(task) = running else { continue };
            let ours = task.query.word((task.blocks.start * BLOCK) as i64);
            let theirs = task.target.word(task.target_start - i64::from(HALF_BAND));
            (query[0][lane], query[1][lane]) = (ours.pyrimidine as u32, ours.strong as u32);
            for (halves, plane) in target.iter_mut().zip([theirs.pyrimidine, theirs.strong]) {
                (halves[0][lane], halves[1][lane]) = (plane as u32, (plane >> 32) as u32);
            }
        }
        if running.iter().all(Option::is_none) {
            return;
        }
        let costs = bands.advance(&query, &target);
        let (least, best) = bands.recentre(costs);
        for (lane, running) in running.iter_mut().enumerate() {
            let Some(task) = running else { continue };
            edits[task.slot] = least[lane] as u8;
            task.slot = task.slot.wrapping_add_signed(task.slot_step);
            task.blocks.start += 1;
            task.target_start += i64::from(HALF_BAND + best[lane]);
        }
    }
}

/// For each lane, the last column of its band: a bit for each cell that costs one more, or one less, than
/// the cell above it. Costs count from that of the middle cell, which is the least.
#[derive(Default)]
struct Bands {
    rises: Lanes,
    falls: Lanes,
    /// The cost of the cell above the first.
    top: Lanes,
}

impl Bands {
    #[inline(always)]
    fn restart(&mut self, lane: usize) {
        (self.rises[lane], self.falls[lane]) = (u32::MAX << HALF_BAND, u32::MAX >> HALF_BAND);
        self.top[lane] = HALF_BAND;
    }

    /// Takes the planes of a block of the query, and the two halves of each plane of the target. Returns
    /// the cost above the first cell of the new column.
    #[inline(always)]
    fn advance(&mut self, query: &[Lanes; 2], target: &[[Lanes; 2]; 2]) -> Lanes {
        let (mut rises, mut falls, mut top) = (self.rises, self.falls, self.top);
        for column in 0..BLOCK as u32 {
            for lane in 0..LANES {
                let differences = |plane: usize| {
                    let band =
                        target[plane][0][lane] >> column | target[plane][1][lane] << 1 << (31 - column);
                    band ^ ((query[plane][lane] << (31 - column)) as i32 >> 31) as u32
                };
                let (rise, fall) = (rises[lane], falls[lane]);
                let cheap = !(differences(0) | differences(1)) | fall;
                let free = (rise.wrapping_add(cheap & rise) ^ rise) | cheap;
                let (gains, loses) = (fall | !(rise | free), rise & free);
                (rises[lane], falls[lane]) = (loses | !(free >> 1 | gains), free >> 1 & gains);
                top[lane] = top[lane].wrapping_add(!free & 1);
            }
        }
        (self.rises, self.falls) = (rises, falls);
        top
    }

    /// Moves each band so that its least cost is in the middle. Returns that cost, and the cell that had it.
    #[inline(always)]
    fn recentre(&mut self, top: Lanes) -> (Lanes, Lanes) {
        // The cost, then the distance from the middle, then the cell: the least of these is the best.
        let (mut costs, mut ranks) = (top, [u32::MAX; LANES]);
        for cell in 0..BLOCK as u32 {
            let tie_break = cell.abs_diff(HALF_BAND) << 8 | cell;
            for lane in 0..LANES {
                ranks[lane] = ranks[lane].min(costs[lane] << 16 | tie_break);
                let (rise, fall) = (self.rises[lane] >> cell & 1, self.falls[lane] >> cell & 1);
                costs[lane] = costs[lane].wrapping_add(rise).wrapping_sub(fall);
            }
        }
        let (mut least, mut best) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            (least[lane], best[lane]) = (ranks[lane] >> 16, ranks[lane] & 31);
            let (down, up) = (best[lane].saturating_sub(HALF_BAND), HALF_BAND.saturating_sub(best[lane]));
            // The cells that come into the band are reached by gaps.
            self.rises[lane] = (self.rises[lane] >> down | !(u32::MAX >> down)) << up;
            self.falls[lane] = self.falls[lane] >> down << up | !(u32::MAX << up);
            self.top[lane] =
                (self.falls[lane] << HALF_BAND).count_ones() - (self.rises[lane] << HALF_BAND).count_ones();
        }
        (least, best)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::dotplot::oracle::edits_within;
    use crate::testing::{Dna, cases, genome};

    proptest! {
        #![proptest_config(cases(24))]
        #[test]
        fn every_level_gives_the_edit_distance(seed: u64, percent in 0..20_u32, count in 1..40_usize) {
            let mut dna = Dna::new(seed);
            let query = dna.random(10 * BLOCK);
            let mut records = vec![query.clone()];
            records.extend((0..count).map(|_| [&query[..12], &dna.mutated(&query[12..], percent), &dna.random(60)].concat()));
            let genome = genome(&records);
            let bases: Vec<Bases> =
                genome.records().map(|(_, at)| Bases::new(&genome, crate::sequence::sites_of(at))).collect();
            let task = |(index, target)| {
                Task { query: &bases[0], target, blocks: 0..10, target_start: 0, main_diagonal: None, slot: 10 * index, slot_step: 1 }
            };
            let tasks: Vec<Task> = bases[1..].iter().enumerate().map(task).collect();
            for level in Level::available() {
                let mut edits = vec![UNALIGNED; 10 * count];
                align_all(level, &tasks, &mut edits);
                for (edits, target) in edits.chunks(10).zip(&records[1..]) {
                    let total: usize = edits.iter().map(|&edits| usize::from(edits)).sum();
                    prop_assert_eq!(total, edits_within(&query, target), "{}", level.name());
                }
            }
        }
    }
}
