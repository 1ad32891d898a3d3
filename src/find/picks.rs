//! Giving every copy a partner of its own choice.
//!
//! Thinning gives each stretch of the query a few partners, and within one input only later ones. That
//! could leave a copy of the target without its closest relative, or without any: one Alu against a genome
//! would give two lines. So the target goes first. Each of its stretches is aligned with its best partners,
//! and leaves anchors on those alignments for the query's chunks.

use std::ops::Range;

use anyhow::Result;

use super::anchor::{Anchor, Reason};
use super::hits::{Scanner, SeedIndex, Sought};
use super::pieces::Pieces;
use super::relatives::Relatives;
use super::{Plan, Selection};
use crate::extend::{Alignment, Cell, Op};
use crate::run::{Progress, chunks, map_in_order};
use crate::sequence::{Inputs, Intervals, Site};

/// Anchors that need no hit of the query's seeds.
pub struct Picks<'a> {
    plan: &'a Plan,
    /// Between two inputs. Within one, the target's picks are the query's too.
    of_query: Option<Relatives<'a>>,
    /// Ordered by their place in the query.
    of_target: Vec<Anchor>,
    /// What is left for the seeds.
    pub sought: Sought,
}

impl<'a> Picks<'a> {
    /// An anchor for each short repeat of an input that has nothing else; a human chromosome needs a third of that.
    pub const BYTES_PER_BASE: f64 = size_of::<Anchor>() as f64 / 256.0 + Relatives::BYTES_PER_BASE;

    pub fn new(inputs: Inputs<'a>, plan: &'a Plan, progress: &Progress) -> Result<Self> {
        let mut picks = Self {
            plan,
            of_query: None,
            of_target: Vec::new(),
            sought: Sought::densely(Intervals::of(inputs.query.offsets())),
        };
        if !plan.layout.seeks_relatives {
            return Ok(picks);
        }
        progress.begin("finding close relatives", 0);
        let (of_query, of_target) = Relatives::find(inputs, plan)?;
        if let Selection::Best { .. } = plan.selection {
            picks.sought = Sought::densely(of_query.unsettled());
        } else if inputs.is_self_comparison()
            || matches!(plan.selection, Selection::Thinned { .. } | Selection::Eased { .. })
        {
            let relatives = of_target.as_ref().unwrap_or(&of_query);
            picks.of_target = anchors_from_target(inputs, plan, relatives, progress)?;
        }
        if plan.selection.is_eased() {
            picks.sought.sparse = picks.sought.stretches.without(&of_query.unsettled());
        }
        picks.of_query = of_target.map(|_| of_query);
        Ok(picks)
    }

    pub fn within(&self, chunk: &Range<usize>) -> impl Iterator<Item = Anchor> {
        let before =
            |offset: usize| self.of_target.partition_point(|anchor| anchor.cell.query < Site::at(offset));
        let closest = self.of_query.iter().flat_map(|relatives| relatives.anchors(chunk.clone(), self.plan));
        closest.chain(self.of_target[before(chunk.start)..before(chunk.end)].iter().copied())
    }
}

fn anchors_from_target(
    inputs: Inputs,
    plan: &Plan,
    relatives: &Relatives,
    progress: &Progress,
) -> Result<Vec<Anchor>> {
    let (swapped, search) = (inputs.swapped(), plan.for_target());
    progress.begin("scanning the target", inputs.target.offsets().len());
    // Within one input every copy is also a query, and so finds some partner by its own seeds.
    let sought = (!inputs.is_self_comparison()).then(|| Sought::densely(relatives.unsettled()));
    let samples = 0..inputs.query.offsets().end.div_ceil(search.steps.target);
    let index =
        sought.as_ref().map(|sought| SeedIndex::build(swapped, &search, samples, sought)).transpose()?;
    let mut anchors = Vec::new();
    map_in_order(
        &chunks(inputs.target.offsets(), plan.chunk),
        || (index.as_ref().map(Scanner::new), Pieces::new(swapped, &search)),
        |(scanner, pieces), chunk| {
            let hits = scanner.as_mut().map(|scanner| scanner.scan(chunk.clone(), &[])).unwrap_or_default();
            let selected =
                search.selection.select(swapped, &search, hits, relatives.anchors(chunk.clone(), plan));
            let pieces = pieces.extend(chunk, selected.anchors);
            let cells = pieces
                .iter()
                .filter(|piece| plan.may_count(piece))
                .flat_map(|piece| waypoints(piece, plan.chunk));
            cells
                .map(|cell| Anchor::new(inputs, plan, as_query_first(inputs, cell), Reason::Picked))
                .collect()
        },
        |chunk, found: Vec<Anchor>| {
            anchors.extend(found);
            progress.advance(chunk.len());
            Ok(())
        },
    )?;
    anchors.sort_unstable_by_key(|anchor| anchor.cell);
    Ok(anchors)
}

/// The middle of the longest run of matches in each `spacing` of a path.
fn waypoints(piece: &Alignment, spacing: usize) -> Vec<Cell> {
    let matches: Vec<_> = piece.steps().filter(|(_, run)| run.op == Op::Match).collect();
    let part = |cell: Cell| (cell.query - piece.start.query) as usize / spacing;
    let parts = matches.chunk_by(|a, b| part(a.0) == part(b.0));
    let longest = parts.filter_map(|runs| runs.iter().max_by_key(|(_, run)| run.len));
    longest.map(|(cell, run)| cell.slid(i64::from(run.len) / 2)).collect()
}

/// Turns round a cell of the swapped search, unless its query is the earlier copy of one input.
fn as_query_first(inputs: Inputs, cell: Cell) -> Cell {
    let is_earlier = inputs.is_self_comparison() && cell.query.offset() < cell.target_offset();
    if is_earlier { cell } else { cell.mirrored() }
}
