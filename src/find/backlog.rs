//! Pairs that wait for their turn.
//!
//! Output is ordered by start, so a pair as long as a chromosome holds up all that start within it.
//! Beyond a limit those wait on disk.

use std::ops::Range;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};

use crate::extend::{Alignment, Cell, Run, Scores};
use crate::run::Spill;
use crate::sequence::Site;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Head {
    start: Cell,
    runs: u64,
}

/// Pairs on disk.
struct Batch {
    /// Where they start in the query.
    starts: Range<Site>,
    heads: Range<usize>,
    runs: Range<usize>,
}

pub struct Backlog {
    scores: Scores,
    max_bytes: usize,
    held: Vec<Alignment>,
    /// In order, and with no overlap between their starts.
    batches: Vec<Batch>,
    heads: Spill<Head>,
    runs: Spill<Run>,
}

impl Backlog {
    pub fn new(scores: Scores, max_bytes: usize) -> Self {
        Self {
            scores,
            max_bytes,
            held: Vec::new(),
            batches: Vec::new(),
            heads: Spill::default(),
            runs: Spill::default(),
        }
    }

    pub fn pairs(&mut self) -> &mut Vec<Alignment> {
        &mut self.held
    }

    /// Hands over the pairs that start before `horizon`, in order and each once.
    pub fn release(
        &mut self,
        horizon: Site,
        mut report: impl FnMut(Vec<Alignment>) -> Result<()>,
    ) -> Result<()> {
        let due = self.batches.partition_point(|batch| batch.starts.start < horizon);
        for batch in self.batches.drain(..due).collect::<Vec<_>>() {
            let loaded = self.load(&batch)?;
            self.held.splice(..0, loaded);
            report(self.take_before(horizon.min(batch.starts.end)))?;
        }
        report(self.take_before(horizon))?;
        let bytes = |pair: &Alignment| size_of::<Alignment>() + size_of_val(&pair.cigar[..]);
        if self.held.iter().map(bytes).sum::<usize>() > self.max_bytes { self.set_aside() } else { Ok(()) }
    }

    fn take_before(&mut self, horizon: Site) -> Vec<Alignment> {
        let mut ready: Vec<Alignment> = self.held.extract_if(.., |pair| pair.start.query < horizon).collect();
        ready.sort_by_cached_key(|pair| {
            (
                pair.start.query,
                pair.end.query,
                pair.target_offsets().start,
                pair.start.target,
                pair.end.target,
            )
        });
        ready.dedup_by_key(|pair| (pair.start, pair.end));
        ready
    }

    fn set_aside(&mut self) -> Result<()> {
        let from = self.batches.last().map_or(Site::MIN, |batch| batch.starts.end);
        let pairs: Vec<Alignment> = self.held.extract_if(.., |pair| pair.start.query >= from).collect();
        let starts = pairs.iter().map(|pair| pair.start.query);
        let Some((first, last)) = starts.clone().min().zip(starts.max()) else { return Ok(()) };
        let heads: Vec<Head> =
            pairs.iter().map(|pair| Head { start: pair.start, runs: pair.cigar.len() as u64 }).collect();
        let runs: Vec<Run> = pairs.iter().flat_map(|pair| pair.cigar.iter().copied()).collect();
        self.batches.push(Batch {
            starts: first..last + 1,
            heads: self.heads.append(&heads)?,
            runs: self.runs.append(&runs)?,
        });
        Ok(())
    }

    fn load(&self, batch: &Batch) -> Result<Vec<Alignment>> {
        let (runs, mut end) = (self.runs.read(batch.runs.clone())?, 0);
        let restore = |head: Head| {
            end += head.runs as usize;
            Alignment::new(head.start, runs[end - head.runs as usize..end].into(), &self.scores)
        };
        Ok(self.heads.read(batch.heads.clone())?.into_iter().map(restore).collect())
    }
}
