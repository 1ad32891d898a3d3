//! Reading along either strand.

use std::ops::Range;

use super::{Genome, Intervals, Packed, Site, WORD, Word, low_bits, offsets_of};
use crate::simd::{Portable, Simd};

/// The `len` bases that follow a site. Leftward extension is rightward extension along the
/// opposite rays, so each kernel needs one direction only.
#[derive(Clone, Copy)]
pub struct Ray<'a> {
    bases: &'a Packed,
    unknown: &'a Intervals,
    pub start: Site,
    pub len: usize,
    /// Bases before the first unknown one. They spare most words a search.
    known: usize,
}

impl<'a> Ray<'a> {
    /// From `start` to the end of `bounds` that it faces.
    #[inline(always)]
    pub fn within(genome: &'a Genome, start: Site, bounds: &Range<usize>) -> Self {
        let (offset, unknown) = (start.offset(), genome.unknown());
        let known = if start.is_reverse() { unknown.free_before(offset) } else { unknown.free_after(offset) };
        Self { unknown, known, ..Self::all_known(genome.bases(), start, bounds) }
    }

    /// As [`Self::within`], for bounds that hold no unknown base.
    #[inline(always)]
    pub fn all_known(bases: &'a Packed, start: Site, bounds: &Range<usize>) -> Self {
        static NONE: Intervals = Intervals::EMPTY;
        let end = Site::around(bounds.clone(), start.strand()).end;
        Self { bases, unknown: &NONE, start, len: start.bases_to(end), known: usize::MAX }
    }

    pub fn skip(self, bases: usize) -> Self {
        Self {
            start: self.start.ahead(bases),
            len: self.len - bases,
            known: self.known.saturating_sub(bases),
            ..self
        }
    }

    /// The 64 bases from the `index`th on, and a bit for each that is unknown or past the end.
    #[inline(always)]
    pub fn word(self, index: usize) -> (Word, u64) {
        if index >= self.len {
            return (Word::default(), u64::MAX);
        }
        let site = self.start.ahead(index);
        if index + WORD <= self.known.min(self.len) {
            return (self.bases.word_at(site), 0);
        }
        let unknown = self.unknown.bits(offsets_of(site..site.ahead(WORD)).start);
        let unknown = if site.is_reverse() { unknown.reverse_bits() } else { unknown };
        (self.bases.word_at(site), unknown | !low_bits(self.len - index))
    }

    /// Whether it has 64 bases before any unknown one, or its end.
    pub fn starts_with_known_word(self) -> bool {
        self.word(0).1 == 0
    }

    /// Upper-case letters, with N for every unknown base.
    pub fn letters(self) -> impl Iterator<Item = u8> + 'a {
        (0..self.len).step_by(WORD).flat_map(move |index| self.letters_from(index)).take(self.len)
    }

    /// As [`Self::letters`], but a word at a time, which suits a long ray.
    pub fn append_letters(self, out: &mut Vec<u8>) {
        out.reserve(self.len);
        for index in (0..self.len).step_by(WORD) {
            out.extend_from_slice(&self.letters_from(index)[..WORD.min(self.len - index)]);
        }
    }

    fn letters_from(self, index: usize) -> [u8; WORD] {
        let (Word { pyrimidine, strong }, unknown) = self.word(index);
        let mut letters = Portable.spread(unknown, b'N');
        let [purine, weak] = [!pyrimidine, !strong];
        for (bits, base) in [
            (purine & weak, b'A'),
            (pyrimidine & strong, b'C'),
            (purine & strong, b'G'),
            (pyrimidine & weak, b'T'),
        ] {
            letters
                .iter_mut()
                .zip(Portable.spread(bits & !unknown, base))
                .for_each(|(letter, base)| *letter |= base);
        }
        letters
    }
}
