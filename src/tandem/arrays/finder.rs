//! Choosing the hits that are worth growing, from short periods to long ones.

use std::ops::Range;

use super::Array;
use super::claims::Claims;
use super::grow::Grower;
use crate::run::chunks;
use crate::sequence::{WORD, low_bits};
use crate::simd::Level;
use crate::tandem::contig::Contig;
use crate::tandem::scan::levels;
use crate::tandem::{Grid, Hits, Options};

/// Anchors scanned at a time, which bounds the hits in memory.
const ANCHORS_AT_ONCE: usize = 1024;

/// The first level of periods ends here.
const SHORT_PERIOD: usize = 32;

pub struct Finder<'a> {
    pub options: &'a Options,
    grids: Vec<Grid>,
    pub hits: Hits,
    pub grower: Grower<'a>,
}

/// Two copies of a short period match in as few as 12 bases, so their window is short. Longer periods
/// have four anchors or more to a copy, and from 64 on eight, and can ask more of each.
///
/// The limits are empirical, and trade these chances that one window passes at one period:
///
/// | periods  | mismatches | in random DNA | between copies that differ in a quarter |
/// |----------|------------|---------------|-----|
/// | to 32    | 5 in 16    | 3e-4          | 81% |
/// | to 64    | 11 in 32   | 1e-6          | 92% |
/// | to 128   | 10 in 32   | 2e-7          | 85% |
/// | longer   | 9 in 32    | 3e-8          | 74% |
fn grids(max_period: usize) -> Vec<Grid> {
    let short = Grid { periods: 1..max_period.min(SHORT_PERIOD) + 1, step: 4, width: 16, max_mismatches: 5 };
    // Levels end at the powers of two, so that their periods fill whole vectors.
    let long =
        levels(SHORT_PERIOD..max_period).map(|below| below.start + 1..below.end + 1).map(|periods| Grid {
            step: (periods.start / 8).max(8),
            width: Grid::MAX_WIDTH,
            max_mismatches: match periods.start {
                ..64 => 11,
                64..128 => 10,
                128.. => 9,
            },
            periods,
        });
    std::iter::once(short).chain(long).collect()
}

/// The gapless score that a seed needs. The first copy of an array scores for nothing, so the shorter
/// it is, the more the others must match.
///
/// The shortest perfect array of the default score has 25 bases, so it gives a seed of `50 - 2 * period`. A seed
/// needs a little over half of that, which leaves room for errors, and never under seven matches in a row. Longer
/// periods need ten. These margins are empirical, as is the share of a lower `min_score` that caps them.
fn seed_score(period: usize, min_score: i64) -> i64 {
    let usual = if period <= SHORT_PERIOD { (28 - period as i64).max(14) } else { 20 };
    usual.min(min_score * 3 / 5)
}

impl<'a> Finder<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            grids: grids(options.max_period),
            hits: Hits::default(),
            grower: Grower::new(options),
        }
    }

    /// The arrays within `contig`, in order. Many of them may tell the same.
    pub fn find(&mut self, contig: Contig) -> Vec<Array> {
        let mut arrays = Vec::new();
        let longest = (contig.longest_repeat() as f64 / Options::MIN_COPIES) as usize;
        for level in 0..self.grids.partition_point(|grid| grid.periods.start <= longest) {
            Level::best().vectorize(
                #[inline(always)]
                || self.find_level(contig, level, longest, &mut arrays),
            );
            arrays.sort_by_key(Array::rank);
        }
        arrays
    }

    /// `arrays` holds those of the earlier levels, in order.
    #[inline(always)]
    fn find_level(&mut self, contig: Contig, level: usize, longest: usize, arrays: &mut Vec<Array>) {
        let Self { options, grids, hits, grower } = self;
        let (grid, genome) = (&grids[level], contig.genome);
        let (mut ahead, mut claims) = (0..arrays.len(), Claims::default());
        for anchors in chunks(contig.offsets(), ANCHORS_AT_ONCE * grid.step) {
            hits.scan(Level::best(), genome.bases(), grid, anchors, contig.end);
            for (anchor, periods) in hits.by_anchor() {
                let window = anchor..anchor + grid.width;
                while !ahead.is_empty() && arrays[ahead.start].start < window.end {
                    claims.add_array(&arrays[ahead.start]);
                    ahead.start += 1;
                }
                claims.move_to(window.clone());
                if claims.explain_all(&grid.periods) {
                    continue;
                }
                for period in periods.take_while(|&period| period <= longest) {
                    if claims.explain(contig, period) {
                        continue;
                    }
                    let Some(seed) =
                        seed_in(contig, &window, period, seed_score(period, options.score_to_search_for()))
                    else {
                        continue;
                    };
                    if !options.may_seed_at(genome, seed) || claims.explain_unit(contig, seed, period) {
                        continue;
                    }
                    let growth = grower.grow(contig, seed, period);
                    claims.add_explored(growth.explored, period);
                    if let Some(array) = growth.array {
                        claims.add_array(&array);
                        arrays.push(array);
                    }
                }
            }
        }
    }
}

/// The middle of the longest run of matches in a window, if the matches around it make a seed.
#[inline(always)]
fn seed_in(contig: Contig, window: &Range<usize>, period: usize, min_score: i64) -> Option<usize> {
    let (bases, flank) = (contig.genome.bases(), (WORD - window.len()) / 2);
    let first = window.start - flank;
    let matches = !bases.word(first).compare(bases.word(first + period)).mismatches
        & low_bits(contig.end - first - period)
        & !low_bits(contig.start.saturating_sub(first));
    if i64::from(best_gapless_score(matches)) < min_score {
        return None;
    }
    let (mut starts, mut length) = (matches & low_bits(window.len()) << flank, 1);
    while starts & starts >> 1 != 0 {
        (starts, length) = (starts & starts >> 1, length + 1);
    }
    (starts != 0).then(|| first + starts.trailing_zeros() as usize + length / 2)
}

/// Of any consecutive columns, at 2 for a match and -3 for a mismatch, which is what a transition costs an array.
#[inline(always)]
fn best_gapless_score(matches: u64) -> u32 {
    let (mut starts, mut lasts) = (matches & !(matches << 1), matches & !(matches >> 1));
    let (mut score, mut best, mut end) = (0_u32, 0, 0);
    while starts != 0 {
        let start = starts.trailing_zeros();
        score = score.saturating_sub(3 * (start - end));
        end = lasts.trailing_zeros() + 1;
        score += 2 * (end - start);
        best = best.max(score);
        (starts, lasts) = (starts & (starts - 1), lasts & (lasts - 1));
    }
    best
}
