//! The alignment for people to read, with positions from 1 as genome browsers show them.

use super::Placed;
use super::fields::{Percent, append};
use super::rows::{GAP, rows};
use crate::extend::Op;
use crate::sequence::{Span, Strand};

const LINE_COLUMNS: usize = 60;

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { pair, query, target, .. } = placed;
    let (counts, strand) = (pair.counts, pair.start.strand());
    append!(out, "query ", query.name, b':', query.start.one_based(), b'-', query.end);
    append!(
        out,
        "  target ",
        target.name,
        b':',
        target.start.one_based(),
        b'-',
        target.end,
        " (",
        strand.symbol(),
        ")\n"
    );
    append!(
        out,
        "identity ",
        counts.matches,
        b'/',
        counts.columns,
        " (",
        Percent { part: counts.matches, whole: counts.columns }
    );
    append!(out, "%)  edits ", counts.edits(), "  score ", counts.score, "\n\n");

    let mark = |op: Op| if op == Op::Match { b'|' } else { b' ' };
    let marks: Vec<u8> =
        pair.runs.iter().flat_map(|run| std::iter::repeat_n(mark(run.op), run.len as usize)).collect();
    let [query_row, target_row] = rows(placed);
    let width = query.end.max(target.end).one_based().to_string().len();
    let (mut above, mut below) =
        (Ruler::new(query, Strand::Forward, width), Ruler::new(target, strand, width));
    for ((query_row, marks), target_row) in
        query_row.chunks(LINE_COLUMNS).zip(marks.chunks(LINE_COLUMNS)).zip(target_row.chunks(LINE_COLUMNS))
    {
        above.append_line("query ", query_row, out);
        append!(out, " ".repeat(width + 8).as_str(), marks, b'\n');
        below.append_line("target", target_row, out);
        out.push(b'\n');
    }
}

/// Numbers the first and the last base of each line of one row.
struct Ruler {
    next: i64,
    direction: i64,
    width: usize,
}

impl Ruler {
    fn new(span: &Span, strand: Strand, width: usize) -> Self {
        match strand {
            Strand::Forward => Self { next: span.start.one_based() as i64, direction: 1, width },
            Strand::Reverse => Self { next: span.end.zero_based() as i64, direction: -1, width },
        }
    }

    fn append_line(&mut self, label: &str, letters: &[u8], out: &mut Vec<u8>) {
        let first = format!("{label} {:>width$} ", self.next, width = self.width);
        self.next += self.direction * letters.iter().filter(|&&letter| letter != GAP).count() as i64;
        append!(out, first.as_str(), letters, b' ', self.next - self.direction, b'\n');
    }
}
