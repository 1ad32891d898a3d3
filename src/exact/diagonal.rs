//! Reading along one diagonal, on lines and circles alike.

use std::ops::Range;

use super::Match;
use crate::extend::{Alignment, Cell, Cigar, Scores, gapless};
use crate::sequence::{Genome, Inputs, Ray, Site, Strand, WORD, low_bits};

/// The columns through a cell, numbered from it. They end with a record, or go round two circles
/// without end.
#[derive(Clone)]
pub struct Diagonal<'a> {
    query: Side<'a>,
    target: Side<'a>,
}

#[derive(Clone)]
struct Side<'a> {
    genome: &'a Genome,
    /// Of column 0.
    site: Site,
    record: Range<usize>,
}

impl<'a> Side<'a> {
    #[inline(always)]
    fn new(genome: &'a Genome, site: Site) -> Self {
        Self { genome, site, record: genome.record_around(site.next_base()) }
    }

    #[inline(always)]
    fn record_length(&self) -> i64 {
        (self.record.len() / self.genome.turns()) as i64
    }

    /// Bases between the record's first on this strand and `column`.
    #[inline(always)]
    fn position(&self, column: i64) -> i64 {
        (self.site + column - self.first_site()).rem_euclid(self.record_length())
    }

    #[inline(always)]
    fn first_site(&self) -> Site {
        Site::around(self.record.clone(), self.site.strand()).start
    }

    #[inline(always)]
    fn site(&self, column: i64) -> Site {
        match self.genome.is_unrolled() {
            true => self.first_site() + self.record_length() + self.position(column),
            false => self.site + column,
        }
    }

    #[inline(always)]
    fn ray(&self, column: i64) -> Ray<'a> {
        Ray::within(self.genome, self.site(column), &self.record)
    }
}

impl<'a> Diagonal<'a> {
    /// The column that follows `cell` lies within records.
    #[inline(always)]
    pub fn through(inputs: Inputs<'a>, cell: Cell) -> Self {
        Self { query: Side::new(inputs.query, cell.query), target: Side::new(inputs.target, cell.target) }
    }

    /// The same columns in the opposite order, so that column -1 becomes column 0.
    #[inline(always)]
    pub fn backwards(&self) -> Self {
        let turned = |side: &Side<'a>| Side { site: -side.site, ..side.clone() };
        Self { query: turned(&self.query), target: turned(&self.target) }
    }

    #[inline(always)]
    pub fn is_circular(&self) -> bool {
        self.query.genome.is_unrolled()
    }

    pub fn is_within_one_record(&self) -> bool {
        std::ptr::eq(self.query.genome, self.target.genome) && self.query.record == self.target.record
    }

    /// Of the query and the target.
    pub fn record_lengths(&self) -> [i64; 2] {
        [self.query.record_length(), self.target.record_length()]
    }

    /// The length of the shorter record, which no line exceeds.
    #[inline(always)]
    pub fn turn(&self) -> i64 {
        self.query.record_length().min(self.target.record_length())
    }

    /// How far past the origin of the shorter circle `column` lies; of two as long, the query's.
    pub fn past_origin(&self, column: i64) -> i64 {
        let is_query_shorter = self.query.record_length() <= self.target.record_length();
        if is_query_shorter { self.query.position(column) } else { self.target.position(column) }
    }

    /// The cell before `column`. On circles it lies in their middle turns.
    #[inline(always)]
    pub fn cell(&self, column: i64) -> Cell {
        Cell { query: self.query.site(column), target: self.target.site(column) }
    }

    pub fn stretch(&self, columns: Range<i64>) -> Match {
        let Cell { query, target } = self.cell(columns.start);
        Match { query, length: columns.end - columns.start, target }
    }

    /// Within one input, the same pair of stretches with the target as the query.
    pub fn mirror_image(&self, columns: Range<i64>) -> Match {
        let (query, target) = (&self.query, &self.target);
        let Cell { query, target } = match target.site.strand() {
            Strand::Forward => Cell { query: target.site(columns.start), target: query.site(columns.start) },
            Strand::Reverse => {
                let Cell { query, target } = self.backwards().cell(-columns.end);
                Cell { query: target, target: query }
            }
        };
        Match { query, length: columns.end - columns.start, target }
    }

    /// Within one input, whether the query is the later copy. Of two whole turns of one circle, it
    /// is the one from which the other lies further on.
    pub fn is_mirror_image(&self, columns: Range<i64>) -> bool {
        if self.is_within_one_record() && columns.end - columns.start == self.turn() {
            let shift = (self.target.site - self.query.site).rem_euclid(self.turn());
            return !self.target.site.is_reverse() && 2 * shift > self.turn();
        }
        self.mirror_image(columns.clone()).query < self.query.site(columns.start)
    }

    /// Whether the columns are a hairpin, read from end to end.
    pub fn is_own_mirror_image(&self, columns: Range<i64>) -> bool {
        self.is_within_one_record() && self.mirror_image(columns.clone()) == self.stretch(columns)
    }

    /// The columns from `from` on that do not match.
    #[inline(always)]
    pub fn mismatches(&self, from: i64) -> Mismatches<'_> {
        let [query, target] = self.record_lengths();
        // By Fine and Wilf's theorem, two circles that agree for their joint length agree for ever.
        let patience = query + target;
        Mismatches { diagonal: self, rays: self.rays(from), patience, column: from, width: 0, bits: 0 }
    }

    /// Where a diagonal that is not circular ends.
    #[inline(always)]
    pub fn end(&self) -> i64 {
        let room = |side: &Side| side.first_site() + side.record_length() - side.site;
        room(&self.query).min(room(&self.target))
    }

    pub fn alignment(&self, columns: Range<i64>, scores: &Scores) -> Alignment {
        let mut cigar = Cigar::default();
        for start in columns.clone().step_by(self.turn() as usize) {
            let (query, target) = self.rays(start);
            gapless::push_columns(query, target, self.turn().min(columns.end - start) as usize, &mut cigar);
        }
        Alignment::new(self.cell(columns.start), cigar, scores)
    }

    /// On circles they reach for over a turn.
    #[inline(always)]
    fn rays(&self, column: i64) -> (Ray<'a>, Ray<'a>) {
        (self.query.ray(column), self.target.ray(column))
    }
}

/// It ends where the diagonal does, or where no mismatch will ever come.
pub struct Mismatches<'a> {
    diagonal: &'a Diagonal<'a>,
    /// From the end of the word at hand.
    rays: (Ray<'a>, Ray<'a>),
    /// Columns to read without a mismatch before giving up.
    patience: i64,
    /// The word at hand: its first column, its columns, and the mismatches in it that are still to come.
    column: i64,
    width: usize,
    bits: u64,
}

impl Iterator for Mismatches<'_> {
    type Item = i64;

    #[inline(always)]
    fn next(&mut self) -> Option<i64> {
        let last = self.column + WORD as i64 + self.patience;
        while self.bits == 0 {
            self.column += self.width as i64;
            if self.rays.0.len.min(self.rays.1.len) == 0 && self.diagonal.is_circular() {
                self.rays = self.diagonal.rays(self.column);
            }
            let (query, target) = self.rays;
            self.width = WORD.min(query.len).min(target.len);
            if self.width == 0 || self.column > last {
                return None;
            }
            self.bits = gapless::differences(query, target, 0).mismatches & low_bits(self.width);
            self.rays = (query.skip(self.width), target.skip(self.width));
        }
        let column = self.column + i64::from(self.bits.trailing_zeros());
        self.bits &= self.bits - 1;
        Some(column)
    }
}
