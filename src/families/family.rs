//! An entry of the library.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::census::Census;
use super::class::Class;
use super::element::Structure;
use super::row::Row;
use crate::sequence::reverse_complement;

/// The longest `name#class` that RepeatMasker takes.
const MAX_HEADER: usize = 50;

/// Which part of an element an entry is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Whole,
    Ltr,
    Internal,
}

#[derive(Clone, Debug)]
pub struct Family {
    /// The parts of one element share it.
    pub(super) number: usize,
    pub part: Part,
    /// As RepeatMasker spells it.
    pub class: String,
    pub letters: Vec<u8>,
    /// The copies that voted.
    pub rows: Vec<Row>,
    pub structure: Structure,
    pub census: Census,
    /// The curated entry that it matches.
    pub known: Option<String>,
}

impl Family {
    pub(super) fn new(
        part: Part,
        class: Class,
        letters: Vec<u8>,
        rows: Vec<Row>,
        structure: Structure,
    ) -> Self {
        let (class, census) = (class.name().into(), Census::default());
        Self { number: 0, part, class, letters, rows, structure, census, known: None }
    }

    pub fn name(&self) -> String {
        let suffix = match self.part {
            Part::Whole => "",
            Part::Ltr => "_LTR",
            Part::Internal => "_I",
        };
        format!("fam{}{suffix}", self.number)
    }

    /// `name#class`. A curated class that is too long loses its subclass.
    pub fn header(&self) -> String {
        let mut header = format!("{}#{}", self.name(), self.class);
        if header.len() > MAX_HEADER {
            header.truncate(header.find('/').unwrap_or(header.len()));
        }
        while header.len() > MAX_HEADER {
            header.pop();
        }
        header
    }

    pub(super) fn flip(&mut self) {
        self.rows = self.rows.iter().map(|row| row.flipped(self.letters.len())).collect();
        self.letters = reverse_complement(&self.letters);
    }
}

/// The entries of all elements, ordered by their bases and numbered from 1 in that order.
pub fn in_order(elements: Vec<Vec<Family>>) -> Vec<Family> {
    let numbered =
        |(number, parts): (usize, Vec<Family>)| parts.into_iter().map(move |part| Family { number, ..part });
    let mut families = Vec::from_iter(elements.into_iter().enumerate().flat_map(numbered));
    families.sort_by_key(|family| Reverse(family.census.bases));
    let mut numbers = FxHashMap::default();
    for family in &mut families {
        let next = numbers.len() + 1;
        family.number = *numbers.entry(family.number).or_insert(next);
    }
    families
}
