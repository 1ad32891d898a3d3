//! Growing a hit into an alignment, and judging the result.

mod alignment;
mod anchored;
mod band;
mod banded;
mod blocks;
mod chain;
mod chance;
mod cigar;
mod exact;
pub mod gapless;
mod scores;
mod similarity;
mod statistics;
mod stretch;
mod thresholds;
mod traceback;

pub use alignment::{Alignment, Cell, Pair};
pub use anchored::{Extender, Extension, Extent, Scheme};
pub use banded::Aligner;
pub use blocks::{Block, LONGEST_SHORT_GAP};
pub use chain::{Chainer, Gaps};
pub use chance::aligns_by_chance;
pub use cigar::{Cigar, Counts, Identity, Op, Run};
pub use exact::common_length;
pub use scores::Scores;
pub use similarity::{estimate_similarity, is_alike_further_out};
pub use statistics::{Background, Statistics};
pub use stretch::best_stretch;
pub use thresholds::{Keep, Thresholds, WHOLE_IDENTITY, identity_units};
