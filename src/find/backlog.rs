//! Pairs that wait for their turn.
//!
//! Output is ordered by start, so a pair as long as a chromosome holds up all that start within it.
//! Beyond a limit those wait on disk.

use std::ops::Range;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};

use super::batch::Batch;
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
struct Shelf {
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
    shelves: Vec<Shelf>,
    heads: Spill<Head>,
    runs: Spill<Run>,
}

impl Backlog {
    pub fn new(scores: Scores, max_bytes: usize) -> Self {
        Self {
            scores,
            max_bytes,
            held: Vec::new(),
            shelves: Vec::new(),
            heads: Spill::default(),
            runs: Spill::default(),
        }
    }

    pub fn pairs(&mut self) -> &mut Vec<Alignment> {
        &mut self.held
    }

    /// Adds a batch, and hands on what is settled.
    pub fn in_order(&mut self, mut batch: Batch, mut report: impl FnMut(Batch) -> Result<()>) -> Result<()> {
        self.held.append(&mut batch.alignments);
        let Range { start: certain_from, end: horizon } = batch.settled;
        self.release_in_steps(horizon, |alignments, end| {
            report(Batch { alignments, settled: certain_from..end })
        })
    }

    /// Hands over the pairs that start before `horizon`, in order and each once.
    pub fn release(
        &mut self,
        horizon: Site,
        mut report: impl FnMut(Vec<Alignment>) -> Result<()>,
    ) -> Result<()> {
        self.release_in_steps(horizon, |pairs, _| report(pairs))
    }

    /// Each step comes with the site that it is complete up to.
    fn release_in_steps(
        &mut self,
        horizon: Site,
        mut report: impl FnMut(Vec<Alignment>, Site) -> Result<()>,
    ) -> Result<()> {
        let due = self.shelves.partition_point(|shelf| shelf.starts.start < horizon);
        for shelf in self.shelves.drain(..due).collect::<Vec<_>>() {
            let (loaded, end) = (self.load(&shelf)?, horizon.min(shelf.starts.end));
            self.held.splice(..0, loaded);
            report(self.take_before(end), end)?;
        }
        report(self.take_before(horizon), horizon)?;
        let bytes = |pair: &Alignment| size_of::<Alignment>() + size_of_val(&pair.cigar[..]);
        if self.held.iter().map(bytes).sum::<usize>() > self.max_bytes { self.set_aside() } else { Ok(()) }
    }

    fn take_before(&mut self, horizon: Site) -> Vec<Alignment> {
        let mut ready: Vec<Alignment> = self.held.extract_if(.., |pair| pair.start.query < horizon).collect();
        sort(&mut ready);
        ready
    }

    fn set_aside(&mut self) -> Result<()> {
        let from = self.shelves.last().map_or(Site::MIN, |shelf| shelf.starts.end);
        let pairs: Vec<Alignment> = self.held.extract_if(.., |pair| pair.start.query >= from).collect();
        let starts = pairs.iter().map(|pair| pair.start.query);
        let Some((first, last)) = starts.clone().min().zip(starts.max()) else { return Ok(()) };
        let heads: Vec<Head> =
            pairs.iter().map(|pair| Head { start: pair.start, runs: pair.cigar.len() as u64 }).collect();
        let runs: Vec<Run> = pairs.iter().flat_map(|pair| pair.cigar.iter().copied()).collect();
        self.shelves.push(Shelf {
            starts: first..last + 1,
            heads: self.heads.append(&heads)?,
            runs: self.runs.append(&runs)?,
        });
        Ok(())
    }

    fn load(&self, shelf: &Shelf) -> Result<Vec<Alignment>> {
        let (runs, mut end) = (self.runs.read(shelf.runs.clone())?, 0);
        let restore = |head: Head| {
            end += head.runs as usize;
            Alignment::new(head.start, runs[end - head.runs as usize..end].into(), &self.scores)
        };
        Ok(self.heads.read(shelf.heads.clone())?.into_iter().map(restore).collect())
    }
}

/// Puts pairs in the order of the output, and leaves the best of those that have the same ends.
pub fn sort(pairs: &mut Vec<Alignment>) {
    pairs.sort_by_cached_key(|pair| {
        let Alignment { start, end, counts, .. } = pair;
        (start.query, end.query, pair.target_offsets().start, start.target, end.target, -counts.score)
    });
    pairs.dedup_by_key(|pair| (pair.start, pair.end));
}
