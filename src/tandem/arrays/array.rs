//! An array while it is searched for, and its parts.

use std::ops::Range;

use crate::extend::{Cigar, Counts, Op, Run, best_stretch};
use crate::sequence::Site;
use crate::tandem::contig::Contig;
use crate::tandem::motif::complement;
use crate::tandem::repeat::{Fit, SCORES, Shape};
use crate::tandem::{Options, Repeat, perfect_score};

/// Shorter parts of a unit are often alike by chance, as those of `AATAAA` are.
pub const SHORTEST_MONOMER: usize = 16;

/// Becomes a [`Repeat`] if it is selected.
#[derive(Clone)]
pub struct Array {
    pub start: usize,
    pub fit: Fit,
}

impl Array {
    /// `cigar` starts at `column` of `unit`, which may count on through later copies.
    pub fn new(start: usize, cigar: Cigar, mut unit: Vec<u8>, column: usize) -> Self {
        let column = column % unit.len();
        unit.rotate_left(column);
        Self { start, fit: Fit { counts: Counts::of(&cigar, &SCORES), consensus: unit, cigar } }
    }

    pub fn end(&self) -> usize {
        self.start + self.len()
    }

    pub fn len(&self) -> usize {
        self.fit.counts.query_bases as usize
    }

    pub fn offsets(&self) -> Range<usize> {
        self.start..self.end()
    }

    pub fn period(&self) -> usize {
        self.fit.consensus.len()
    }

    pub fn evidence(&self) -> i64 {
        self.fit.counts.score - perfect_score(self.period())
    }

    /// The order of the output.
    pub fn rank(&self) -> (usize, usize, usize) {
        (self.start, self.end(), self.period())
    }

    /// The offset at which the `index`th run of the alignment starts.
    pub fn offset_of_run(&self, index: usize) -> usize {
        self.start + Counts::of(&self.fit.cigar[..index], &SCORES).query_bases as usize
    }

    /// Where the first copy has `column` of the unit, give or take an error.
    pub fn offset_of_column(&self, column: usize) -> usize {
        let mut passed = Counts::default();
        for &run in self.fit.cigar.iter() {
            let left = column as i64 - passed.target_bases;
            if left < run.target_bases() {
                return self.start + (passed.query_bases + left.min(run.query_bases())) as usize;
            }
            passed = passed + Counts::of_run(run, &SCORES);
        }
        self.end()
    }

    pub fn bases_within(&self, offsets: &Range<usize>) -> usize {
        self.end().min(offsets.end).saturating_sub(self.start.max(offsets.start))
    }

    /// Errors for each base.
    pub fn divergence(&self) -> f32 {
        self.fit.counts.edits() as f32 / self.len() as f32
    }

    pub fn has_identity(&self, options: &Options) -> bool {
        options.surplus(self.fit.counts.matches, self.fit.counts.columns) >= 0
    }

    /// Whether one consensus is a rotation of the other.
    pub fn has_motif_of(&self, other: &Self) -> bool {
        self.period() == other.period()
            && memchr::memmem::find(&self.fit.consensus.repeat(2), &other.fit.consensus).is_some()
    }

    /// Some runs of the alignment.
    pub fn part(&self, runs: Range<usize>) -> Self {
        self.part_after(Counts::of(&self.fit.cigar[..runs.start], &SCORES), &self.fit.cigar[runs])
    }

    /// `runs` follow those that add up to `skipped`.
    pub fn part_after(&self, skipped: Counts, runs: &[Run]) -> Self {
        let (start, column) = (self.start + skipped.query_bases as usize, skipped.target_bases as usize);
        Self::new(start, runs.into(), self.fit.consensus.clone(), column)
    }

    pub fn best_part(self) -> Self {
        let (best, _) = best_runs(&self.fit.cigar, |run| SCORES.of(run));
        if best.len() == self.fit.cigar.len() { self } else { self.part(best) }
    }

    /// With the bases on both sides that go on matching.
    pub fn with_matching_flanks(self, contig: Contig) -> Self {
        let (unit, period) = (&self.fit.consensus, self.period());
        let letters = |site: Site| contig.ray(site, &contig.offsets()).letters();
        let ahead = unit.iter().cycle().skip(self.fit.counts.target_bases as usize % period);
        let after = letters(Site::at(self.end())).zip(ahead).take_while(|(a, b)| a == *b).count();
        let behind = unit.iter().rev().cycle();
        let before =
            letters(-Site::at(self.start)).zip(behind).take_while(|&(a, &b)| a == complement(b)).count();
        let mut cigar = Cigar::default();
        cigar.push(Op::Match, before);
        cigar.append(self.fit.cigar.iter().copied());
        cigar.push(Op::Match, after);
        Self::new(self.start - before, cigar, self.fit.consensus, period - before % period)
    }

    /// The columns that hold `offsets`, without gaps at either end. It is empty if there are none.
    pub fn between(&self, offsets: Range<usize>) -> Self {
        self.pieces(&[offsets]).swap_remove(0)
    }

    /// As [`Self::between`], for ranges that are in order and apart.
    pub fn pieces(&self, ranges: &[Range<usize>]) -> Vec<Self> {
        let (mut runs, mut offset, mut column) = (&self.fit.cigar[..], self.start, 0);
        let piece = |range: &Range<usize>| {
            let (mut cigar, mut first) = (Cigar::default(), None);
            while let [run, later @ ..] = runs {
                let end = offset + run.query_bases() as usize;
                let kept = offset.max(range.start)..end.min(range.end);
                if first.is_none() && !run.is_gap() && !kept.is_empty() {
                    first = Some((kept.start, column + kept.start - offset));
                }
                if first.is_some() {
                    cigar.push(run.op, if run.op == Op::Deletion { run.len as usize } else { kept.len() });
                }
                if end >= range.end {
                    break;
                }
                (runs, offset, column) = (later, end, column + run.target_bases() as usize);
            }
            cigar.truncate(cigar.iter().rposition(|run| !run.is_gap()).map_or(0, |last| last + 1));
            let (start, column) = first.unwrap_or((range.start, 0));
            Self::new(start, cigar, self.fit.consensus.clone(), column)
        };
        ranges.iter().map(piece).collect()
    }
}

impl From<Array> for Repeat {
    fn from(array: Array) -> Self {
        let (offsets, period, errors) = (array.offsets(), array.period(), array.fit.counts.edits() as usize);
        Self { offsets, period, errors, shape: Shape::Array(Box::new(array.fit)) }
    }
}

/// The consecutive runs that score most, and their score.
pub fn best_runs(runs: &[Run], score_of: impl Fn(Run) -> i64) -> (Range<usize>, i64) {
    best_stretch(runs.iter().copied().map(score_of))
}

/// Indels make one array show at periods that differ a little.
pub fn is_same_period(a: usize, b: usize) -> bool {
    a.abs_diff(b) <= a.min(b) / 16
}
