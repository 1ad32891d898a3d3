//! A shard whose results depend on what lies beyond its ends.
//!
//! It looks a little beyond them, and tries again from further out if that was not enough.

use std::ops::{ControlFlow, Range};

use anyhow::Result;

use crate::sequence::{Site, sites_of};

/// The starts whose results have yet to be reported.
pub struct Pending {
    starts: Range<Site>,
    /// The present attempt began too late to be sure of them.
    is_stuck: bool,
}

impl Pending {
    /// Given that an attempt is sure of the results that start in `settled`, the starts to report now.
    pub fn take(&mut self, settled: &Range<Site>) -> Range<Site> {
        self.is_stuck |= settled.start > self.starts.start;
        let start = self.starts.start;
        if !self.is_stuck {
            self.starts.start = start.max(settled.end.min(self.starts.end));
        }
        start..self.starts.start
    }

    /// Whether the present attempt is of any more use.
    pub fn flow(&self) -> ControlFlow<()> {
        if self.is_stuck || self.starts.is_empty() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// Calls `attempt` with ever more of `chunks` until it has taken all of `starts`. It first gets those
/// that lie within `[before, after]` of them.
pub fn with_context(
    chunks: &[Range<usize>],
    starts: Range<usize>,
    mut context: [usize; 2],
    mut attempt: impl FnMut(&[Range<usize>], &mut Pending) -> Result<()>,
) -> Result<()> {
    let mut pending = Pending { starts: sites_of(starts.clone()), is_stuck: false };
    while !pending.starts.is_empty() {
        let first = chunks
            .partition_point(|chunk| chunk.end.saturating_add(context[0]) <= pending.starts.start.offset());
        let last = chunks.partition_point(|chunk| chunk.start < starts.end.saturating_add(context[1]));
        attempt(&chunks[first..last], &mut pending)?;
        (context, pending.is_stuck) = (context.map(|bases| bases.saturating_mul(4)), false);
    }
    Ok(())
}
