//! BEDPE: the query's copy first, and percent identity as the score.

use super::Placed;
use super::fields::{Percent, append_columns};
use crate::sequence::Strand;

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { pair, query, target, .. } = placed;
    let strand = pair.start.strand();
    let name = if strand == Strand::Forward { "direct" } else { "inverted" };
    let identity = Percent { part: pair.counts.matches, whole: pair.counts.columns };
    append_columns!(
        out,
        query.name,
        query.start,
        query.end,
        target.name,
        target.start,
        target.end,
        name,
        identity,
        b'+',
        strand.symbol()
    );
    out.push(b'\n');
}
