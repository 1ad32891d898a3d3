//! Reading VCF or BCF into a [`Population`].
//!
//! [`vcf`] and [`bcf`] only split a file into records and genotypes. What those mean is decided here,
//! once for both.

mod bcf;
mod calls;
mod contigs;
#[cfg(test)]
mod tests;
mod vcf;

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::fields::excerpt;
use super::letters::{Kind, kind};
use super::read_ahead::read_ahead;
use super::samples::Selection;
use super::{Bytes, display_name, open, peek};
use crate::search::{Alternative, Population, PopulationBuilder, count_overlaps, plain_base};
use crate::sequence::{Genome, Ray, Site};
use calls::Calls;
use contigs::Contigs;

/// What became of a file's records. The first five counts add up to all of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub applied: usize,
    /// None of the chosen samples has an ALT.
    pub uncarried: usize,
    /// No ALT changes a base: `.`, `*`, or the same as REF.
    pub unchanged: usize,
    /// The only ALTs that would are symbolic, or breakends.
    pub symbolic: usize,
    /// On a contig that the reference lacks.
    pub elsewhere: usize,

    /// Applied records that give way to an earlier one on some haplotype.
    pub overlapping: usize,
    pub symbolic_alleles: usize,
    pub missing_alleles: usize,
    /// Records whose REF has a base where the reference has none that is known.
    pub unverified: usize,
}

pub struct Variants {
    pub population: Population,
    pub tally: Tally,
    pub warnings: Vec<String>,
}

/// The fixed columns that matter.
#[derive(Default)]
struct Record {
    contig: Vec<u8>,
    /// From 1.
    position: u64,
    /// REF, then each ALT.
    alleles: Vec<Vec<u8>>,
}

/// A file whose header has been read.
trait Format {
    fn samples(&self) -> &[Vec<u8>];
    /// Returns false at the end of the file.
    fn read_record(&mut self, record: &mut Record) -> Result<bool>;
    /// The genotypes of the last record.
    fn read_calls(&self, calls: &mut Calls) -> Result<()>;
    /// Where the last record is, for a message.
    fn place(&self) -> String;
}

/// Reads a path, or standard input for `-`. Errors and warnings name the file.
pub fn read_variants(path: &Path, genome: &Genome, selection: &Selection) -> Result<Variants> {
    let name = display_name(path);
    let read = open(path).and_then(|bytes| parse(read_ahead(bytes)?, genome, selection));
    let mut variants = read.with_context(|| name.clone())?;
    variants.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
    Ok(variants)
}

fn parse(bytes: Bytes, genome: &Genome, selection: &Selection) -> Result<Variants> {
    let (head, bytes) = peek(bytes, bcf::MAGIC.len())?;
    let mut file: Box<dyn Format> = if head == bcf::MAGIC {
        Box::new(bcf::Reader::new(bytes)?)
    } else {
        Box::new(vcf::Reader::new(bytes)?)
    };
    let (calls, builder) = (Calls::new(file.samples(), selection)?, PopulationBuilder::default());
    let mut loader =
        Loader { genome, contigs: Contigs::new(genome), calls, builder, tally: Tally::default() };
    let mut record = Record::default();
    while file.read_record(&mut record).with_context(|| file.place())? {
        loader.add(&mut record, &*file).with_context(|| file.place())?;
    }
    loader.finish()
}

struct Loader<'a> {
    genome: &'a Genome,
    contigs: Contigs<'a>,
    calls: Calls,
    builder: PopulationBuilder,
    tally: Tally,
}

impl Loader<'_> {
    fn add(&mut self, record: &mut Record, file: &dyn Format) -> Result<()> {
        let Some(offsets) = self.contigs.offsets_of(&record.contig)? else {
            self.tally.elsewhere += 1;
            return Ok(());
        };
        self.calls.begin(offsets.start, record.alleles.len());
        file.read_calls(&mut self.calls)?;
        self.tally.missing_alleles += self.calls.end();

        let (reference, alternatives) = record.alleles.split_first_mut().context("the record has no REF")?;
        let (mut changes, mut symbolic) = (Vec::new(), 0);
        normalize(reference, "REF")?;
        for (number, letters) in (1..).zip(alternatives) {
            if is_symbolic(letters) {
                symbolic += 1;
            } else if !matches!(letters[..], [b'*' | b'.']) {
                normalize(letters, "ALT")?;
                changes.extend((letters != reference).then_some(number));
            }
        }
        self.tally.symbolic_alleles += symbolic;
        if changes.is_empty() && symbolic > 0 {
            self.tally.symbolic += 1;
            return Ok(());
        }

        let start = self.locate(record, &offsets)?;
        if changes.is_empty() {
            self.tally.unchanged += 1;
            return Ok(());
        }
        changes.retain(|&number| !self.calls.has_samples() || !self.calls.carriers(number).is_empty());
        if changes.is_empty() {
            self.tally.uncarried += 1;
            return Ok(());
        }
        self.calls.keep_only(&changes);
        let alternative = |&number: &usize| Alternative {
            letters: &record.alleles[number],
            carriers: self.calls.carriers(number),
        };
        let alternatives: Vec<_> = changes.iter().map(alternative).collect();
        self.tally.applied += 1;
        self.builder.push(&offsets, start, &record.alleles[0], &alternatives, self.calls.carriers(0))
    }

    /// The offset of a record whose REF agrees with the contig at `offsets`.
    fn locate(&mut self, record: &Record, offsets: &Range<usize>) -> Result<usize> {
        const CURE: &str = "use the reference, of the same build, that the variants were called on";
        let Record { contig, position, alleles } = record;
        let (contig, reference) = (contig.escape_ascii(), &alleles[0]);
        let turn = if offsets.is_empty() { 0..0 } else { self.genome.middle_turn_around(offsets.start) };
        let fits = |&before: &u64| {
            let room = if self.genome.is_unrolled() { turn.len() } else { turn.len() - before as usize };
            reference.len() <= room
        };
        let Some(before) = position.checked_sub(1).filter(|&before| before < turn.len() as u64).filter(fits)
        else {
            bail!(
                "REF {} at {contig}:{position} lies outside the reference's record of {} bases; {CURE}",
                excerpt(reference),
                turn.len()
            );
        };
        let start = turn.start + before as usize;
        let own = || Ray::within(self.genome, start as Site, &(start..start + reference.len())).letters();
        if !own().eq(reference.iter().copied()) {
            ensure!(
                own().zip(reference).all(|(own, &letter)| own == letter || own == b'N'),
                "REF at {contig}:{position} is {}, but the reference has {}; {CURE}",
                excerpt(reference),
                excerpt(&own().collect::<Vec<_>>())
            );
            self.tally.unverified += 1;
        }
        Ok(start)
    }

    fn finish(self) -> Result<Variants> {
        let mut warnings = self.contigs.warnings(self.tally.elsewhere)?;
        let population = self.builder.finish(self.genome, self.calls.into_roster());
        let tally = Tally { overlapping: count_overlaps(self.genome, &population)?, ..self.tally };
        let Tally { symbolic_alleles, unverified, .. } = tally;
        if symbolic_alleles > 0 {
            warnings.push(format!(
                "skipped {symbolic_alleles} symbolic alleles or breakends, which spell no bases"
            ));
        }
        if unverified > 0 {
            warnings.push(format!(
                "could not check the REF of {unverified} records, as the reference has N or an IUPAC code there"
            ));
        }
        Ok(Variants { population, tally, warnings })
    }
}

/// `<DEL>`, `G]17:198982]`, `.A` and their like.
fn is_symbolic(allele: &[u8]) -> bool {
    allele.iter().any(|letter| b"<[]".contains(letter)) || matches!(allele, [b'.', _, ..] | [_, .., b'.'])
}

fn normalize(allele: &mut [u8], column: &str) -> Result<()> {
    ensure!(
        !allele.is_empty() && allele.iter().all(|&letter| kind(letter) == Kind::Base),
        "{column} '{}' is not made of bases; an indel is written with the base before it, as in AC and A",
        excerpt(allele)
    );
    allele.iter_mut().for_each(|letter| *letter = plain_base(*letter));
    Ok(())
}
