//! What each record means.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::calls::Calls;
use super::contigs::Contigs;
use super::ploidy::{PloidyLog, Sampled};
use super::{Format, Record, Tally, Variants};
use crate::input::fields::excerpt;
use crate::input::letters::{Kind, kind};
use crate::population::{Alternative, NewVariant, PopulationBuilder, count_overlaps};
use crate::search::plain_base;
use crate::sequence::{Genome, Ray, Site};

/// The ALT with which a gVCF stands for any allele that it does not list.
const UNSPECIFIED: [&[u8]; 3] = [b"<*>", b"<NON_REF>", b"<X>"];

pub struct Loader<'a> {
    genome: &'a Genome,
    is_pass_only: bool,
    contigs: Contigs<'a>,
    pub calls: Calls,
    log: PloidyLog<'a>,
    builder: PopulationBuilder,
    tally: Tally,
}

/// The kinds of ALT that a record has.
#[derive(Default)]
struct Alternatives {
    /// The numbers of those that are bases.
    spelt: Vec<usize>,
    symbolic: usize,
    has_unspecified: bool,
}

impl<'a> Loader<'a> {
    pub fn new(genome: &'a Genome, is_pass_only: bool) -> Self {
        Self {
            genome,
            is_pass_only,
            contigs: Contigs::new(genome),
            calls: Calls::default(),
            log: PloidyLog::new(genome),
            builder: PopulationBuilder::default(),
            tally: Tally::default(),
        }
    }

    pub fn add(&mut self, record: &mut Record, file: &dyn Format) -> Result<()> {
        let Some(offsets) = self.contigs.offsets_of(&record.contig)? else {
            self.tally.elsewhere += 1;
            return Ok(());
        };
        if record.has_failed && self.is_pass_only {
            self.tally.filtered += 1;
            return Ok(());
        }
        self.calls.begin(record.alleles.len());
        file.read_calls(&mut self.calls)?;
        let Alternatives { mut spelt, symbolic, has_unspecified } = self.sort_out(&mut record.alleles)?;
        self.tally.symbolic_alleles += symbolic;

        let turn = if offsets.is_empty() { 0..0 } else { self.genome.middle_turn_around(offsets.start) };
        if record.position == 0 || record.position == turn.len() as u64 + 1 {
            self.tally.telomeric += 1;
            self.tally.telomeric_alleles += spelt.len();
            return Ok(());
        }
        if spelt.is_empty() && symbolic == 0 && (has_unspecified || file.declared_length().is_some()) {
            self.tally.reference_blocks += 1;
            let length = file.declared_length().unwrap_or(record.alleles[0].len() as u64);
            return self.log_unchecked(record.position, length, &turn);
        }
        let (reference, alternatives) = record.alleles.split_first_mut().context("the record has no REF")?;
        normalize(reference, "REF")?;
        spelt.retain(|&number| alternatives[number - 1] != *reference);
        if spelt.is_empty() && symbolic > 0 {
            self.tally.symbolic += 1;
            return self.log_unchecked(record.position, 1, &turn);
        }

        let start = self.locate(record, &turn)?;
        self.log.push(start..start + record.alleles[0].len(), &self.calls.irregular)?;
        if spelt.is_empty() {
            self.tally.unchanged += 1;
            return Ok(());
        }
        let calls = &self.calls;
        spelt.retain(|&number| calls.samples.is_empty() || !calls.slots(number).is_empty());
        if spelt.is_empty() {
            self.tally.uncarried += 1;
            return Ok(());
        }
        let alternative =
            |&number: &usize| Alternative { letters: &record.alleles[number], carriers: calls.slots(number) };
        self.tally.applied += 1;
        let variant = NewVariant {
            start,
            reference: &record.alleles[0],
            alternatives: &spelt.iter().map(alternative).collect::<Vec<_>>(),
            unphased: &calls.unphased,
            links: &calls.links,
            has_failed: record.has_failed,
        };
        self.builder.push(&offsets, variant)
    }

    fn sort_out(&mut self, alleles: &mut [Vec<u8>]) -> Result<Alternatives> {
        let mut kinds = Alternatives::default();
        for (number, letters) in alleles.iter_mut().enumerate().skip(1) {
            let is_unspecified = UNSPECIFIED.contains(&&letters[..]);
            kinds.has_unspecified |= is_unspecified;
            if is_unspecified || letters == b"." {
                self.calls.count_as_missing(number);
            } else if is_symbolic(letters) {
                kinds.symbolic += 1;
            } else if letters != b"*" {
                normalize(letters, "ALT")?;
                kinds.spelt.push(number);
            }
        }
        Ok(kinds)
    }

    /// Logs the genotypes of a record that spells no bases, as far as it lies on the contig.
    fn log_unchecked(&mut self, position: u64, length: u64, contig: &Range<usize>) -> Result<()> {
        let offset = |before: u64| contig.start + before.min(contig.len() as u64) as usize;
        let offsets = offset(position - 1)..offset((position - 1).saturating_add(length.max(1)));
        self.log.push(offsets, &self.calls.irregular)
    }

    /// The offset of a record whose REF agrees with the contig at `offsets`.
    fn locate(&mut self, record: &Record, offsets: &Range<usize>) -> Result<usize> {
        const CURE: &str = "use the reference, of the same build, that the variants were called on";
        let Record { contig, position, alleles, .. } = record;
        let (contig, reference) = (contig.escape_ascii(), &alleles[0]);
        let before = usize::try_from(position - 1).unwrap_or(usize::MAX);
        let room =
            if self.genome.is_unrolled() { offsets.len() } else { offsets.len().saturating_sub(before) };
        if before >= offsets.len() || reference.len() > room {
            bail!(
                "REF {} at {contig}:{position} lies outside the reference's record of {} bases; {CURE}",
                excerpt(reference),
                offsets.len()
            );
        }
        let start = offsets.start + before;
        let own = || Ray::within(self.genome, Site::at(start), &(start..start + reference.len())).letters();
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

    pub fn finish(self) -> Result<Variants> {
        let Self { genome, contigs, calls, log, builder, tally, .. } = self;
        let mut warnings = contigs.warnings(tally.elsewhere)?;
        let Sampled { roster, coverage, uncalled } = log.finish(calls.samples)?;
        let mut population = builder.finish(genome, roster)?;
        population.coverage = Some(coverage);
        let (overlapping, missing_alleles) = (count_overlaps(genome, &population)?, calls.missing_alleles);

        let mut warn = |count: usize, before: &str, after: &str| {
            warnings.extend((count > 0).then(|| format!("{before} {count} {after}")));
        };
        warn(tally.symbolic_alleles, "skipped", "symbolic alleles or breakends, which spell no bases");
        warn(
            tally.telomeric_alleles,
            "skipped",
            "alleles at position 0 or just past the end of their contig",
        );
        warn(
            tally.unverified,
            "could not check the REF of",
            "records, as the reference has N or an IUPAC code there",
        );
        warn(calls.phased_by_allele, "read", "genotypes as unphased, as PSL and not PS gives their phase");
        if let Some(&(record, samples)) = uncalled.first() {
            let others = match uncalled.len() - 1 {
                0 => String::new(),
                count => format!("; likewise on {count} more contigs"),
            };
            let contig = excerpt(genome.span(record..record + 1).name);
            warnings.push(format!("{samples} of the samples have no called allele on {contig}, and so no haplotype there{others}"));
        }
        Ok(Variants { population, tally: Tally { overlapping, missing_alleles, ..tally }, warnings })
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
