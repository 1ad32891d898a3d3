//! BED, with six columns of its own.

use super::{Placed, Tenths};
use crate::output::fields::append_columns;

pub const HEADER: &[u8] = b"#chrom\tstart\tend\tfamily\tscore\tstrand\tclass\tdivergence\tconsensus_start\tconsensus_end\tconsensus_length\tinsertion\n";

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { piece, span, family, class, consensus, insertion, .. } = placed;
    append_columns!(
        out,
        span.name,
        span.start,
        span.end,
        &**family,
        piece.score,
        piece.strand.symbol(),
        *class,
        ""
    );
    let (divergence, length) = (Tenths(piece.columns.divergence()), piece.consensus_length as u64);
    append_columns!(out, divergence, consensus.start, consensus.end, length, *insertion);
    out.push(b'\n');
}
