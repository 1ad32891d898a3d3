//! Matching a VCF's contigs with the records of the reference.

use std::ops::Range;

use anyhow::{Result, bail, ensure};
use rustc_hash::FxHashMap;

use crate::input::fields::excerpt;
use crate::sequence::Genome;

/// Names that a message lists.
const EXAMPLES: usize = 3;

pub struct Contigs<'a> {
    records: Vec<(&'a [u8], Range<usize>)>,
    by_bare_name: FxHashMap<&'a [u8], Vec<usize>>,
    /// The contigs met so far, each with its record if it has one.
    met: FxHashMap<Vec<u8>, Option<usize>>,
    /// The contig of each record that has one.
    spellings: FxHashMap<usize, Vec<u8>>,
}

impl<'a> Contigs<'a> {
    pub fn new(genome: &'a Genome) -> Self {
        let records: Vec<_> = genome.records().collect();
        let mut by_bare_name = FxHashMap::<_, Vec<_>>::default();
        for (record, (name, _)) in records.iter().enumerate() {
            by_bare_name.entry(bare(name)).or_default().push(record);
        }
        Self { records, by_bare_name, met: FxHashMap::default(), spellings: FxHashMap::default() }
    }

    /// The offsets of the record that `contig` names, if any does.
    pub fn offsets_of(&mut self, contig: &[u8]) -> Result<Option<Range<usize>>> {
        let record = match self.met.get(contig) {
            Some(&record) => record,
            None => self.meet(contig)?,
        };
        Ok(record.map(|record| self.records[record].1.clone()))
    }

    fn meet(&mut self, contig: &[u8]) -> Result<Option<usize>> {
        let alike = self.by_bare_name.get(bare(contig)).map_or(&[][..], Vec::as_slice);
        let name = |record: usize| self.records[record].0;
        let record = match (alike.iter().find(|&&record| name(record) == contig), alike) {
            (Some(&record), _) | (None, &[record]) => Some(record),
            (None, []) => None,
            (None, _) => bail!(
                "contig {} could be any of {} in the reference; rename it (bcftools annotate --rename-chrs)",
                excerpt(contig),
                list(alike.iter().map(|&record| name(record)))
            ),
        };
        if let Some(other) = record.and_then(|record| self.spellings.insert(record, contig.to_vec())) {
            bail!(
                "contigs {} and {} would be the same record of the reference; give them one name",
                excerpt(&other),
                excerpt(contig)
            );
        }
        self.met.insert(contig.to_vec(), record);
        Ok(record)
    }

    /// Fails if there were records, `skipped` of them, and the reference had the contig of none.
    pub fn warnings(&self, skipped: usize) -> Result<Vec<String>> {
        let mut unknown: Vec<&[u8]> =
            self.met.iter().filter(|(_, record)| record.is_none()).map(|(contig, _)| &contig[..]).collect();
        unknown.sort_unstable();
        let unknown = list(unknown.into_iter());
        ensure!(
            skipped == 0 || !self.spellings.is_empty(),
            "no contig in common: the variants lie on {unknown}, and the reference has {}; \
             rename one side (bcftools annotate --rename-chrs), or use the matching reference",
            list(self.records.iter().map(|(name, _)| *name))
        );

        let mut warnings = Vec::new();
        let renamed = self.spellings.iter().filter(|(record, contig)| self.records[**record].0 != *contig);
        if let Some((&record, contig)) = renamed.clone().min() {
            let (contig, name) = (excerpt(contig), excerpt(self.records[record].0));
            let others = match renamed.count() - 1 {
                0 => String::new(),
                count => format!(", and likewise {count} more"),
            };
            warnings.push(format!("took contig {contig} for the reference's {name}{others}"));
        }
        if skipped > 0 {
            warnings
                .push(format!("skipped {skipped} records on contigs that the reference lacks: {unknown}"));
        }
        Ok(warnings)
    }
}

/// `20` for `chr20` and `Chr20`.
fn bare(name: &[u8]) -> &[u8] {
    name.split_at_checked(3)
        .filter(|(prefix, _)| prefix.eq_ignore_ascii_case(b"chr"))
        .map_or(name, |(_, rest)| rest)
}

fn list<'a>(names: impl ExactSizeIterator<Item = &'a [u8]>) -> String {
    let more = names.len().saturating_sub(EXAMPLES);
    let shown = names.take(EXAMPLES).map(excerpt).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}
