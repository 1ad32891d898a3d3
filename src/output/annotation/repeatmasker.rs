//! RepeatMasker's `.out`: 15 columns between blanks, counted from 1.

use super::Placed;
use crate::output::fields::append;
use crate::sequence::Strand;

/// Readers skip three lines, or look for these words.
pub const HEADER: &[u8] = b"   SW   perc perc perc  query     position in query              matching        repeat                position in repeat
score   div. del. ins.  sequence      begin       end      (left)   repeat          class/family        begin    end  (left)  ID

";

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { piece, span, family, class, consensus, insertion, .. } = placed;
    let (score, mismatches) = (piece.score, piece.columns.mismatches());
    let [deleted, inserted] = [piece.columns.deleted, piece.columns.inserted]
        .map(|bases| 100.0 * bases as f64 / piece.offsets.len() as f64);
    append!(out, format!("{score:5} {mismatches:6.1} {deleted:4.1} {inserted:4.1}  ").as_str(), span.name);

    let (start, end) = (span.start.one_based(), span.end.zero_based());
    let left = format!("({})", span.record_length - end);
    let (first, last) = ((consensus.start + 1).to_string(), consensus.end);
    let beyond = format!("({})", piece.consensus_length as u64 - last);
    let (strand, before, after) = match piece.strand {
        Strand::Forward => ('+', first, beyond),
        Strand::Reverse => ('C', beyond, first),
    };
    let rest = format!(
        " {start:9} {end:9} {left:>11} {strand} {family:15} {class:17} {before:>7} {last:6} {after:>7}  {insertion}\n"
    );
    append!(out, rest.as_str());
}
