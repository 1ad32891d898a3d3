//! Reading VCF or BCF into a [`Population`].
//!
//! [`vcf`] and [`bcf`] only split a file into records and genotypes. What those mean is decided once
//! for both: by [`loader`] for a record, [`calls`] for its genotypes, and [`ploidy`] for all together.

mod bcf;
mod calls;
mod contigs;
mod loader;
mod ploidy;
#[cfg(test)]
mod tests;
mod vcf;

use std::path::Path;

use anyhow::{Context, Result};

use super::read_ahead::read_ahead;
use super::samples::SampleChoice;
use super::{Bytes, display_name, open, peek};
use crate::population::Population;
use crate::sequence::Genome;
use calls::Calls;
use loader::Loader;

/// What became of the records. The first eight counts add up to all of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub applied: usize,
    /// None of the chosen samples has an ALT.
    pub uncarried: usize,
    /// No ALT changes a base: `.`, `*`, or the same as REF.
    pub unchanged: usize,
    /// The only ALTs that would are symbolic, or breakends.
    pub symbolic: usize,
    /// A gVCF's stretches without a variant.
    pub reference_blocks: usize,
    /// At position 0, or one past the end.
    pub telomeric: usize,
    /// Left out for their FILTER.
    pub filtered: usize,
    /// On a contig that the reference lacks.
    pub elsewhere: usize,

    /// Applied records that give way to an earlier one on some haplotype.
    pub overlapping: usize,
    pub symbolic_alleles: usize,
    pub telomeric_alleles: usize,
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
    /// REF, then each ALT. There is at least one, which may be `.`.
    alleles: Vec<Vec<u8>>,
    /// Its FILTER is neither PASS nor missing.
    has_failed: bool,
}

/// A file whose header has been read.
trait Format {
    fn samples(&self) -> &[Vec<u8>];
    /// Returns false at the end of the file.
    fn read_record(&mut self, record: &mut Record) -> Result<bool>;
    /// The bases that the last record spans, if its END says that they are more than those of its REF.
    fn declared_length(&self) -> Option<u64>;
    /// The genotypes of the last record.
    fn read_calls(&self, calls: &mut Calls) -> Result<()>;
    /// Where the last record is, for a message.
    fn place(&self) -> String;
}

/// What messages call the files together.
pub fn variants_name(paths: &[impl AsRef<Path>]) -> String {
    match paths {
        [path] => display_name(path.as_ref()),
        _ => format!("the {} files of variants", paths.len()),
    }
}

/// Reads paths, or standard input for `-`, as one file. Errors and warnings name the file.
pub fn read_variants(
    paths: &[impl AsRef<Path>],
    genome: &Genome,
    selection: &SampleChoice,
    is_pass_only: bool,
) -> Result<Variants> {
    let (mut loader, mut earlier) = (Loader::new(genome, is_pass_only), None);
    for path in paths.iter().map(AsRef::as_ref) {
        let read =
            open(path).and_then(|bytes| load(read_ahead(bytes)?, selection, earlier.as_deref(), &mut loader));
        read.with_context(|| display_name(path))?;
        earlier.get_or_insert_with(|| display_name(path));
    }
    let name = variants_name(paths);
    let mut variants = loader.finish().with_context(|| name.clone())?;
    variants.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
    Ok(variants)
}

/// `earlier` names a file that `loader` has read already.
fn load(bytes: Bytes, selection: &SampleChoice, earlier: Option<&str>, loader: &mut Loader) -> Result<()> {
    let (head, bytes) = peek(bytes, bcf::MAGIC.len())?;
    let mut file: Box<dyn Format> = if head == bcf::MAGIC {
        Box::new(bcf::Reader::new(bytes)?)
    } else {
        Box::new(vcf::Reader::new(bytes)?)
    };
    loader.calls.open(file.samples(), selection, earlier)?;
    let mut record = Record::default();
    while file.read_record(&mut record).with_context(|| file.place())? {
        loader.add(&mut record, &*file).with_context(|| file.place())?;
    }
    Ok(())
}
