//! Growing a hit into an alignment, and judging the result.

mod alignment;
mod band;
mod banded;
mod chance;
mod cigar;
mod exact;
pub mod gapless;
mod scores;
mod statistics;
mod traceback;

pub use alignment::{Alignment, Cell, Pair};
pub use banded::{Aligner, Reach};
pub use chance::aligns_by_chance;
pub use cigar::{Cigar, Counts, Op, Run};
pub use exact::common_length;
pub use scores::Scores;
pub use statistics::{Background, Statistics};
