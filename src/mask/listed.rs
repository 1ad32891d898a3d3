//! Repeats that were found before.

use anyhow::Result;

use super::marks::{Kind, Marker};
use crate::extend::{Block, Run};
use crate::sequence::{Located, Strand};

/// Hands each of its repeats to the callback, in any order.
pub type List<'a> = dyn Fn(&mut dyn FnMut(Listed) -> Result<()>) -> Result<()> + Sync + 'a;

#[derive(Debug)]
pub enum Listed<'a> {
    /// Without a CIGAR, which is in the order of the query, it counts from end to end.
    Pair {
        query: Located,
        target: Located,
        strand: Strand,
        cigar: Option<&'a [Run]>,
    },
    Array {
        stretch: Located,
        copies: f64,
    },
    /// It has neither a partner nor a number of copies, so it is always masked.
    Interval {
        stretch: Located,
        is_tandem: bool,
    },
}

impl Listed<'_> {
    pub(super) fn mark(self, marker: &mut Marker) -> Result<()> {
        match self {
            Self::Pair { query, target, strand, cigar } => {
                let whole = Block { query: query.offsets.clone(), target: target.offsets.clone(), strand };
                let blocks = cigar.map_or_else(|| vec![whole.clone()], |cigar| whole.solid_parts(cigar));
                if !query.crosses_origin() && !target.crosses_origin() {
                    return marker.add_pair(&blocks, None);
                }
                let turn = (query.record == target.record).then(|| query.record.len());
                let records = [query.record, target.record];
                marker.add_pair(
                    &Vec::from_iter(blocks.iter().flat_map(|block| block.wrapped(&records))),
                    turn,
                )?;
            }
            Self::Array { stretch, copies } => {
                stretch.wrapped().into_iter().for_each(|part| marker.add_array(part, copies));
            }
            Self::Interval { stretch, is_tandem } => {
                stretch.wrapped().into_iter().for_each(|part| marker.add(Kind::of_repeat(is_tandem), part));
            }
        }
        Ok(())
    }
}
