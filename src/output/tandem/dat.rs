//! The layout of TRF's `.dat` files: a heading for each record, then 15 fields for each repeat.

use super::{Placed, trf};
use crate::output::fields::append;
use crate::sequence::Span;
use crate::tandem::SCORES;

/// As many lines as TRF's, since some readers skip them by number.
pub const HEADER: &str = concat!(
    "Tandem repeats in the layout of TRF, written by:\n\nrefrain\n\n\nVersion ",
    env!("CARGO_PKG_VERSION"),
    "\n"
);

/// Match, mismatch, indel, two probabilities that only TRF has, minimum score and maximum period.
pub fn parameters(min_score: i64, longest_period: usize) -> String {
    let (indel, longest) = (SCORES.gap_open + SCORES.gap_extend, longest_period.min(i32::MAX as usize));
    format!("{} {} {indel} 80 10 {} {longest}", SCORES.matched, SCORES.mismatch, min_score.max(0))
}

pub fn render_record(record: Span, parameters: &str, out: &mut Vec<u8>) {
    append!(out, "\n\nSequence: ", record.name, "\n\n\n\nParameters: ", parameters, "\n\n\n");
}

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    trf::append_fields(placed, out);
    out.push(b'\n');
}
