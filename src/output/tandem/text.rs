//! The copies one under another, for people to read, with positions from 1.
//!
//! A `|` between two rows marks a column in which they differ. For repeats whose errors are whole
//! columns it marks those columns all the way down, as the paper's appendix does.

use super::Placed;
use crate::output::fields::append;
use crate::sequence::sites_of;
use crate::tandem::{GAP, Repeat, Shape, Stacked};

/// A longer unit is shown a part at a time.
const LINE_COLUMNS: usize = 100;

/// Copies in a paragraph. One insertion widens them all, so more would be mostly gaps.
const COPIES_WITH_GAPS: usize = 20;

pub fn render(placed: &Placed, out: &mut Vec<u8>) {
    let Placed { genome, repeat, span, .. } = placed;
    append!(out, span.name, b':', span.start.one_based(), b'-', span.end, "  period ", placed.period());
    append!(out, "  copies ", placed.copies(), "  identity ", placed.identity());
    append!(out, "%  errors ", placed.errors(), "  score ", repeat.score(), "\n\n");

    let digits = span.end.zero_based().to_string().len();
    if repeat.period == 1 {
        let letters = genome.letters(sites_of(repeat.offsets.clone())).to_ascii_uppercase();
        let mut next = span.start.one_based();
        letters.chunks(LINE_COLUMNS).for_each(|line| append_line(line, &mut next, digits, line.len(), out));
        return out.push(b'\n');
    }
    let paragraph = match repeat.shape {
        Shape::Columns | Shape::Hamming => usize::MAX,
        Shape::Array(_) | Shape::Edit { .. } => COPIES_WITH_GAPS,
    };
    let mut stack = Stack { bases: Vec::new(), next: span.start.one_based(), digits, repeat };
    repeat.for_each_stacked(genome, |stacked| {
        if stack.bases.first().is_some_and(|first| stacked.copy - first.copy == paragraph) {
            stack.flush(out);
        }
        stack.bases.push(stacked);
    });
    stack.flush(out);
}

/// The copies of one paragraph.
struct Stack<'a> {
    repeat: &'a Repeat,
    bases: Vec<Stacked>,
    /// The position of their first base.
    next: u64,
    digits: usize,
}

impl Stack<'_> {
    fn flush(&mut self, out: &mut Vec<u8>) {
        let (rows, mut positions) = (self.rows(), Vec::new());
        for row in &rows {
            positions.push(self.next);
            self.next += count_bases(row);
        }
        for first in (0..rows[0].len()).step_by(LINE_COLUMNS) {
            let shown = rows.iter().filter(|row| row.len() > first);
            let lines: Vec<&[u8]> =
                shown.map(|row| &row[first..row.len().min(first + LINE_COLUMNS)]).collect();
            let whole_columns = (self.repeat.shape == Shape::Columns).then(|| marks(&lines));
            for (index, (line, next)) in lines.iter().zip(&mut positions).enumerate() {
                if index > 0 {
                    let marks = whole_columns.clone().unwrap_or_else(|| marks(&lines[index - 1..=index]));
                    let marks = marks[..line.len()].trim_ascii_end();
                    if !marks.is_empty() {
                        append!(out, " ".repeat(self.digits + 1).as_str(), marks, b'\n');
                    }
                }
                append_line(line, next, self.digits, lines[0].len(), out);
            }
            out.push(b'\n');
        }
        self.bases.clear();
    }

    /// Every row but the last has the same length, as all get gaps where any has an insertion.
    fn rows(&self) -> Vec<Vec<u8>> {
        let period = self.repeat.period;
        let (mut starts, mut inserted) = (vec![0; period + 1], 0);
        for stacked in &self.bases {
            inserted = if stacked.is_inserted { inserted + 1 } else { 0 };
            starts[stacked.column + 1] = starts[stacked.column + 1].max(inserted);
        }
        (0..period).for_each(|column| starts[column + 1] += starts[column] + 1);
        let row = |copy: &[Stacked]| {
            let mut row = Vec::new();
            for stacked in copy {
                row.resize(row.len().max(starts[stacked.column]), GAP);
                row.push(stacked.letter);
            }
            if self.bases.last().is_some_and(|last| last.copy > copy[0].copy) {
                row.resize(starts[period], GAP);
            }
            row
        };
        self.bases.chunk_by(|a, b| a.copy == b.copy).map(row).collect()
    }
}

/// A `|` for each column of the first line that is not uniform.
fn marks(lines: &[&[u8]]) -> Vec<u8> {
    let mark = |(column, &top): (usize, &u8)| {
        let mut below = lines[1..].iter().filter_map(|line| line.get(column));
        if below.all(|&letter| letter == top && letter != b'N') { b' ' } else { b'|' }
    };
    lines[0].iter().enumerate().map(mark).collect()
}

fn count_bases(letters: &[u8]) -> u64 {
    letters.iter().filter(|&&letter| letter != GAP).count() as u64
}

/// Numbers the first and the last base.
fn append_line(letters: &[u8], next: &mut u64, digits: usize, width: usize, out: &mut Vec<u8>) {
    let first = format!("{next:>digits$} ");
    *next += count_bases(letters);
    append!(out, first.as_str(), letters, " ".repeat(width - letters.len() + 1).as_str(), *next - 1, b'\n');
}
