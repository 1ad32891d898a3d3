//! `--aligned`: an alignment in FASTA, as its first row and the differences of the others.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashMap;

use super::fasta::Oddities;
use super::letters::{Kind, kind};
use super::samples::SampleChoice;
use super::{Alphabet, Records, display_name, read_records};
use crate::population::{
    Alternative, Naming, NewVariant, Population, PopulationBuilder, Roster, haplotype_number,
};
use crate::search::plain_base;
use crate::sequence::{Genome, GenomeBuilder};

/// Columns that are passed over with one comparison where a row equals the first.
const STRIDE: usize = 32;

/// A longer run of gaps or N is cut at the multiples of this. A row that is mostly missing would
/// otherwise chain all variants into one overlap, which each chunk would have to follow.
const LONG_RUN: usize = 1 << 14;

pub struct Aligned {
    /// The first row, without its gaps.
    pub genome: Genome,
    /// On the unrolled genome, if the rows are circles.
    pub population: Population,
    pub warnings: Vec<String>,
}

/// Reads a path, or standard input for `-`. Errors and warnings name the file.
pub fn read_alignment(path: &Path, selection: &SampleChoice, is_circular: bool) -> Result<Aligned> {
    let mut rows = Rows::new(selection.test());
    let oddities = read_records(path, Alphabet::Dna, &mut rows)?;
    let (genome, population) = rows.finish(selection, is_circular).with_context(|| display_name(path))?;
    Ok(Aligned { genome, population, warnings: Oddities { gap_signs: 0, ..oddities }.warnings(path) })
}

/// Ordered as they follow each other from one base of the reference on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Change {
    /// Bases before it.
    Insertion,
    /// Another base in its place. Each stands alone, so that an occurrence names only those it needs.
    Substitution,
    /// A run of N in its place and the next ones.
    Unknown,
    Deletion,
}

/// One way in which a row differs from the reference.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Difference {
    position: usize,
    change: Change,
    replaced: usize,
    letters: Vec<u8>,
}

/// Holds the first row, and of the others only their differences.
struct Rows<Test> {
    is_chosen: Test,
    names: Vec<Vec<u8>>,
    lengths: Vec<usize>,
    first_row: Vec<u8>,
    /// Chosen rows so far, and whether the current one is among them.
    chosen: usize,
    is_comparing: bool,
    /// Bases of the reference that the current row has passed.
    position: usize,
    growing: Option<Difference>,
    /// With the chosen rows that have each.
    differences: FxHashMap<Difference, Vec<u32>>,
}

impl<Test: Fn(&[u8]) -> bool> Records for Rows<Test> {
    fn start_record(&mut self, name: &[u8]) {
        self.close_difference();
        (self.is_comparing, self.position) = ((self.is_chosen)(name), 0);
        self.chosen += usize::from(self.is_comparing);
        self.names.push(name.to_vec());
        self.lengths.push(0);
    }

    fn push(&mut self, letters: &[u8]) {
        let row = self.lengths.len() - 1;
        let mut column = self.lengths[row];
        self.lengths[row] += letters.len();
        if row == 0 {
            return self.first_row.extend_from_slice(letters);
        }
        // A row that is too long is refused at the end, with its full length.
        if !self.is_comparing || self.lengths[row] > self.first_row.len() {
            return;
        }
        for letters in letters.chunks(STRIDE) {
            let reference = &self.first_row[column..column + letters.len()];
            if letters == reference && self.growing.is_none() {
                // Every gap sign sorts before the letters.
                self.position += reference.iter().filter(|&&letter| letter >= b'A').count();
            } else {
                (column..)
                    .zip(letters)
                    .for_each(|(column, &letter)| self.compare(self.first_row[column], letter));
            }
            column += letters.len();
        }
    }

    fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.names.iter().map(Vec::as_slice)
    }
}

impl<Test> Rows<Test> {
    fn new(is_chosen: Test) -> Self {
        Self {
            is_chosen,
            names: Vec::new(),
            lengths: Vec::new(),
            first_row: Vec::new(),
            chosen: 0,
            is_comparing: false,
            position: 0,
            growing: None,
            differences: FxHashMap::default(),
        }
    }

    /// Takes one column.
    fn compare(&mut self, reference: u8, own: u8) {
        let base_of = |letter: u8| (kind(letter) != Kind::Gap).then(|| plain_base(letter));
        let (reference, own) = (base_of(reference), base_of(own));
        let change = match (reference, own) {
            (None, None) => return,
            _ if reference == own => None,
            (None, _) => Some(Change::Insertion),
            (_, None) => Some(Change::Deletion),
            (_, Some(b'N')) => Some(Change::Unknown),
            _ => Some(Change::Substitution),
        };
        let continues = self.growing.as_ref().is_some_and(|last| {
            let is_cut = last.replaced >= LONG_RUN && self.position.is_multiple_of(LONG_RUN);
            change == Some(last.change) && last.change != Change::Substitution && !is_cut
        });
        if !continues {
            self.close_difference();
        }
        if let Some(change) = change {
            let empty = Difference { position: self.position, change, replaced: 0, letters: Vec::new() };
            let difference = self.growing.get_or_insert(empty);
            difference.replaced += usize::from(reference.is_some());
            difference.letters.extend(own);
        }
        self.position += usize::from(reference.is_some());
    }

    fn close_difference(&mut self) {
        if let Some(difference) = self.growing.take() {
            let carrier = haplotype_number(self.chosen - 1, 0, self.chosen);
            self.differences.entry(difference).or_default().push(carrier as u32);
        }
    }

    fn finish(mut self, selection: &SampleChoice, is_circular: bool) -> Result<(Genome, Population)> {
        self.close_difference();
        let Self { names, lengths, first_row: mut reference, differences, .. } = self;
        let first = names.first().context("it holds no sequence; check the step that wrote it")?;
        if let Some((name, length)) = names.iter().zip(lengths).find(|(_, length)| *length != reference.len())
        {
            bail!(
                "'{}' has {length} columns and '{}' has {}; align the sequences, or leave out --aligned to search each",
                name.escape_ascii(),
                first.escape_ascii(),
                reference.len()
            );
        }
        reference.retain(|&letter| kind(letter) != Kind::Gap);
        ensure!(
            !reference.is_empty() || differences.is_empty(),
            "'{}' is the reference, but has only gaps; put another sequence first",
            first.escape_ascii()
        );
        let mut genome = GenomeBuilder::default();
        genome.start_record(first);
        genome.push(&reference);
        let genome = genome.finish();
        let unrolled = is_circular.then(|| genome.unrolled());
        let searched = unrolled.as_ref().unwrap_or(&genome);

        reference.iter_mut().for_each(|letter| *letter = plain_base(*letter));
        let builder = variants_of(searched, &reference, differences)?;
        let chosen = names.iter().zip(selection.choose(&names)?).filter(|(_, is_chosen)| *is_chosen);
        let samples: Vec<Vec<u8>> = chosen.map(|(name, _)| name.clone()).collect();
        let ploidies = vec![1; samples.len()];
        let population = builder.finish(searched, Roster::new(samples, Naming::Plain, &ploidies))?;
        Ok((genome, population))
    }
}

/// Differences that exclude each other become the alleles of one variant.
fn variants_of(
    genome: &Genome,
    reference: &[u8],
    differences: FxHashMap<Difference, Vec<u32>>,
) -> Result<PopulationBuilder> {
    let (record, mut builder) = (genome.offsets(), PopulationBuilder::default());
    let origin = genome.middle_turns().next().map_or(record.start, |turn| turn.start);
    let stretch = |difference: &Difference| (difference.position, difference.change, difference.replaced);
    let mut differences: Vec<_> = differences.into_iter().collect();
    differences.sort_unstable();
    for alike in differences.chunk_by_mut(|a, b| stretch(&a.0) == stretch(&b.0)) {
        let (position, change, replaced) = stretch(&alike[0].0);
        // As in VCF, an insertion begins with the base before it.
        let start = if change == Change::Insertion { position.saturating_sub(1) } else { position };
        for (difference, _) in alike.iter_mut() {
            difference.letters.splice(..0, reference[start..position].iter().copied());
        }
        let alternatives: Vec<_> = alike
            .iter()
            .map(|(difference, carriers)| Alternative { letters: &difference.letters, carriers })
            .collect();
        let (start, reference) = (origin + start, &reference[start..position + replaced]);
        builder.push(
            &record,
            NewVariant { start, reference, alternatives: &alternatives, ..NewVariant::default() },
        )?;
    }
    Ok(builder)
}
