//! *Contigs*, the parts of the input that no repeat leaves, and longest common extensions within them.

use std::ops::Range;

use crate::extend::common_length;
use crate::sequence::{Genome, Intervals, Ray, Site, low_bits};

/// The records, less the insides of their long runs of unknown bases.
pub struct Contigs<'a> {
    pub genome: &'a Genome,
    offsets: Vec<Range<usize>>,
}

impl<'a> Contigs<'a> {
    /// Keeps `margin` bases at both ends of each run of unknown bases.
    pub fn new(genome: &'a Genome, margin: usize) -> Self {
        let inside = |run: Range<usize>| run.start + margin..run.end.saturating_sub(margin);
        let holes: Intervals = genome.unknown().iter().map(inside).collect();
        let records: Intervals = genome.records().map(|(_, offsets)| offsets).collect();
        Self { genome, offsets: records.without(&holes).iter().collect() }
    }

    /// As [`Self::within`], but on a circle the overlap is with its middle turn, in which repeats start.
    pub fn starts_within(&self, range: &Range<usize>) -> impl Iterator<Item = (Contig<'a>, Range<usize>)> {
        self.within(range).filter_map(|(contig, overlap)| {
            let turn = contig.genome.middle_turn_around(overlap.start);
            let starts = overlap.start.max(turn.start)..overlap.end.min(turn.end);
            (!starts.is_empty()).then_some((contig, starts))
        })
    }

    /// Each contig that overlaps `range`, with the overlap.
    pub fn within(&self, range: &Range<usize>) -> impl Iterator<Item = (Contig<'a>, Range<usize>)> {
        let Range { start, end } = *range;
        let from_first = &self.offsets[self.offsets.partition_point(|offsets| offsets.end <= start)..];
        from_first.iter().take_while(move |offsets| offsets.start < end).map(move |offsets| {
            (Contig::new(self.genome, offsets.clone()), offsets.start.max(start)..offsets.end.min(end))
        })
    }
}

#[derive(Clone, Copy)]
pub struct Contig<'a> {
    pub genome: &'a Genome,
    pub start: usize,
    pub end: usize,
    has_unknown: bool,
}

impl<'a> Contig<'a> {
    pub fn new(genome: &'a Genome, Range { start, end }: Range<usize>) -> Self {
        Self { genome, start, end, has_unknown: genome.unknown().free_after(start) < end - start }
    }

    pub fn offsets(self) -> Range<usize> {
        self.start..self.end
    }

    /// What it has of `offsets`.
    pub fn part(self, offsets: Range<usize>) -> Self {
        Self { start: self.start.max(offsets.start), end: self.end.min(offsets.end), ..self }
    }

    /// Its length, or a turn of its circle if that is less.
    pub fn longest_repeat(self) -> usize {
        self.offsets().len().min(self.genome.middle_turn_around(self.start).len())
    }

    /// From `site` to the end of `bounds`, which lie within the contig.
    #[inline(always)]
    pub fn ray(self, site: Site, bounds: &Range<usize>) -> Ray<'a> {
        match self.has_unknown {
            true => Ray::within(self.genome, site, bounds),
            false => Ray::all_known(self.genome.bases(), site, bounds),
        }
    }

    /// The copies at `offset` differ at least this often. It looks at one word, and takes unknown bases
    /// for A.
    #[inline(always)]
    pub fn fewest_mismatches(self, offset: usize, period: usize) -> usize {
        let bases = self.genome.bases();
        (bases.word(offset).compare(bases.word(offset + period)).mismatches & low_bits(period)).count_ones()
            as usize
    }

    /// How many bases from `offset` on equal the base `shift` later, up to `limit`.
    #[inline(always)]
    pub fn matches_after(self, offset: usize, shift: usize, limit: usize) -> usize {
        let (bases, later) = (self.genome.bases(), offset + shift);
        let limit = limit.min(self.end.saturating_sub(later));
        let length = common_length(bases, Site::at(offset), bases, Site::at(later), limit);
        if !self.has_unknown || length == 0 {
            return length;
        }
        length.min(self.genome.unknown().free_after(offset)).min(self.genome.unknown().free_after(later))
    }

    /// How many bases just before `offset` equal the base `shift` later, up to `limit`.
    #[inline(always)]
    pub fn matches_before(self, offset: usize, shift: usize, limit: usize) -> usize {
        let (bases, later) = (self.genome.bases(), offset + shift);
        let limit = limit.min(offset - self.start);
        let length = common_length(bases, -Site::at(offset), bases, -Site::at(later), limit);
        if !self.has_unknown || length == 0 {
            return length;
        }
        length.min(self.genome.unknown().free_before(offset)).min(self.genome.unknown().free_before(later))
    }
}
