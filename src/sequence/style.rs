//! What it takes, beyond a genome, to write its file out again.

use std::ops::Range;

use super::{Genome, sites_of};

/// Lines of one length that follow each other in a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EqualLines {
    pub width: usize,
    pub count: usize,
}

/// The whole headers of a file, and how its letters were cut into lines.
#[derive(Debug, Default)]
pub struct Outline {
    headers: Vec<u8>,
    lines: Vec<EqualLines>,
    /// Where each record's header and lines begin.
    starts: Vec<(usize, usize)>,
    /// `;` lines, which are not kept.
    pub comments: usize,
}

impl Outline {
    pub fn start_record(&mut self, header: &[u8]) {
        self.starts.push((self.headers.len(), self.lines.len()));
        self.headers.extend_from_slice(header);
    }

    #[inline(always)]
    pub fn add_line(&mut self, width: usize) {
        let first = self.starts.last().map_or(0, |&(_, first)| first);
        match self.lines[first..].last_mut() {
            _ if width == 0 => {}
            Some(last) if last.width == width => last.count += 1,
            _ => self.lines.push(EqualLines { width, count: 1 }),
        }
    }

    /// The header, without its `>`, and the lines of each record.
    pub fn records(&self) -> impl Iterator<Item = (&[u8], &[EqualLines])> {
        let ends = self.starts.iter().skip(1).copied().chain([(self.headers.len(), self.lines.len())]);
        self.starts
            .iter()
            .zip(ends)
            .map(|(start, end)| (&self.headers[start.0..end.0], &self.lines[start.1..end.1]))
    }

    fn bytes(&self) -> usize {
        self.headers.len() + size_of_val(&self.lines[..]) + size_of_val(&self.starts[..])
    }
}

/// The stretches with letters that a genome would read back as others: U, IUPAC codes and gap signs.
#[derive(Debug, Default)]
pub struct RareLetters {
    letters: Vec<u8>,
    /// The offsets of each stretch, and where it begins in `letters`.
    stretches: Vec<(Range<usize>, usize)>,
}

impl RareLetters {
    /// Keeps `letters`, which start at `offset`, after all that are kept so far.
    pub fn push(&mut self, offset: usize, letters: &[u8]) {
        match self.stretches.last_mut() {
            Some((last, _)) if last.end == offset => last.end += letters.len(),
            _ => self.stretches.push((offset..offset + letters.len(), self.letters.len())),
        }
        self.letters.extend_from_slice(letters);
    }

    /// The letters of `genome` at `offsets`, as its file had them.
    pub fn restore(&self, genome: &Genome, offsets: Range<usize>) -> Vec<u8> {
        let mut letters = genome.letters(sites_of(offsets.clone()));
        let from_first =
            &self.stretches[self.stretches.partition_point(|(stretch, _)| stretch.end <= offsets.start)..];
        for (stretch, first) in from_first.iter().take_while(|(stretch, _)| stretch.start < offsets.end) {
            let shared = stretch.start.max(offsets.start)..stretch.end.min(offsets.end);
            let kept = &self.letters[first + shared.start - stretch.start..][..shared.len()];
            letters[shared.start - offsets.start..][..shared.len()].copy_from_slice(kept);
        }
        letters
    }

    fn bytes(&self) -> usize {
        self.letters.len() + size_of_val(&self.stretches[..])
    }
}

/// What a [`Genome`] leaves out of its file.
#[derive(Debug, Default)]
pub struct Style {
    pub outline: Outline,
    pub rare_letters: RareLetters,
}

impl Style {
    pub fn bytes(&self) -> usize {
        self.outline.bytes() + self.rare_letters.bytes()
    }
}
