//! One pass over the query for each block of the target.
//!
//! Each pass takes up the anchors that the last one set aside, so a window gathers the partners that
//! a whole index would give it, and a crowded one seeks no more. The last pass extends them.

use std::ops::{ControlFlow, Range};

use anyhow::Result;

use super::Plan;
use super::anchors::Anchor;
use super::hits::{Scan, Scanner, SeedIndex};
use super::pieces::Extender;
use super::rescue::{Rescued, anchors_from_target};
use super::stitch::ChunkPairs;
use crate::run::{Progress, Spill, map_in_order, map_in_order_until};
use crate::sequence::Inputs;

/// The anchors of the blocks so far.
#[derive(Default)]
struct Carried {
    anchors: Spill<Anchor>,
    /// Where those of each chunk lie.
    places: Vec<Range<usize>>,
}

impl Carried {
    fn resume(&self, scanner: &mut Scanner, (number, chunk): &(usize, &Range<usize>)) -> Result<Scan> {
        let earlier = self.anchors.read(self.places.get(*number).cloned().unwrap_or_default())?;
        Ok(scanner.scan((*chunk).clone(), &earlier))
    }
}

pub struct Passes<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    progress: &'a Progress,
    rescued: Rescued,
    /// Kept between calls, which spares building it again if there is only one.
    index: Option<SeedIndex<'a>>,
}

impl<'a> Passes<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan, progress: &'a Progress) -> Result<Self> {
        Ok(Self {
            inputs,
            plan,
            progress,
            rescued: anchors_from_target(inputs, plan, progress)?,
            index: None,
        })
    }

    /// Hands what each of `chunks` holds, and its thinned bases, to `consume`, until that has had
    /// enough. That is expected after `bases`.
    pub fn run(
        &mut self,
        chunks: &[Range<usize>],
        bases: usize,
        mut consume: impl FnMut(&Range<usize>, ChunkPairs, usize) -> Result<ControlFlow<()>> + Send,
    ) -> Result<()> {
        let Self { inputs, plan, progress, ref rescued, ref mut index } = *self;
        let chunks: Vec<_> = chunks.iter().enumerate().collect();
        // Within one input the target is the later copy, so earlier blocks hold none.
        let from = if inputs.is_self_comparison() { chunks[0].1.start / plan.steps.target } else { 0 };
        let blocks = &plan.layout.blocks[plan.layout.blocks.partition_point(|block| block.end <= from)..];
        let mut carried = Carried::default();
        for (number, block) in blocks.iter().enumerate() {
            progress.begin("indexing", 0);
            let kept = index.take().filter(|index| index.block == *block);
            let index =
                &*index.insert(kept.map_or_else(|| SeedIndex::build(inputs, plan, block.clone()), Ok)?);
            if number + 1 < blocks.len() {
                progress.begin("scanning a block", bases);
                carried = carry_on(index, &chunks, &carried, progress)?;
                continue;
            }
            progress.begin("searching", bases);
            map_in_order_until(
                &chunks,
                || (Scanner::new(index), Extender::new(inputs, plan)),
                |(scanner, extender), item @ &(_, chunk)| -> Result<_> {
                    let mut scan = carried.resume(scanner, item)?;
                    scan.anchors.extend(rescued.within(chunk));
                    Ok((
                        ChunkPairs::new(extender.extend(chunk, scan.anchors), chunk, plan),
                        scan.thinned_bases,
                    ))
                },
                |&(_, chunk), found| {
                    progress.advance(chunk.len());
                    found.and_then(|(pairs, thinned_bases)| consume(chunk, pairs, thinned_bases))
                },
            )?;
        }
        Ok(())
    }
}

fn carry_on(
    index: &SeedIndex,
    chunks: &[(usize, &Range<usize>)],
    earlier: &Carried,
    progress: &Progress,
) -> Result<Carried> {
    let mut carried = Carried::default();
    map_in_order(
        chunks,
        || Scanner::new(index),
        |scanner, item| earlier.resume(scanner, item),
        |(_, chunk), scan| {
            progress.advance(chunk.len());
            carried.places.push(carried.anchors.append(&scan?.anchors)?);
            Ok(())
        },
    )?;
    Ok(carried)
}
