//! The definition of the output, as code: write out every haplotype under every phasing, and try
//! every pattern at each of its bases.

use std::collections::{BTreeMap, BTreeSet};

use crate::testing::reverse_complement;

#[derive(Clone, Debug)]
pub struct Genotype {
    pub alleles: [usize; 2],
    pub is_phased: bool,
}

#[derive(Clone, Debug)]
pub struct Record {
    /// From 0.
    pub position: usize,
    /// REF, then each ALT.
    pub alleles: Vec<String>,
    pub genotypes: Vec<Genotype>,
}

#[derive(Clone, Debug)]
pub struct Contig {
    pub letters: String,
    /// Sorted.
    pub records: Vec<Record>,
}

/// The indices of a record and of one of its alleles.
type Allele = (usize, usize);

/// A position, and for an inserted base its allele and its index in ALT.
type Place = (usize, Option<(Allele, usize)>);

struct Base {
    letter: u8,
    place: Place,
    allele: Option<Allele>,
    /// The deletions just before it.
    deletions: Vec<Allele>,
}

impl Contig {
    /// The haplotype that has the allele `chosen[i]` of each record.
    fn spell(&self, chosen: &[usize]) -> Vec<Base> {
        let (mut bases, mut deletions) = (Vec::new(), Vec::new());
        let mut push = |letter: u8, place: Place, allele: Option<Allele>, deletions: &mut Vec<Allele>| {
            bases.push(Base { letter, place, allele, deletions: std::mem::take(deletions) });
        };
        let (letters, mut copied) = (self.letters.as_bytes(), 0);
        let (mut taken, mut after_insertion) = (0, false);
        for (index, (record, &number)) in self.records.iter().zip(chosen).enumerate() {
            let (reference, alternative) = (record.alleles[0].as_bytes(), record.alleles[number].as_bytes());
            if alternative == reference || alternative == b"*" {
                continue;
            }
            let (lead, old, new) = trimmed(reference, alternative);
            let is_anchored_indel = lead > 0 && (old.is_empty() || new.is_empty());
            let shares_anchor_only = record.position + 1 == taken && is_anchored_indel && !after_insertion;
            if record.position < taken && !shares_anchor_only {
                continue;
            }
            (taken, after_insertion) = (record.position + reference.len(), new.len() > old.len());

            let (start, allele) = (record.position + lead, (index, number));
            (copied..start)
                .for_each(|position| push(letters[position], (position, None), None, &mut deletions));
            copied = start + old.len();
            for (rank, &letter) in new.iter().enumerate() {
                let inserted = (copied.saturating_sub(1), Some((allele, lead + rank)));
                push(
                    letter,
                    if rank < old.len() { (start + rank, None) } else { inserted },
                    Some(allele),
                    &mut deletions,
                );
            }
            deletions.extend(new.is_empty().then_some(allele));
        }
        (copied..letters.len())
            .for_each(|position| push(letters[position], (position, None), None, &mut deletions));
        bases
    }

    pub fn haplotype(&self, chosen: &[usize]) -> String {
        self.spell(chosen).iter().map(|base| char::from(base.letter)).collect()
    }

    /// Each way to pick one of the `options` at every record.
    fn haplotypes(&self, options: impl Fn(&Record) -> Vec<usize>) -> Vec<Vec<Base>> {
        let mut picks = vec![Vec::new()];
        for options in self.records.iter().map(options) {
            let longer = |pick: &Vec<usize>| {
                options.iter().map(|&next| [&pick[..], &[next]].concat()).collect::<Vec<_>>()
            };
            picks = picks.iter().flat_map(longer).collect();
        }
        picks.iter().map(|chosen| self.spell(chosen)).collect()
    }

    fn label(&self, (record, number): Allele) -> String {
        let Record { position, alleles, .. } = &self.records[record];
        format!("{}:{}>{}", position + 1, alleles[0], alleles[number])
    }
}

/// How many letters are cut from the start of two alleles, and what is left of each.
fn trimmed<'a>(mut old: &'a [u8], mut new: &'a [u8]) -> (usize, &'a [u8], &'a [u8]) {
    let mut lead = usize::from(old[0] == new[0]);
    (old, new) = (&old[lead..], &new[lead..]);
    while !old.is_empty() && old.last() == new.last() {
        (old, new) = (&old[..old.len() - 1], &new[..new.len() - 1]);
    }
    while !old.is_empty() && old.first() == new.first() {
        (lead, old, new) = (lead + 1, &old[1..], &new[1..]);
    }
    (lead, old, new)
}

fn accepts(code: u8, letter: u8) -> bool {
    let codes = [
        "AA", "CC", "GG", "TT", "RAG", "YCT", "SCG", "WAT", "KGT", "MAC", "BCGT", "DAGT", "HACT", "VACG",
        "NACGT",
    ];
    codes.map(str::as_bytes).iter().any(|entry| entry[0] == code && entry[1..].contains(&letter))
}

/// What makes an occurrence distinct: its place, pattern, strand, and spelling.
type Key = (Place, usize, char, Vec<u8>);

/// One way to spell an occurrence. The least is the one reported.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Reading {
    allele_count: usize,
    alleles: Vec<Allele>,
    end: usize,
    mismatches: usize,
    sequence: Vec<u8>,
}

pub struct Search<'a> {
    pub samples: usize,
    pub patterns: &'a [String],
    pub max_mismatches: usize,
}

impl Search<'_> {
    fn readings(&self, bases: &[Base]) -> Vec<(Key, Reading)> {
        let mut found = Vec::new();
        for (index, pattern) in self.patterns.iter().enumerate() {
            for window in bases.windows(pattern.len()) {
                let forward: Vec<u8> = window.iter().map(|base| base.letter).collect();
                for (strand, sequence) in [('-', reverse_complement(&forward)), ('+', forward)] {
                    let masked =
                        |(&letter, code): (&u8, u8)| if accepts(code, letter) { b'=' } else { letter };
                    let differences: Vec<u8> = sequence.iter().zip(pattern.bytes()).map(masked).collect();
                    let mismatches = differences.iter().filter(|&&letter| letter != b'=').count();
                    if mismatches > self.max_mismatches {
                        continue;
                    }
                    let crossed = window[1..].iter().flat_map(|base| base.deletions.clone());
                    let alleles: BTreeSet<_> =
                        window.iter().filter_map(|base| base.allele).chain(crossed).collect();
                    let (allele_count, end) = (alleles.len(), window[window.len() - 1].place.0 + 1);
                    let key = (
                        window[0].place,
                        index,
                        strand,
                        if self.samples == 0 { differences } else { sequence.clone() },
                    );
                    found.push((
                        key,
                        Reading { allele_count, alleles: Vec::from_iter(alleles), end, mismatches, sequence },
                    ));
                }
            }
        }
        found
    }

    /// The lines for one contig, in no particular order. The samples are named `s0`, `s1` and so on.
    pub fn lines(&self, name: &str, contig: &Contig) -> Vec<String> {
        let mut simplest = BTreeMap::<Key, Reading>::new();
        // For each occurrence in some of `haplotypes`, whether it is in all of them.
        let mut note = |haplotypes: Vec<Vec<Base>>| {
            let mut counts = BTreeMap::<Key, usize>::new();
            for (key, reading) in haplotypes.iter().flat_map(|bases| self.readings(bases)) {
                *counts.entry(key.clone()).or_default() += 1;
                let known = simplest.entry(key).or_insert_with(|| reading.clone());
                *known = reading.min(known.clone());
            }
            counts.into_iter().map(|(key, count)| (key, count == haplotypes.len())).collect::<Vec<_>>()
        };
        note(
            contig
                .haplotypes(|record| (0..if self.samples == 0 { record.alleles.len() } else { 1 }).collect()),
        );

        let mut carriers = BTreeMap::<Key, BTreeSet<String>>::new();
        for (sample, copy) in (0..self.samples).flat_map(|sample| [(sample, 0), (sample, 1)]) {
            let options = |record: &Record| match record.genotypes[sample] {
                Genotype { alleles: [a, b], is_phased: false } if a != b => vec![a, b],
                Genotype { alleles, .. } => vec![alleles[copy]],
            };
            for (key, is_sure) in note(contig.haplotypes(options)) {
                let carrier =
                    if is_sure { format!("s{sample}#{}", copy + 1) } else { format!("s{sample}#?") };
                carriers.entry(key).or_default().insert(carrier);
            }
        }

        let line = |(key, reading): (Key, Reading)| {
            let carriers = Vec::from_iter(carriers.remove(&key).unwrap_or_default());
            let ((start, inserted), pattern, strand, _) = key;
            let Reading { alleles, end, mismatches, sequence, .. } = reading;
            let listed = match carriers.join(",") {
                none if none.is_empty() => ".".into(),
                all if carriers.len() == 2 * self.samples && !all.contains('?') => "*".into(),
                some => some,
            };
            let mut labels: Vec<String> = alleles.iter().map(|&allele| contig.label(allele)).collect();
            inserted.inspect(|(_, index)| labels[0] += &format!("@{}", index + 1));
            let (in_reference, labels) =
                if labels.is_empty() { ("yes", ".".into()) } else { ("no", labels.join(",")) };
            let (sequence, count) = (sequence.escape_ascii(), carriers.len());
            format!(
                "{name} {start} {end} p{pattern} {mismatches} {strand} {sequence} {in_reference} {count} {listed} {labels}"
            )
        };
        simplest.into_iter().map(line).collect()
    }
}
