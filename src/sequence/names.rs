//! From the names and positions that users write to offsets.

use std::ops::Range;

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use super::{Genome, Span};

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

    /// What to say of a name that no record has.
    pub fn unknown(&self, name: &[u8]) -> String {
        let first = self.0.iter().min_by_key(|(_, offsets)| offsets.start).map_or(&[][..], |(name, _)| name);
        format!(
            "the genome has no record '{}', and its first is '{}'; check that both are of one assembly",
            name.escape_ascii(),
            first.escape_ascii()
        )
    }

    /// `None` if there is no such record. `length` is what the record is said to have.
    pub fn locate(
        &self,
        name: &[u8],
        length: Option<u64>,
        range: &Range<u64>,
    ) -> Result<Option<Range<usize>>> {
        let Some(record) = self.0.get(name) else { return Ok(None) };
        ensure!(
            length.is_none_or(|length| length == record.len() as u64) && range.end <= record.len() as u64,
            "'{}' has {} bases in the genome, which does not fit this line; check that both are of one assembly",
            name.escape_ascii(),
            record.len()
        );
        Ok(Some(record.start + range.start as usize..record.start + range.end as usize))
    }
}
