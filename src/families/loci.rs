//! Several genomes as one, in which a locus that they share counts once.

use anyhow::Result;

use crate::extend::{Alignment, Block};
use crate::find::{self, Selection, find};
use crate::run::{Budget, Progress};
use crate::sequence::{Genome, Inputs, Intervals};

/// An alignment of this length is longer than a transposon, so it joins one locus of two genomes.
const LOCUS_LENGTH: usize = 20_000;

/// So does one that has this share of a contig.
const LOCUS_SHARE: f64 = 0.8;

pub struct Pangenome {
    pub genome: Genome,
    /// What an earlier genome has at the same locus. An insertion is a gap of that alignment, and is not in here.
    pub shared: Intervals,
}

impl Pangenome {
    /// Each genome's label goes before the names of its records.
    pub fn new(genomes: &[Genome], labels: &[String], budget: Budget, progress: &Progress) -> Result<Self> {
        let selection = Selection::Best { candidates: find::Options::MAX_COPIES };
        let (options, mut shared) =
            (find::Options { selection, ..find::Preset::Default.options() }, Vec::new());
        for (number, query) in genomes.iter().enumerate().skip(1) {
            let earlier = Genome::joined(&genomes[..number], labels);
            let (inputs, shift) = (Inputs::new(&earlier, Some(query)), earlier.offsets().len());
            find(inputs, &find::Plan::new(inputs, &options, budget)?, query.offsets(), progress, |pairs| {
                for pair in pairs.iter().filter(|pair| is_one_locus(pair, inputs)) {
                    let (query, target) = (pair.query_offsets(), pair.target_offsets());
                    let parts = Block { query, target, strand: pair.start.strand() }.solid_parts(&pair.cigar);
                    shared.extend(parts.iter().map(|part| part.query.start + shift..part.query.end + shift));
                }
                Ok(())
            })?;
        }
        Ok(Self { genome: Genome::joined(genomes, labels), shared: Intervals::union(shared.into_iter()) })
    }
}

fn is_one_locus(pair: &Alignment, inputs: Inputs) -> bool {
    let sides = [(pair.query_offsets(), inputs.query), (pair.target_offsets(), inputs.target)];
    sides.iter().any(|(offsets, genome)| {
        let record = genome.record_around(offsets.start);
        offsets.len() >= LOCUS_LENGTH || offsets.len() as f64 >= LOCUS_SHARE * record.len() as f64
    })
}
