//! Copies aligned with a guide vote for a better guide. A tie changes nothing.
//!
//! The guide is a transposon's consensus so far, or the unit of a tandem array.

mod indels;

use crate::extend::{Op, Run};
use crate::sequence::letter_index;
use indels::{Indel, carried};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    Linear,
    /// A copy may run past the guide's end and on from its start, any number of times.
    Circular,
}

/// Only the copies that differ from the guide are counted.
#[derive(Clone, Default)]
struct Column {
    /// By [`letter_index`].
    substituted: [usize; 8],
    gaps: usize,
    /// How many more copies cover this column than the one before.
    rise: isize,
}

pub struct Votes<'a> {
    guide: &'a [u8],
    topology: Topology,
    columns: Vec<Column>,
    insertions: Vec<Indel>,
    deletions: Vec<Indel>,
}

/// What the majority says of each column of the guide.
pub struct Outcome {
    /// Nothing where most copies lack the column.
    bases: Vec<Option<u8>>,
    insertions: Vec<Indel>,
}

impl<'a> Votes<'a> {
    pub fn new(guide: &'a [u8], topology: Topology) -> Self {
        let columns = vec![Column::default(); guide.len()];
        Self { guide, topology, columns, insertions: Vec::new(), deletions: Vec::new() }
    }

    /// Counts a copy, which is the query of `runs`, from column `first` of the guide on.
    pub fn add(&mut self, first: usize, runs: &[Run], mut letters: &[u8]) {
        let Self { guide, topology, columns, insertions, deletions } = self;
        let (length, mut next) = (guide.len(), first);
        for &run in runs {
            let bases;
            (bases, letters) = letters.split_at(run.query_bases() as usize);
            let passed = (next..next + run.len as usize).map(|column| column % length);
            let indel = |bases: Vec<u8>| Indel::leftmost(guide, *topology, next % length, bases);
            match run.op {
                Op::Match => {}
                Op::Transition | Op::Transversion => {
                    passed
                        .zip(bases)
                        .for_each(|(column, &base)| columns[column].substituted[letter_index(base)] += 1);
                }
                Op::Insertion => insertions.push(indel(bases.to_vec())),
                Op::Deletion => {
                    passed.clone().for_each(|column| columns[column].gaps += 1);
                    deletions.push(indel(passed.map(|column| guide[column]).collect()));
                }
            }
            next += run.target_bases() as usize;
        }
        columns[0].rise += (next / length) as isize;
        columns[first].rise += 1;
        columns[next % length].rise -= 1;
    }

    /// The plain majority.
    pub fn count(&mut self) -> Outcome {
        let (guide, depths) = (self.guide, self.depths());
        let winner = |index: usize| Some(self.columns[index].winner(guide[index], depths[index]));
        let mut bases = Vec::from_iter((0..guide.len()).map(winner));
        for deletion in carried(&mut self.deletions, &depths) {
            (0..deletion.bases.len()).for_each(|index| bases[(deletion.column + index) % guide.len()] = None);
        }
        Outcome { bases, insertions: carried(&mut self.insertions, &depths) }
    }

    /// As [`Self::count`], but with the CpG sites that methylation has worn down. Old copies have TG or CA
    /// there, each about as often, so the majority would miss the ancestor.
    pub fn count_with_cpg(&mut self) -> Outcome {
        /// Each of the four bases must have a fifth of the votes, and so many that it is no accident.
        const MIN_VOTES: usize = 3;
        let (mut outcome, depths) = (self.count(), self.depths());
        let is_split = |index: usize, between: &[u8; 2]| {
            let votes = |base: u8| self.columns[index].votes(base, self.guide[index], depths[index]);
            between.iter().all(|&base| votes(base) >= MIN_VOTES.max(depths[index] / 5))
        };
        for index in 1..self.guide.len() {
            let pair = &mut outcome.bases[index - 1..=index];
            if matches!(pair, [Some(b'C' | b'T'), Some(b'G' | b'A')])
                && is_split(index - 1, b"CT")
                && is_split(index, b"GA")
            {
                pair.copy_from_slice(&b"CG".map(Some));
            }
        }
        outcome
    }

    /// The copies over each column.
    fn depths(&self) -> Vec<usize> {
        let rises = self.columns.iter().map(|column| column.rise);
        let depths = rises.scan(0, |depth, rise| {
            *depth += rise;
            Some(*depth as usize)
        });
        depths.collect()
    }
}

impl Column {
    fn votes(&self, base: u8, old: u8, depth: usize) -> usize {
        match base == old {
            true => depth - self.gaps - self.substituted.iter().sum::<usize>(),
            false => self.substituted[letter_index(base)],
        }
    }

    fn winner(&self, old: u8, depth: usize) -> u8 {
        let rivals = b"ACGT".iter().map(|&base| (self.substituted[letter_index(base)], base));
        let loyal = (self.votes(old, old, depth), old);
        rivals.fold(loyal, |best, rival| if rival.0 > best.0 { rival } else { best }).1
    }
}

impl Outcome {
    /// Of the whole new guide.
    pub fn length(&self) -> usize {
        self.bases.iter().flatten().count()
            + self.insertions.iter().map(|indel| indel.bases.len()).sum::<usize>()
    }

    /// The new guide's letters for `columns` of the old, without the first `refused` inserted bases.
    pub fn letters(&self, columns: impl Iterator<Item = usize>, mut refused: usize) -> Vec<u8> {
        let mut letters = Vec::with_capacity(columns.size_hint().0);
        for column in columns {
            if let Ok(found) = self.insertions.binary_search_by_key(&column, |indel| indel.column) {
                let inserted = &self.insertions[found].bases;
                let skipped = refused.min(inserted.len());
                refused -= skipped;
                letters.extend(inserted[skipped..].iter().filter(|&&letter| letter != b'N'));
            }
            letters.extend(self.bases[column]);
        }
        letters
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows are aligned with the guide without gaps, and start at their first letter.
    fn votes<'a>(guide: &'a str, rows: &[&str]) -> Votes<'a> {
        let mut votes = Votes::new(guide.as_bytes(), Topology::Linear);
        for row in rows {
            let (first, letters) = (row.len() - row.trim_start().len(), row.trim_start().as_bytes());
            let op = |(ours, theirs)| if ours == theirs { Op::Match } else { Op::Transition };
            let columns = letters.iter().zip(&guide.as_bytes()[first..]);
            votes.add(first, &Vec::from_iter(columns.map(|pair| Run { op: op(pair), len: 1 })), letters);
        }
        votes
    }

    #[test]
    fn a_column_is_decided_by_the_copies_that_cover_it() {
        let outcome =
            votes("AAAAAA", &["AGA", "AGA", "   AAA", "   AGA", "   AAG", "    AG", "     G"]).count();
        assert_eq!(outcome.letters(0..6, 0), b"AGAAAG");
    }

    #[test]
    fn a_cpg_that_no_copy_keeps_is_restored() {
        let rows = [["ATGT"; 5].as_slice(), &["ACAT"; 4]].concat();
        assert_eq!(votes("ATGT", &rows).count().letters(0..4, 0), b"ATGT");
        assert_eq!(votes("ATGT", &rows).count_with_cpg().letters(0..4, 0), b"ACGT");
        let one_sided = [["ATGT"; 5].as_slice(), &["ACGT"; 4]].concat();
        assert_eq!(votes("ATGT", &one_sided).count_with_cpg().letters(0..4, 0), b"ATGT");
    }

    #[test]
    fn an_indel_does_not_slide_round_a_linear_guide() {
        let mut votes = Votes::new(b"AACA", Topology::Linear);
        let runs = [(Op::Match, 1), (Op::Insertion, 1), (Op::Match, 3)].map(|(op, len)| Run { op, len });
        (0..3).for_each(|_| votes.add(0, &runs, b"AAACA"));
        assert_eq!(votes.count().letters(0..4, 0), b"AAACA");
    }
}
