//! Aligning a stretch with itself a period later, and with a unit repeated without end.

use std::ops::Range;

use super::slips::{Slip, first_slip};
use super::wraparound::Wraparound;
use crate::extend::{Aligner, Cigar, Counts, Op, Run, Scores};
use crate::sequence::{Ray, Site};
use crate::simd::Level;
use crate::tandem::contig::Contig;
use crate::tandem::repeat::SCORES;

/// From this period on an alignment gets the wide band and the larger X-drop. Empirical.
const LONG_PERIOD: usize = 100;
const SHORT_XDROP: i32 = 60;
const LONG_XDROP: i32 = 300;

/// What a seed counts for, so that the X-drop lets it cross its first errors. Empirical.
const SEED_CREDIT: i64 = 30;

/// An extension that stops this near the end of the wraparound may have been stopped by it.
const WRAPAROUND_MARGIN: usize = 256;

/// Where to look for the unit again after an extension has stopped, and how often. Empirical.
const LONGEST_INSERTION: usize = 1024;
const NEEDLE_STEP: usize = 16;

/// A shorter unit has no two monomers that are too long for the band.
const SLIPPING_PERIOD: usize = 200;

/// A long unit is aligned so many periods at a time, or so many bases. After a slip that pays for any gap.
const STRIDE_PERIODS: usize = 3;
const MIN_STRIDE: usize = 4096;

/// Room that spares most paths a second allocation.
const USUAL_RUNS: usize = 32;

/// The columns of an alignment, and their totals.
#[derive(Default)]
pub struct Path {
    pub cigar: Cigar,
    pub counts: Counts,
}

impl Path {
    fn of(cigar: Cigar) -> Self {
        Self { counts: Counts::of(&cigar, &SCORES), cigar }
    }

    fn append(&mut self, next: Self) {
        if self.cigar.is_empty() {
            *self = next;
        } else {
            self.cigar.append(next.cigar.iter().copied());
            self.counts = self.counts + next.counts;
        }
    }
}

/// A stretch as the query, aligned with a repeated unit.
pub struct Wrapped {
    pub start: usize,
    /// The unit's column that it starts in.
    pub phase: usize,
    pub cigar: Cigar,
}

pub struct UnitAligner {
    narrow: Aligner,
    wide: Aligner,
    wraparound: Wraparound,
}

impl UnitAligner {
    /// `scores` choose the path. Its totals are those of [`SCORES`] in any case.
    pub fn new(scores: Scores) -> Self {
        let aligner = |xdrop: i32| Aligner::new(Level::best(), scores, xdrop);
        Self { narrow: aligner(SHORT_XDROP), wide: aligner(LONG_XDROP), wraparound: Wraparound::default() }
    }

    /// Aligns the sequence at `seed` with that a period later, for at most a period each way.
    /// Returns the part of the earlier copy that aligned, and the score.
    pub fn pair(&mut self, contig: Contig, seed: usize, period: usize) -> (Range<usize>, i64) {
        let (aligned, score) = pair(&mut self.narrow, contig, seed, period);
        // Most seeds fail at once, and the narrow band tells so at a quarter of the cost.
        if period >= LONG_PERIOD && aligned.len() < period && score > SHORT_XDROP.into() {
            return pair(&mut self.wide, contig, seed, period);
        }
        (aligned, score)
    }

    /// Extends both ways from `origin`, which lies opposite the start of `unit`. `credit` is what the
    /// array is expected to score.
    pub fn wrap(&mut self, contig: Contig, origin: usize, unit: &[u8], credit: i64) -> Wrapped {
        self.wraparound.load(unit);
        let ray = |site: Site| contig.ray(site, &contig.offsets());
        let after = self.extend_across_gaps(ray(Site::at(origin)), 0, credit);
        let before = self.extend_across_gaps(ray(-Site::at(origin)), after.counts.score, credit);
        let Path { mut cigar, counts } = before;
        cigar.reverse();
        cigar.append(after.cigar.iter().copied());
        let phase = (-counts.target_bases).rem_euclid(unit.len() as i64) as usize;
        Wrapped { start: origin - counts.query_bases as usize, phase, cigar }
    }

    /// Goes on after an indel that is too long for the band, if both its sides score more than it
    /// costs. `other_side` is the score on the other side of the origin.
    fn extend_across_gaps(&mut self, query: Ray, other_side: i64, credit: i64) -> Path {
        let mut path = self.extend_in_phase(query, 0, credit + other_side);
        'gaps: loop {
            let (rest, column) =
                (query.skip(path.counts.query_bases as usize), path.counts.target_bases as usize);
            let earned = other_side + path.counts.score;
            for gap in self.gaps_to_resume(rest, column, earned) {
                let (skipped, cost) = (gap.query_bases() as usize, -SCORES.of(gap));
                if cost >= earned || skipped >= rest.len {
                    continue;
                }
                let further =
                    self.extend_in_phase(rest.skip(skipped), column + gap.target_bases() as usize, earned);
                if further.counts.score > cost {
                    path.append(Path::of(Cigar::from(&[gap][..])));
                    path.append(further);
                    continue 'gaps;
                }
            }
            return path;
        }
    }

    /// The deletion and the insertion, the shorter first, that would bring `rest` from `column` to
    /// where it next resembles the unit.
    fn gaps_to_resume(&self, rest: Ray, column: usize, earned: i64) -> Vec<Run> {
        let period = self.wraparound.period();
        // The X-drop pays for any gap in a short unit, and a weak array for no longer one.
        if earned < 2 * i64::from(SHORT_XDROP) || period < NEEDLE_STEP * 2 {
            return Vec::new();
        }
        let mut skips = (0..period.min(LONGEST_INSERTION) + NEEDLE_STEP).step_by(NEEDLE_STEP);
        let Some((skip, found)) = skips.find_map(|skip| Some((skip, self.wraparound.column_of(rest, skip)?)))
        else {
            return Vec::new();
        };
        let deleted = (found + period - (column + skip) % period) % period;
        let gaps = [(Op::Deletion, deleted), (Op::Insertion, period - deleted)];
        let mut gaps = gaps.map(|(op, len)| Run { op, len: len as u32 }).to_vec();
        gaps.retain(|gap| gap.len > 0);
        gaps.sort_by_key(|gap| gap.len);
        gaps
    }

    /// As [`Self::extend`], with a gap wherever that mends a slip.
    fn extend_in_phase(&mut self, query: Ray, column: usize, credit: i64) -> Path {
        let period = self.wraparound.period();
        if period < SLIPPING_PERIOD {
            return self.extend(query, column, credit);
        }
        let (stride, mut path) = (MIN_STRIDE.max(STRIDE_PERIODS * period), Path::default());
        let after = |counts: Counts| {
            let mut rest = query.skip(counts.query_bases as usize);
            rest.len = rest.len.min(stride);
            (rest, column + counts.target_bases as usize, credit + counts.score)
        };
        let mut is_after_gap = false;
        loop {
            let (rest, column, credit) = after(path.counts);
            let mut ahead = self.extend(rest, column, credit);
            let slip = first_slip(&ahead.cigar, rest, column, &self.wraparound);
            // Two gaps in a row could go round in a circle.
            if let Some(Slip { sound_runs, gap }) = slip.filter(|slip| slip.sound_runs > 0 || !is_after_gap) {
                let mut sound = Path::of(ahead.cigar[..sound_runs].into());
                let (rest, column, credit) = after(path.counts + sound.counts);
                let (straight, skipped) = (self.extend(rest, column, credit), gap.query_bases() as usize);
                let mended = self.extend(
                    rest.skip(skipped.min(rest.len)),
                    column + gap.target_bases() as usize,
                    credit,
                );
                if mended.counts.score + SCORES.of(gap) > straight.counts.score {
                    sound.append(Path::of(Cigar::from(&[gap][..])));
                    path.append(sound);
                    is_after_gap = true;
                    continue;
                }
                sound.append(straight);
                ahead = sound;
            }
            let is_finished = (ahead.counts.query_bases as usize) < stride / 2;
            path.append(ahead);
            is_after_gap = false;
            if is_finished {
                return path;
            }
        }
    }

    /// From `column` of the unit, counted in the direction of `query`.
    fn extend(&mut self, query: Ray, column: usize, credit: i64) -> Path {
        let Self { narrow, wide, wraparound } = self;
        let aligner = if wraparound.period() < LONG_PERIOD { narrow } else { wide };
        let mut path = Path::default();
        loop {
            let Counts { query_bases, target_bases, score, .. } = path.counts;
            let (target, mut cigar) = (
                wraparound.ray_along(query, column + target_bases as usize),
                Cigar::with_capacity(USUAL_RUNS),
            );
            aligner.extend(
                query.skip(query_bases as usize),
                target,
                Aligner::ANY_LEAD,
                SEED_CREDIT + credit + score,
                &mut cigar,
            );
            let part = Path::of(cigar);
            let is_finished = part.counts.target_bases as usize + WRAPAROUND_MARGIN < target.len;
            path.append(part);
            if is_finished {
                return path;
            }
            wraparound.lengthen();
        }
    }
}

fn pair(aligner: &mut Aligner, contig: Contig, seed: usize, period: usize) -> (Range<usize>, i64) {
    let bounds = contig.start.max(seed.saturating_sub(period))..contig.end.min(seed + 2 * period);
    let (earlier, later, lead) = (Site::at(seed), Site::at(seed + period), period as i64 / 2 + 1);
    let mut extend = |behind: Site, ahead: Site, credit: i64| {
        let ray = |site: Site| contig.ray(site, &bounds);
        aligner.explore(ray(behind), ray(ahead), lead, SEED_CREDIT + credit).finish()
    };
    let after = extend(earlier, later, 0);
    let before = extend(-later, -earlier, after.score);
    (seed - before.target_bases as usize..seed + after.query_bases as usize, before.score + after.score)
}
