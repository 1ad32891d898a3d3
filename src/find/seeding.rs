//! One pass over the query for each block of the target.
//!
//! Each pass takes up the anchors that the last one set aside, so a window gathers the partners that
//! a whole index would give it, and a crowded one seeks no more. The last pass is the search itself.

use std::ops::Range;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::Plan;
use super::anchor::Anchor;
use super::hits::{Scanner, SeedIndex, Sought};
use super::windows::Hits;
use crate::run::{Progress, Spill, map_in_order};
use crate::sequence::Inputs;

/// The anchors of the blocks so far.
#[derive(Default)]
struct Carried {
    anchors: Spill<Anchor>,
    /// Where those of each chunk lie, by its start.
    ranges: FxHashMap<usize, Range<usize>>,
}

/// The index of one block, with what the blocks before it gave.
pub struct Seeds<'a> {
    index: &'a SeedIndex<'a>,
    carried: Carried,
}

impl<'a> Seeds<'a> {
    pub fn scanner(&self) -> Scanner<'a> {
        Scanner::new(self.index)
    }

    pub fn hits(&self, scanner: &mut Scanner, chunk: &Range<usize>) -> Result<Hits> {
        let earlier = self.carried.ranges.get(&chunk.start).cloned().unwrap_or_default();
        Ok(scanner.scan(chunk.clone(), &self.carried.anchors.read(earlier)?))
    }

    fn carry_on(self, chunks: &[Range<usize>], progress: &Progress) -> Result<Carried> {
        let mut carried = Carried::default();
        map_in_order(
            chunks,
            || self.scanner(),
            |scanner, chunk| self.hits(scanner, chunk),
            |chunk, hits| {
                progress.advance(chunk.len());
                carried.ranges.insert(chunk.start, carried.anchors.append(&hits?.anchors)?);
                Ok(())
            },
        )?;
        Ok(carried)
    }
}

pub struct Seeding<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    sought: &'a Sought,
    /// Kept between calls, which spares building it again if there is only one.
    index: Option<SeedIndex<'a>>,
}

impl<'a> Seeding<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan, sought: &'a Sought) -> Self {
        Self { inputs, plan, sought, index: None }
    }

    /// Makes all passes over `chunks` but the last.
    pub fn prepare(&mut self, chunks: &[Range<usize>], progress: &Progress) -> Result<Seeds<'_>> {
        let (plan, offsets) = (self.plan, chunks[0].start..chunks[chunks.len() - 1].end);
        let (last, earlier) = plan.layout.blocks.split_last().expect("a target has a block");
        let first_sample = if plan.seeks_later_copies { offsets.start / plan.steps.target } else { 0 };
        let mut carried = Carried::default();
        for block in earlier.iter().filter(|block| block.end > first_sample) {
            let index = self.index(block, progress)?;
            progress.begin("scanning a block", offsets.len());
            carried = Seeds { index, carried }.carry_on(chunks, progress)?;
        }
        Ok(Seeds { index: self.index(last, progress)?, carried })
    }

    fn index(&mut self, block: &Range<usize>, progress: &Progress) -> Result<&SeedIndex<'a>> {
        progress.begin("indexing", 0);
        let kept = self.index.take().filter(|index| index.block == *block);
        let build = || SeedIndex::build(self.inputs, self.plan, block.clone(), self.sought);
        Ok(self.index.insert(kept.map_or_else(build, Ok)?))
    }
}
