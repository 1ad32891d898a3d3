//! Merging sorted sequences that lie on disk.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use anyhow::Result;
use bytemuck::Pod;

use super::Spill;

/// Records read from each sequence at a time.
const READ: usize = 1 << 10;

/// Records handed on at a time.
const BATCH: usize = 1 << 15;

/// Hands the records of all `sequences` of `spill` to `report`, in order and in batches.
pub fn merge_sorted<Record: Pod + Ord>(
    spill: &Spill<Record>,
    sequences: Vec<Range<usize>>,
    mut report: impl FnMut(&[Record]) -> Result<()>,
) -> Result<()> {
    let mut readers: Vec<_> = sequences.into_iter().map(|unread| (Vec::new().into_iter(), unread)).collect();
    let count = readers.len();
    let mut next = |number: usize| -> Result<Option<Reverse<(Record, usize)>>> {
        let (buffered, unread) = &mut readers[number];
        if buffered.len() == 0 {
            let places = unread.start..unread.end.min(unread.start + READ);
            unread.start = places.end;
            *buffered = spill.read(places)?.into_iter();
        }
        Ok(buffered.next().map(|record| Reverse((record, number))))
    };
    let mut heads: BinaryHeap<_> =
        (0..count).filter_map(|number| next(number).transpose()).collect::<Result<_>>()?;
    let mut batch = Vec::new();
    while let Some(Reverse((record, number))) = heads.pop() {
        batch.push(record);
        heads.extend(next(number)?);
        if batch.len() == BATCH || heads.is_empty() {
            report(&batch)?;
            batch.clear();
        }
    }
    Ok(())
}
