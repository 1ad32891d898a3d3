//! Spreading work over threads, jobs and a limited memory without changing its result.

mod budget;
mod context;
mod crowded;
mod ordered;
mod progress;
mod shard;
mod sorted;
mod spill;

use std::ops::Range;

pub use budget::{Allowance, Budget, Demand, Size, TooLittle};
pub use context::with_context;
pub use crowded::{Crowded, search_in_chunks};
pub use ordered::{ITEMS_PER_THREAD, map_in_order, map_in_order_until};
pub use progress::{Progress, Stage};
pub use shard::Shard;
pub use sorted::merge_sorted;
pub use spill::{Spill, no_temporary_file};

/// Cuts `range` into pieces of `size`. Their edges depend on nothing else, so neither does output.
pub fn chunks(range: Range<usize>, size: usize) -> Vec<Range<usize>> {
    range.clone().step_by(size).map(|start| start..range.end.min(start + size)).collect()
}
