//! A genome made of sequences that are already in memory.

use super::{Genome, GenomeBuilder};

impl Genome {
    /// With a nameless record for each of `sequences`.
    pub fn nameless<'a>(sequences: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut builder = GenomeBuilder::default();
        for letters in sequences {
            builder.start_record(b"");
            builder.push(letters);
        }
        builder.finish()
    }

    /// The records of all `genomes` in order, each named `label:name` after the label of its genome.
    pub fn joined(genomes: &[Self], labels: &[String]) -> Self {
        let mut builder = GenomeBuilder::default();
        for (genome, label) in genomes.iter().zip(labels) {
            for segment in &genome.segments {
                let name = [label.as_bytes(), genome.name(segment)].join(&b':');
                builder.start_part(&name, segment.skipped, segment.record_length);
                builder.push_from(genome, segment.offsets.clone());
            }
        }
        builder.finish()
    }
}
