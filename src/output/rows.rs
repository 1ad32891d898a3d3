//! An alignment as two rows of letters.

use super::Placed;
use crate::extend::Op;

pub const GAP: u8 = b'-';

/// The query's row and the target's, along the query's forward strand.
pub fn rows(placed: &Placed) -> [Vec<u8>; 2] {
    let Placed { inputs, pair, .. } = placed;
    let row = |letters: Vec<u8>, absent_in: Op| {
        let (mut row, mut letters) = (Vec::with_capacity(pair.counts.columns as usize), letters.into_iter());
        for run in pair.runs {
            if run.op == absent_in {
                row.resize(row.len() + run.len as usize, GAP);
            } else {
                row.extend(letters.by_ref().take(run.len as usize));
            }
        }
        row
    };
    [
        row(inputs.query.letters(pair.query_sites()), Op::Deletion),
        row(inputs.target.letters(pair.target_sites()), Op::Insertion),
    ]
}
