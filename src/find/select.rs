//! Which hits to extend. The pairs of a family grow with the square of its size, so a policy picks.

use std::ops::Range;

use super::Plan;
use super::anchor::{Anchor, Reason};
use super::arrays::has_short_period;
use super::windows::{Hits, WINDOW};
use crate::sequence::{Inputs, Intervals};

/// The share of a match's score that a mean column has around some hit of a duplication. The many weaker hits
/// are of old transposons, of which too few copies are recognised to count as high-copy. Empirical.
const DUPLICATION_QUALITY: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// Every hit.
    All,
    /// Every hit in a family of up to `max_copies`. In a larger one, each copy's closest relative and a few more.
    Thinned { max_copies: usize },
    /// As `Thinned`, but a stretch with a nearly identical partner looks up only every other seed, and extends
    /// no weak hit. Between haplotypes that is every stretch, and its old copies would take most of the time.
    Eased { max_copies: usize },
    /// No hit in a larger family or in a tandem array, and no weak one.
    LowCopy { max_copies: usize },
    /// The best few for each stretch of the query, which looks at no more than `candidates`.
    Best { candidates: usize },
}

/// What is to be extended in one chunk.
pub struct Selected {
    pub anchors: Vec<Anchor>,
    /// The stretches of the query that had too many copies to get all their pairs.
    pub high_copy: Intervals,
}

impl Selection {
    /// A window with more partners than a family of this size stops seeking them.
    pub fn max_copies(self) -> Option<usize> {
        match self {
            Self::All => None,
            Self::Thinned { max_copies } | Self::Eased { max_copies } | Self::LowCopy { max_copies } => {
                Some(max_copies)
            }
            Self::Best { candidates } => Some(candidates),
        }
    }

    pub(super) fn is_eased(self) -> bool {
        matches!(self, Self::Eased { .. })
    }

    /// `relatives` are anchors that need no seed hit.
    pub fn select(
        self,
        inputs: Inputs,
        plan: &Plan,
        hits: Hits,
        relatives: impl Iterator<Item = Anchor>,
    ) -> Selected {
        let Hits { mut anchors, crowded: mut high_copy } = hits;
        match self {
            Self::All | Self::Thinned { .. } | Self::Eased { .. } => {}
            Self::Best { .. } => anchors.iter_mut().for_each(|anchor| anchor.reason = Reason::Thinned),
            Self::LowCopy { .. } => {
                let arrays = anchors.iter().filter_map(|anchor| array_around(inputs, plan, anchor));
                high_copy = Intervals::union(high_copy.iter().chain(arrays));
                let least_quality = DUPLICATION_QUALITY * f64::from(plan.scheme.scores.matched);
                anchors.retain(|anchor @ Anchor { cell, .. }| {
                    let is_mirror_image =
                        inputs.is_self_comparison() && cell.target_offset() < cell.query.offset();
                    anchor.quality() >= least_quality
                        && !is_mirror_image
                        && !high_copy.contains(cell.query.offset())
                });
            }
        }
        anchors.extend(relatives);
        Selected { anchors, high_copy }
    }
}

/// The anchor's surroundings, if they repeat with a period too short for a copy to be a pair.
fn array_around(inputs: Inputs, plan: &Plan, Anchor { cell, .. }: &Anchor) -> Option<Range<usize>> {
    let (offset, period) = (cell.query.offset(), cell.diagonal().unsigned_abs() as usize);
    let is_beside_itself =
        inputs.is_self_comparison() && !cell.target.is_reverse() && period < plan.thresholds.min_length;
    (is_beside_itself || has_short_period(inputs.query, offset, plan))
        .then_some(offset - WINDOW..offset + WINDOW)
}
