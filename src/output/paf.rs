//! PAF, as minimap2 writes it with `-c --eqx`.

use super::Placed;
use super::fields::{append, append_columns};
use crate::extend::{Identity, Run};
use crate::sequence::Strand;

/// The mapping quality that means "not computed".
const NO_QUALITY: &str = "255";

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { pair, query, target, .. } = placed;
    let (counts, strand) = (pair.counts, pair.start.strand());
    append_columns!(
        out,
        query.name,
        query.record_length,
        query.start,
        query.end,
        strand.symbol(),
        target.name,
        target.record_length
    );
    append_columns!(out, "", target.start, target.end, counts.matches, counts.columns, NO_QUALITY);
    append!(out, "\tNM:i:", counts.edits(), "\tAS:i:", counts.score, "\tcg:Z:");
    // PAF's CIGAR runs along the target.
    match strand {
        Strand::Forward => append_cigar(pair.runs.iter(), out),
        Strand::Reverse => append_cigar(pair.runs.iter().rev(), out),
    }
    if placed.identity == Identity::GapCompressed {
        let divergence = 1.0 - counts.matches as f64 / counts.counted_columns(placed.identity) as f64;
        append!(out, format!("\tde:f:{divergence:.4}").as_str());
    }
    out.push(b'\n');
}

/// Transitions and transversions next to each other become one run of `X`.
fn append_cigar<'a>(runs: impl Iterator<Item = &'a Run>, out: &mut Vec<u8>) {
    let mut runs = runs.map(|run| (u64::from(run.len), run.op.symbol())).peekable();
    while let Some((mut len, symbol)) = runs.next() {
        while let Some((more, _)) = runs.next_if(|run| run.1 == symbol) {
            len += more;
        }
        if len < 10 {
            out.extend_from_slice(&[b'0' + len as u8, symbol]);
        } else {
            append!(out, len, symbol);
        }
    }
}
