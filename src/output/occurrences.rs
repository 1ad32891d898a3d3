//! The table of `search`: BED6, and five more columns.

use anyhow::Result;

use super::Output;
use super::fields::{append, append_columns};
use crate::population::{AlleleId, Naming, Population};
use crate::search::{Carriers, Occurrence, Pattern};
use crate::sequence::Genome;

const HEADER: &str = "#chrom\tstart\tend\tpattern\tmismatches\tstrand\tsequence\tin_reference\thaplotypes\tcarriers\tvariants\n";

/// Text rendered at a time. A line can name every haplotype, so it is far larger than its record.
const BATCH_BYTES: usize = 8 << 20;

/// About the length of a line, apart from its carriers.
const LINE_BYTES: usize = 128;

pub struct OccurrenceTable<'a> {
    genome: &'a Genome,
    population: &'a Population,
    patterns: &'a [Pattern],
    /// The samples' names as the list of carriers spells them.
    names: Vec<Vec<u8>>,
    lines_per_batch: usize,
}

impl<'a> OccurrenceTable<'a> {
    pub fn new(genome: &'a Genome, population: &'a Population, patterns: &'a [Pattern]) -> Self {
        let names: Vec<Vec<u8>> = population.roster.samples.iter().map(|name| escaped(name)).collect();
        let longest_line = LINE_BYTES + 2 * names.iter().map(|name| name.len() + "#1,".len()).sum::<usize>();
        Self { genome, population, patterns, names, lines_per_batch: BATCH_BYTES.div_ceil(longest_line) }
    }

    pub fn write_header(&self, output: &mut Output) -> Result<()> {
        output.write(HEADER.as_bytes())
    }

    pub fn write(&self, occurrences: &[Occurrence], output: &mut Output) -> Result<()> {
        let mut batches = occurrences.chunks(self.lines_per_batch);
        batches
            .try_for_each(|batch| output.write_records(batch, |occurrence, out| self.render(occurrence, out)))
    }

    /// Appends the line of one occurrence to `out`.
    pub fn render(&self, occurrence: &Occurrence, out: &mut Vec<u8>) {
        let Occurrence { offsets, pattern, strand, mismatches, sequence, alleles, .. } = occurrence;
        let (span, pattern) = (self.genome.span(offsets.clone()), &self.patterns[*pattern].name[..]);
        append_columns!(out, span.name, span.start, span.end, pattern, *mismatches as u64, strand.symbol());
        append_columns!(out, "", &sequence[..], if alleles.is_empty() { "yes" } else { "no" }, "");
        self.append_carriers(occurrence, out);
        if alleles.is_empty() {
            append!(out, "\t.");
        }
        for (index, &id) in alleles.iter().enumerate() {
            out.push(if index == 0 { b'\t' } else { b',' });
            self.append_allele(id, occurrence.inserted_before.filter(|_| index == 0), out);
        }
        out.push(b'\n');
    }

    /// The columns `haplotypes` and `carriers`.
    fn append_carriers(&self, occurrence: &Occurrence, out: &mut Vec<u8>) {
        let roster = &self.population.roster;
        let members = match &occurrence.carriers {
            _ if roster.samples.is_empty() => Vec::new(),
            Carriers::Some(carriers) => roster.members(carriers),
            Carriers::All(0) => Vec::new(),
            Carriers::All(count) => return append_columns!(out, *count as u64, b'*'),
        };
        append!(out, members.len() as u64, if members.is_empty() { "\t." } else { "" });
        for (index, (sample, copy)) in members.into_iter().enumerate() {
            append!(out, if index == 0 { b'\t' } else { b',' }, &self.names[sample][..]);
            match (roster.naming, copy) {
                (Naming::Plain, _) => {}
                (Naming::Numbered, Some(copy)) => append!(out, b'#', copy as u64 + 1),
                (Naming::Numbered, None) => append!(out, "#?"),
            }
        }
    }

    /// `POS:REF>ALT`, and `@N` if the occurrence starts at an inserted base, the Nth of ALT.
    fn append_allele(&self, id: AlleleId, inserted_before: Option<usize>, out: &mut Vec<u8>) {
        let Self { genome, population, .. } = self;
        let (offsets, allele) = (population.variants()[id.variant].offsets(), population.allele(id));
        let mut reference = Vec::new();
        genome.append_upper_case(offsets.clone(), &mut reference);
        let (lead, after) = (allele.replaced.start - offsets.start, allele.replaced.end - offsets.start);
        let alternative = [&reference[..lead], allele.bases, &reference[after..]].concat();
        let position = genome.span(offsets.start..offsets.start + 1).start.one_based();
        append!(out, position, b':', or_dash(&reference), b'>', or_dash(&alternative));
        if let Some(before) = inserted_before {
            append!(out, b'@', (lead + before + 1) as u64);
        }
    }
}

fn or_dash(letters: &[u8]) -> &[u8] {
    if letters.is_empty() { b"-" } else { letters }
}

/// Percent-encodes what would be read as the list's own signs, or as an escape.
fn escaped(name: &[u8]) -> Vec<u8> {
    let is_sign = |byte: u8| b",%".contains(&byte) || matches!(name, b"*" | b".");
    let spell = |&byte: &u8| if is_sign(byte) { format!("%{byte:02X}").into_bytes() } else { vec![byte] };
    name.iter().flat_map(spell).collect()
}
