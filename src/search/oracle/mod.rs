//! The definition of the output, as code: write out every haplotype under every phasing, and try
//! every pattern at each of its bases.

mod phasings;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::testing::reverse_complement;
use phasings::{Phasing, ploidy_over};

#[derive(Clone, Debug)]
pub struct Genotype {
    /// `None` is missing.
    pub alleles: Vec<Option<usize>>,
    pub is_phased: Vec<bool>,
    pub phase_set: Option<u32>,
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
    /// For each sample, on a contig without records.
    pub ploidies: Vec<usize>,
    pub patterns: &'a [String],
    /// Before and after each pattern.
    pub pam: [&'a str; 2],
    pub max_mismatches: usize,
}

impl Search<'_> {
    fn readings(&self, bases: &[Base]) -> Vec<(Key, Reading)> {
        let mut found = Vec::new();
        for (index, pattern) in self.patterns.iter().enumerate() {
            let guide = self.pam[0].len()..self.pam[0].len() + pattern.len();
            let pattern = [self.pam[0], pattern, self.pam[1]].concat();
            for window in bases.windows(pattern.len()) {
                let forward: Vec<u8> = window.iter().map(|base| base.letter).collect();
                for (strand, sequence) in [('-', reverse_complement(&forward)), ('+', forward)] {
                    let masked =
                        |(&letter, code): (&u8, u8)| if accepts(code, letter) { b'=' } else { letter };
                    let differences: Vec<u8> = sequence.iter().zip(pattern.bytes()).map(masked).collect();
                    let mismatches = differences.iter().filter(|&&letter| letter != b'=').count();
                    let mut pam = differences[..guide.start].iter().chain(&differences[guide.end..]);
                    if mismatches > self.max_mismatches || pam.any(|&letter| letter != b'=') {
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
                        if self.ploidies.is_empty() { differences } else { sequence.clone() },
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

    /// The least and the most haplotypes that a sample can have over `positions`.
    fn ploidy(&self, contig: &Contig, sample: usize, positions: Range<usize>) -> [usize; 2] {
        if contig.records.is_empty() {
            [self.ploidies[sample]; 2]
        } else {
            ploidy_over(&contig.ploidies(sample), positions)
        }
    }

    /// The lines for one contig, in no particular order. The samples are named `s0`, `s1` and so on.
    pub fn lines(&self, name: &str, contig: &Contig) -> Vec<String> {
        let (mut simplest, samples) = (BTreeMap::<Key, Reading>::new(), self.ploidies.len());
        let mut note = |(key, reading): &(Key, Reading)| {
            let known = simplest.entry(key.clone()).or_insert_with(|| reading.clone());
            *known = reading.min(known).clone();
        };
        for bases in
            contig.haplotypes(|record| (0..if samples == 0 { record.alleles.len() } else { 1 }).collect())
        {
            self.readings(&bases).iter().for_each(&mut note);
        }

        // For each sample and occurrence, the phasings and the copies that spell it.
        let mut spellers = vec![BTreeMap::<Key, BTreeSet<(usize, usize)>>::new(); samples];
        let phasings: Vec<_> = (0..samples).map(|sample| contig.phasings(sample)).collect();
        for (sample, spellers) in spellers.iter_mut().enumerate() {
            let copies: Vec<usize> = (0..contig.letters.len())
                .map(|start| self.ploidy(contig, sample, start..start + 1)[1])
                .collect();
            let mut known = BTreeMap::new();
            for (index, phasing) in phasings[sample].iter().enumerate() {
                for copy in 0..copies.iter().copied().max().unwrap_or(0) {
                    let chosen: Vec<usize> =
                        phasing.alleles.iter().map(|alleles| *alleles.get(copy).unwrap_or(&0)).collect();
                    let readings =
                        known.entry(chosen).or_insert_with_key(|chosen| self.readings(&contig.spell(chosen)));
                    for found @ (key, _) in readings.iter().filter(|(key, _)| copy < copies[key.0.0]) {
                        note(found);
                        spellers.entry(key.clone()).or_default().insert((index, copy));
                    }
                }
            }
        }

        let line = |(key, reading): (Key, Reading)| {
            let ((start, inserted), pattern, strand, _) = key;
            let Reading { alleles, end, mismatches, sequence, .. } = reading;
            let (mut carriers, mut haplotypes) = (Vec::new(), 0);
            for sample in 0..samples {
                let ploidy = self.ploidy(contig, sample, start..end);
                let own =
                    spellers[sample].get(&key).map(|spellers| copies_of(&phasings[sample], spellers, ploidy));
                carriers.extend(own.into_iter().flatten().map(|copy| format!("s{sample}#{copy}")));
                haplotypes += ploidy[1];
            }
            let listed = match carriers.join(",") {
                none if none.is_empty() && samples > 0 && !alleles.is_empty() => return None,
                none if none.is_empty() => ".".into(),
                all if carriers.len() == haplotypes && !all.contains('?') => "*".into(),
                some => some,
            };
            let mut labels: Vec<String> = alleles.iter().map(|&allele| contig.label(allele)).collect();
            inserted.inspect(|(_, index)| labels[0] += &format!("@{}", index + 1));
            let (in_reference, labels) =
                if labels.is_empty() { ("yes", ".".into()) } else { ("no", labels.join(",")) };
            let (sequence, count) = (sequence.escape_ascii(), carriers.len());
            Some(format!(
                "{name} {start} {end} p{pattern} {mismatches} {strand} {sequence} {in_reference} {count} {listed} {labels}"
            ))
        };
        simplest.into_iter().filter_map(line).collect()
    }
}

/// What follows `#` for each of a sample's carriers, given the phasings and copies that spell an occurrence.
fn copies_of(
    phasings: &[Phasing],
    spellers: &BTreeSet<(usize, usize)>,
    [least, most]: [usize; 2],
) -> Vec<String> {
    let sets = phasings[0].slots.keys().filter(|set| [set.1; 2] == [least, most]);
    let numbered_as_in = |set: Option<_>| {
        let mut counts = vec![0; most];
        for &(phasing, copy) in spellers.iter().filter(|(_, copy)| *copy < most) {
            counts[set.map_or(copy, |set| phasings[phasing].slots[set][copy])] += 1;
        }
        let sure: Vec<usize> = (0..most).rev().filter(|&copy| counts[copy] == phasings.len()).collect();
        (sure.len(), counts.iter().filter(|&&count| count > 0).count() == sure.len(), Reverse(sure))
    };
    let (_, is_certain, Reverse(sure)) = sets.map(Some).chain([None]).map(numbered_as_in).max().unwrap();
    let is_open = !is_certain || sure.iter().any(|&copy| copy >= least);
    let numbers = sure.iter().rev().filter(|&&copy| copy < least).map(|copy| (copy + 1).to_string());
    numbers.chain(is_open.then(|| "?".into())).collect()
}
