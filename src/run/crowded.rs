//! Searching in chunks, when a chunk may hold more results than memory does.

use std::ops::Range;

use anyhow::Result;

use super::{Progress, chunks, map_in_order};

/// A chunk has too many results to hold, and wants to be searched again in chunks of this size.
pub struct Crowded(pub usize);

/// Hands `report` the results of each chunk of `offsets`, in order.
pub fn search_in_chunks<Scratch: Send, Found: Send>(
    offsets: Range<usize>,
    size: usize,
    progress: &Progress,
    new_scratch: &(impl Fn() -> Scratch + Sync),
    search: &(impl Fn(&mut Scratch, &Range<usize>) -> Result<Result<Vec<Found>, Crowded>> + Sync),
    report: &mut (dyn FnMut(&[Found]) -> Result<()> + Send),
) -> Result<()> {
    map_in_order(&chunks(offsets, size), new_scratch, search, |chunk, searched| match searched? {
        Ok(found) => {
            progress.advance(chunk.len());
            report(&found)
        }
        Err(Crowded(size)) => search_in_chunks(chunk.clone(), size, progress, new_scratch, search, report),
    })
}
