//! The records of one input.

use std::ops::Range;

use super::packed::PADDING;
use super::{Intervals, Packed, Ray, Site};

/// Memory for a record and for a run, with the lists that a search derives from them.
const RECORD_BYTES: usize = 160;
const RUN_BYTES: usize = 64;

/// A number of bases from the start of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(u64);

impl Position {
    pub fn zero_based(self) -> u64 {
        self.0
    }

    /// The number of the base that follows, counting from 1.
    pub fn one_based(self) -> u64 {
        self.0 + 1
    }
}

/// A stretch as users see it, on the forward strand.
#[derive(Clone, Copy, Debug)]
pub struct Span<'a> {
    pub name: &'a [u8],
    pub record_length: u64,
    pub start: Position,
    pub end: Position,
}

/// A record, or the part of it that a region kept.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    /// Where its record's name lies in [`Genome::names`].
    pub name: Range<usize>,
    pub offsets: Range<usize>,
    /// Bases of the record before this part.
    pub skipped: usize,
    pub record_length: usize,
}

/// One input: its bases, and what the two bits cannot hold.
#[derive(Clone, Debug, Default)]
pub struct Genome {
    pub(super) bases: Packed,
    pub(super) names: Vec<u8>,
    pub(super) segments: Vec<Segment>,
    pub(super) unknown: Intervals,
    pub(super) lowercase: Intervals,
    /// Whether each record is a circle, written out three times.
    pub(super) is_unrolled: bool,
}

impl Genome {
    #[inline(always)]
    pub fn bases(&self) -> &Packed {
        &self.bases
    }

    /// N, the other IUPAC codes and gap signs.
    #[inline(always)]
    pub fn unknown(&self) -> &Intervals {
        &self.unknown
    }

    pub fn lowercase(&self) -> &Intervals {
        &self.lowercase
    }

    /// The offsets of all bases.
    pub fn offsets(&self) -> Range<usize> {
        PADDING..self.segments.last().map_or(PADDING, |segment| segment.offsets.end)
    }

    /// The memory that it takes during a search.
    pub fn bytes(&self) -> usize {
        self.offsets().end / 4
            + self.names.len()
            + RECORD_BYTES * self.segments.len()
            + RUN_BYTES * (self.unknown.count() + self.lowercase.count())
    }

    pub fn known_count(&self) -> usize {
        self.offsets().len() - self.unknown.total()
    }

    /// Bases that are C or G.
    pub fn strong_count(&self) -> usize {
        self.bases.count_strong()
    }

    /// The name and the offsets of each record.
    pub fn records(&self) -> impl ExactSizeIterator<Item = (&[u8], Range<usize>)> {
        self.segments.iter().map(|segment| (self.name(segment), segment.offsets.clone()))
    }

    /// Which of [`Self::records`] holds `offset`.
    pub fn record_number(&self, offset: usize) -> usize {
        self.segments.partition_point(|segment| segment.offsets.end <= offset)
    }

    /// The offsets of the record that holds `offset`.
    pub fn record_around(&self, offset: usize) -> Range<usize> {
        self.segment_around(offset).offsets.clone()
    }

    /// The longest stretches of known bases that cross no record's end.
    pub fn known_runs(&self) -> Intervals {
        self.records().map(|(_, offsets)| offsets).collect::<Intervals>().without(&self.unknown)
    }

    /// The stretches in which a repeat may start.
    pub fn seedable_runs(&self, skip_lowercase: bool) -> Intervals {
        let known = self.known_runs();
        if skip_lowercase { known.without(&self.lowercase) } else { known }
    }

    /// Where a seed may lie that reaches so far each way. On a circle that is in the middle turn.
    pub fn pivots(&self, skip_lowercase: bool, reach: usize) -> Intervals {
        let pivots = self.seedable_runs(skip_lowercase).shrunk(reach);
        if self.is_unrolled {
            self.middle_turns().flat_map(|turn| pivots.within(turn)).collect()
        } else {
            pivots
        }
    }

    /// `offsets` is not empty and lies in one record. On a circle the span starts within the record's
    /// length, and may end beyond it.
    pub fn span(&self, offsets: Range<usize>) -> Span<'_> {
        let segment = self.segment_around(offsets.start);
        let start = offsets.start - segment.offsets.start + segment.skipped;
        let start = if self.is_unrolled { start % segment.record_length } else { start };
        Span {
            name: self.name(segment),
            record_length: segment.record_length as u64,
            start: Position(start as u64),
            end: Position((start + offsets.len()) as u64),
        }
    }

    /// The letters between two sites of one strand, in their own case, with N for unknown bases.
    pub fn letters(&self, sites: Range<Site>) -> Vec<u8> {
        let offsets = super::offsets_of(sites.clone());
        let mut letters = Vec::new();
        Ray::within(self, sites.start, &offsets).append_letters(&mut letters);
        for run in self.lowercase.within(offsets.clone()) {
            let first =
                if sites.start.is_reverse() { offsets.end - run.end } else { run.start - offsets.start };
            letters[first..first + run.len()].make_ascii_lowercase();
        }
        letters
    }

    /// The forward strand's letters at `offsets`, with N for unknown bases.
    pub fn append_upper_case(&self, offsets: Range<usize>, out: &mut Vec<u8>) {
        Ray::within(self, Site::at(offsets.start), &offsets).append_letters(out);
    }

    pub(super) fn name(&self, segment: &Segment) -> &[u8] {
        &self.names[segment.name.clone()]
    }

    fn segment_around(&self, offset: usize) -> &Segment {
        &self.segments[self.record_number(offset)]
    }
}
