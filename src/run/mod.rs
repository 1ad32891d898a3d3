//! Spreading work over threads without changing its result.

mod ordered;
mod progress;

use std::ops::Range;

pub use ordered::map_in_order;
pub use progress::{Progress, Stage};

/// Cuts `range` into pieces of `size`. Their edges depend on nothing else, so neither does output.
pub fn chunks(range: Range<usize>, size: usize) -> Vec<Range<usize>> {
    range.clone().step_by(size).map(|start| start..range.end.min(start + size)).collect()
}
