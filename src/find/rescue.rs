//! Giving every copy in the target a partner.
//!
//! Thinning gives each stretch of the query a few partners. Between two inputs that could leave
//! most of the target's copies out: one Alu against a genome would give two lines. So the roles
//! are first swapped, and each stretch of the target names its best anchor in the query.

use std::ops::Range;

use anyhow::Result;

use super::Plan;
use super::anchors::{Anchor, Reason, WINDOW};
use super::hits::{Scanner, SeedIndex};
use crate::extend::Cell;
use crate::run::{Progress, chunks, map_in_order};
use crate::seed::Steps;
use crate::sequence::{Inputs, Site, Strand};

/// Ordered by their place in the query.
pub struct Rescued(Vec<Anchor>);

impl Rescued {
    pub fn within(&self, chunk: &Range<usize>) -> &[Anchor] {
        let before = |offset: usize| self.0.partition_point(|anchor| anchor.cell.query < offset as Site);
        &self.0[before(chunk.start)..before(chunk.end)]
    }
}

pub fn anchors_from_target(inputs: Inputs, plan: &Plan, progress: &Progress) -> Result<Rescued> {
    let mut rescued = Vec::new();
    let target = inputs.target.offsets();
    let Some(query_step) = plan.layout.rescue_step else { return Ok(Rescued(rescued)) };
    progress.begin("scanning the target", target.len());
    let swapped = Plan {
        seeds: plan.seeds.first_only(),
        steps: Steps::at_least(query_step.max(plan.steps.query), plan.steps.target),
        max_copies: Some(plan.partners),
        partners: 1,
        ..plan.clone()
    };
    let index = SeedIndex::build(
        inputs.swapped(),
        &swapped,
        0..inputs.query.offsets().end.div_ceil(swapped.steps.target),
    )?;
    map_in_order(
        &chunks(target.clone(), plan.chunk),
        || Scanner::new(&index),
        |scanner, chunk| peaks(&scanner.scan(chunk.clone(), &[]).anchors, target.start),
        |chunk, peaks| {
            rescued.extend(peaks.into_iter().map(swap_sides));
            progress.advance(chunk.len());
            Ok(())
        },
    )?;
    rescued.sort_unstable_by_key(|anchor| anchor.cell);
    Ok(Rescued(rescued))
}

/// The best anchor of each window that no window beside it beats: one or two for a short repeat.
fn peaks(anchors: &[Anchor], start: usize) -> Vec<Anchor> {
    let window = |anchor: &Anchor| (anchor.cell.query as usize - start) / WINDOW;
    let by_window = anchors.chunk_by(|a, b| window(a) == window(b));
    let best: Vec<&Anchor> =
        by_window.filter_map(|anchors| anchors.iter().max_by_key(|anchor| anchor.score)).collect();
    let is_peak = |&(index, anchor): &(usize, &&Anchor)| {
        let mut around = best[index.saturating_sub(1)..].iter().take(3);
        let rank = |anchor: &Anchor| (anchor.score, window(anchor) % 2);
        !around.any(|other| window(other).abs_diff(window(anchor)) == 1 && rank(other) > rank(anchor))
    };
    best.iter().enumerate().filter(is_peak).map(|(_, &&anchor)| anchor).collect()
}

fn swap_sides(anchor: Anchor) -> Anchor {
    let target = match anchor.cell.strand() {
        Strand::Forward => anchor.cell.query,
        Strand::Reverse => -anchor.cell.query - 1,
    };
    Anchor {
        cell: Cell { query: anchor.cell.target_offset() as Site, target },
        reason: Reason::Rescued,
        ..anchor
    }
}
