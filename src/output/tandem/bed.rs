//! BED with six columns of our own.

use super::Placed;
use crate::output::fields::append_columns;

pub const HEADER: &[u8] = b"#chrom\tstart\tend\tperiod\tcopies\tidentity\terrors\tscore\tconsensus\n";

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { repeat, span, .. } = placed;
    append_columns!(out, span.name, span.start, span.end, placed.period(), placed.copies());
    append_columns!(out, "", placed.identity(), placed.errors(), repeat.score(), "");
    placed.append_motif(out);
    out.push(b'\n');
}
