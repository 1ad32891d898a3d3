//! The records that a PAF file names.

use std::ops::Range;

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use crate::sequence::resolve_region;

/// A stretch of a record of a [`Catalogue`].
pub struct Interval {
    pub record: usize,
    pub range: Range<u64>,
}

/// Records, numbered as they first appear.
#[derive(Clone, Default)]
pub struct Catalogue {
    numbers: FxHashMap<Vec<u8>, usize>,
    /// Names and lengths.
    records: Vec<(Vec<u8>, u64)>,
}

impl Catalogue {
    pub fn enter(&mut self, name: &[u8], length: u64) -> Result<usize> {
        let Some(&number) = self.numbers.get(name) else {
            self.numbers.insert(name.to_vec(), self.records.len());
            self.records.push((name.to_vec(), length));
            return Ok(self.records.len() - 1);
        };
        let earlier = self.records[number].1;
        ensure!(
            length == earlier,
            "{} is {length} long here and {earlier} on an earlier line; plot each pair of genomes apart",
            name.escape_ascii()
        );
        Ok(number)
    }

    pub fn name(&self, record: usize) -> &[u8] {
        &self.records[record].0
    }

    pub fn length(&self, record: usize) -> u64 {
        self.records[record].1
    }

    pub fn whole_records(&self) -> impl Iterator<Item = Interval> {
        self.records.iter().enumerate().map(|(record, &(_, length))| Interval { record, range: 0..length })
    }

    /// The records of both, and the new numbers of those of `other`, if some record is in both and
    /// none has two lengths.
    pub fn merged_with(&self, other: &Self) -> Option<(Self, Vec<usize>)> {
        let mut all = self.clone();
        let numbers = other
            .records
            .iter()
            .map(|(name, length)| all.enter(name, *length).ok())
            .collect::<Option<_>>()?;
        (all.records.len() < self.records.len() + other.records.len()).then_some((all, numbers))
    }

    /// With numbers in names taken as numbers, so that chr2 comes before chr10.
    pub fn by_name(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.records.len()).collect();
        order.sort_by_cached_key(|&record| {
            let runs = self.records[record].0.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
            runs.map(|run| (if run[0].is_ascii_digit() { b'0' } else { run[0] }, run.len(), run))
                .collect::<Vec<_>>()
        });
        order
    }

    /// The stretch that `region` means, if it names one of these records.
    pub fn resolve(&self, region: &str) -> Result<Option<Interval>> {
        let record_of =
            |name: &[u8]| self.numbers.get(name).map(|&number| (number, self.records[number].1 as usize));
        let part = resolve_region(region, record_of)?;
        Ok(part.map(|(record, range)| Interval { record, range: range.start as u64..range.end as u64 }))
    }
}
