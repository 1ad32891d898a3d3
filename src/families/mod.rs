//! `families`: a library of a genome's transposons, from the genome alone.
//!
//! A *family* is a stretch of DNA with so many copies outside tandem arrays. It *ends* where the flanks of its
//! copies become unrelated. Its consensus is the majority of its closest copies, column by column.
//!
//! Which families are found is heuristic. From the word with the most copies down ([`seeds`]), a [`draft`] grows
//! until its copies' [`flanks`] part. Its [`evidence`] gives the [`class`], and tells a transposon from the
//! [`host`]'s own repeats. An [`element`] then takes its copies from the seeds that follow. Nothing depends on
//! the number of threads.

mod census;
mod claims;
mod class;
mod discover;
mod draft;
mod element;
mod evidence;
mod family;
mod flanks;
mod guide;
mod host;
mod index;
mod joins;
mod known;
mod likeness;
mod loci;
mod redundant;
mod row;
mod satellites;
mod search;
mod seeds;
mod stretches;
mod structure;
mod target_site;
#[cfg(test)]
mod tests;

use anyhow::Result;

pub use element::TerminalRepeat;
pub use family::Family;
pub use loci::Pangenome;
pub use row::Row;
pub use target_site::TargetSite;

use crate::annotate::Library;
use crate::run::Progress;
use crate::sequence::{Genome, Intervals};
use crate::tandem::{self, Model, Repeat, tandem};
use element::Element;
use index::GenomeIndex;

pub const BYTES_PER_THREAD: usize = 40_000_000;

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub min_copies: usize,
    pub skip_lowercase: bool,
    /// No copy is counted there.
    pub excluded: &'a Intervals,
    /// Curated entries, for their classes.
    pub known: Option<&'a Library>,
}

impl Options<'_> {
    pub const MIN_COPIES: usize = 3;
}

/// The memory that a search takes, beside the genome and the threads.
pub fn bytes(genome: &Genome) -> usize {
    // Seeds, and later the copies that are counted, take up to half a byte a base in a repetitive genome.
    GenomeIndex::bytes(genome) + genome.known_count() / 2
}

/// Ordered by the bases that they cover.
pub fn families(genome: &Genome, options: Options, progress: &Progress) -> Result<Vec<Family>> {
    let (arrays, long_arrays) = arrays(genome, options, progress)?;
    let lowercase = if options.skip_lowercase { genome.lowercase() } else { &Intervals::EMPTY };
    let excluded =
        Intervals::union([&arrays, lowercase, options.excluded].into_iter().flat_map(Intervals::iter));
    progress.begin("indexing", 0);
    let index = GenomeIndex::new(genome, &excluded)?;

    // A stricter limit only picks among the same families.
    let elements = discover::discover(&index, options.min_copies.min(Options::MIN_COPIES), progress);
    let elements = redundant::without_redundant(elements)?;
    let mut elements = Vec::from_iter(elements.into_iter().map(Element::into_entries));
    census::count(&mut elements, &index, progress);
    elements.retain(|parts| census::insertions(parts) >= options.min_copies);

    let satellites = satellites::satellites(long_arrays, genome, options.min_copies)?;
    elements.extend(satellites.into_iter().map(|satellite| vec![satellite]));
    if let Some(known) = options.known {
        known::name_known(&mut elements, known)?;
    }
    Ok(family::in_order(elements))
}

/// The bases of all tandem arrays, and those arrays that are satellites.
fn arrays(genome: &Genome, options: Options, progress: &Progress) -> Result<(Intervals, Vec<Repeat>)> {
    let (mut bases, mut satellites) = (Intervals::default(), Vec::new());
    let search = tandem::Options { skip_lowercase: options.skip_lowercase, ..Model::Arrays.options() };
    tandem(genome, &search, genome.offsets(), progress, |_, arrays| {
        arrays.iter().for_each(|array| bases.push(array.offsets.clone()));
        let counted = arrays
            .iter()
            .filter(|array| !options.excluded.contains(array.offsets.start.midpoint(array.offsets.end)));
        satellites.extend(counted.filter(|array| satellites::is_satellite(array)).cloned());
        Ok(())
    })?;
    Ok((bases, satellites))
}
