//! From the names and positions that users write to offsets.

use std::ops::Range;

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use super::{Genome, Span};

/// Bytes of an unknown name that a message shows. It may be a whole line of the wrong file.
const LONGEST_SHOWN: usize = 100;

/// A stretch of a record. On a circle it may run past the record's end, for at most one turn in all.
#[derive(Clone, Debug)]
pub struct Located {
    pub offsets: Range<usize>,
    pub record: Range<usize>,
}

impl Located {
    /// Whether a stretch can lie on a record, if need be as a circle.
    pub fn fits(range: &Range<u64>, record_length: u64) -> bool {
        range.start <= range.end
            && (range.end <= record_length
                || range.start < record_length && range.end - range.start <= record_length)
    }

    pub fn crosses_origin(&self) -> bool {
        self.offsets.end > self.record.end
    }

    /// Its offsets up to the record's end, and those from the record's start on. Either may be empty.
    pub fn wrapped(&self) -> [Range<usize>; 2] {
        let (Range { start, end }, record) = (self.offsets.clone(), &self.record);
        let beyond = |offset: usize| record.start + offset.saturating_sub(record.end);
        [start.min(record.end)..end.min(record.end), beyond(start)..beyond(end)]
    }
}

/// The records of a genome that no region has cut.
pub struct Names<'a>(FxHashMap<&'a [u8], Range<usize>>);

impl<'a> Names<'a> {
    pub fn of(genome: &'a Genome) -> Self {
        Self(genome.records().collect())
    }

    /// `span` comes from regions of this genome.
    pub fn offsets_of(&self, span: Span) -> Range<usize> {
        let first = self.0[span.name].start;
        first + span.start.zero_based() as usize..first + span.end.zero_based() as usize
    }

    pub fn contains(&self, name: &[u8]) -> bool {
        self.0.contains_key(name)
    }

    /// What to say of a name that no record has.
    pub fn unknown(&self, name: &[u8]) -> String {
        let first = self.0.iter().min_by_key(|(_, offsets)| offsets.start).map_or(&[][..], |(name, _)| name);
        format!(
            "the genome has no record '{}', and its first is '{}'; check that both are of one assembly",
            name[..name.len().min(LONGEST_SHOWN)].escape_ascii(),
            first.escape_ascii()
        )
    }

    /// `None` if there is no such record. `length` is what the record is said to have.
    pub fn locate(&self, name: &[u8], length: Option<u64>, range: &Range<u64>) -> Result<Option<Located>> {
        let Some(record) = self.0.get(name) else { return Ok(None) };
        ensure!(
            length.is_none_or(|length| length == record.len() as u64)
                && Located::fits(range, record.len() as u64),
            "'{}' has {} bases in the genome, which does not fit this line; check that both are of one assembly",
            name.escape_ascii(),
            record.len()
        );
        let offsets = record.start + range.start as usize..record.start + range.end as usize;
        Ok(Some(Located { offsets, record: record.clone() }))
    }
}
