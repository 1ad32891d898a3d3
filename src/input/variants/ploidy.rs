//! From the lengths of all genotypes to each sample's haplotypes, and where calls are missing.
//!
//! Records may come in any order, so they are logged and the log is read once it is sorted.

use std::iter;
use std::ops::Range;

use anyhow::Result;
use fixedbitset::FixedBitSet;

use crate::population::{Coverage, Naming, PloidyRun, Roster, SetStore};
use crate::sequence::{Genome, Intervals};

/// What a sample has unless a genotype says otherwise.
pub const USUAL_PLOIDY: u8 = 2;

/// The samples of one record that are not diploid and wholly called.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Irregular {
    /// Those with a missing allele.
    missing: Vec<u32>,
    /// A genotype with no called allele has ploidy 0: files write `.` and `./.` for any.
    by_ploidy: Vec<Vec<u32>>,
}

impl Irregular {
    pub fn clear(&mut self) {
        iter::once(&mut self.missing).chain(&mut self.by_ploidy).for_each(Vec::clear);
    }

    /// For a genotype of `length` alleles, of which so many are `missing`.
    pub fn add(&mut self, sample: usize, length: usize, missing: usize) {
        let ploidy = if missing == length { 0 } else { length };
        if missing > 0 || ploidy == 0 {
            self.add_missing(sample);
        }
        if ploidy != usize::from(USUAL_PLOIDY) {
            self.by_ploidy.resize_with(self.by_ploidy.len().max(ploidy + 1), Vec::new);
            self.by_ploidy[ploidy].push(sample as u32);
        }
    }

    pub fn add_missing(&mut self, sample: usize) {
        self.missing.push(sample as u32);
    }
}

/// A record of the file. One that is longer than this can hold is logged in pieces.
#[derive(Clone, Copy)]
struct Entry {
    start: usize,
    length: u32,
    /// An index into [`PloidyLog::addresses`].
    layout: u32,
}

pub struct PloidyLog<'a> {
    genome: &'a Genome,
    entries: Vec<Entry>,
    /// Each [`Irregular`] that differed from the one before it.
    store: SetStore,
    addresses: Vec<u64>,
    last: Irregular,
}

/// What a file's genotypes add up to.
pub struct Sampled {
    pub roster: Roster,
    pub coverage: Coverage,
    /// The first offset of each record on which some samples have no called allele, and those samples' number.
    pub uncalled: Vec<(usize, usize)>,
}

impl<'a> PloidyLog<'a> {
    pub fn new(genome: &'a Genome) -> Self {
        let (store, last) = (SetStore::default(), Irregular::default());
        Self { genome, entries: Vec::new(), store, addresses: Vec::new(), last }
    }

    /// Notes the genotypes of a record that spans `offsets`.
    pub fn push(&mut self, offsets: Range<usize>, irregular: &Irregular) -> Result<()> {
        if self.addresses.is_empty() || *irregular != self.last {
            let sets = iter::once(&irregular.missing).chain(&irregular.by_ploidy).map(Vec::as_slice);
            self.addresses.push(self.store.push(iter::empty(), sets)?);
            self.last.clone_from(irregular);
        }
        let layout = u32::try_from(self.addresses.len() - 1)?;
        for start in offsets.clone().step_by(u32::MAX as usize) {
            self.entries.push(Entry {
                start,
                length: (offsets.end - start).try_into().unwrap_or(u32::MAX),
                layout,
            });
        }
        Ok(())
    }

    pub fn finish(mut self, samples: Vec<Vec<u8>>) -> Result<Sampled> {
        self.entries.sort_by_key(|entry| entry.start);
        let (mut rest, mut records, mut missing) = (&self.entries[..], Vec::new(), Vec::new());
        let mut overall = vec![0; samples.len()];
        while let Some(first) = rest.first() {
            let (record, entries);
            record = self.genome.record_around(first.start);
            (entries, rest) = rest.split_at(rest.partition_point(|entry| entry.start < record.end));
            let (highest, changing) = self.ploidies(entries, samples.len())?;
            overall.iter_mut().zip(&highest).for_each(|(overall, &own)| *overall = own.max(*overall));
            missing.extend(self.missing(entries, &highest)?);
            records.push((record.start, highest, self.runs(entries, changing, samples.len())?));
        }

        // These hold where the file has no record. A sample that is never called is like the others there.
        let fallback = overall.iter().copied().max().filter(|&ploidy| ploidy > 0).unwrap_or(USUAL_PLOIDY);
        overall.iter_mut().filter(|ploidy| **ploidy == 0).for_each(|ploidy| *ploidy = fallback);
        let (mut roster, mut coverage) =
            (Roster::new(samples, Naming::Numbered, &overall), Coverage::default());
        let mut uncalled = Vec::new();
        for (record, mut steady, changing) in records {
            let count = steady.iter().filter(|&&ploidy| ploidy == 0).count();
            uncalled.extend((count > 0).then_some((record, count)));
            changing.iter().for_each(|&(sample, _)| steady[sample] = 0);
            roster.set_ploidies(record, &steady, changing);
            coverage.records.insert(record);
        }
        coverage.missing = missing.into_iter().fold(Intervals::default(), |mut runs, offsets| {
            runs.push(offsets);
            runs
        });
        Ok(Sampled { roster, coverage, uncalled })
    }

    /// The samples with a missing allele, and those of each ploidy.
    fn layout(&self, layout: u32, samples: usize) -> Result<(FixedBitSet, Vec<FixedBitSet>)> {
        let (_, mut by_ploidy) = self.store.read(self.addresses[layout as usize], samples)?;
        let (missing, mut usual) = (by_ploidy.remove(0), FixedBitSet::with_capacity(samples));
        by_ploidy.resize(by_ploidy.len().max(usize::from(USUAL_PLOIDY) + 1), usual.clone());
        usual.insert_range(..);
        by_ploidy.iter().for_each(|others| usual.difference_with(others));
        by_ploidy[usize::from(USUAL_PLOIDY)] = usual;
        Ok((missing, by_ploidy))
    }

    /// Each sample's highest ploidy in `entries`, and the samples that have several.
    fn ploidies(&self, entries: &[Entry], samples: usize) -> Result<(Vec<u8>, FixedBitSet)> {
        let mut seen = Vec::<FixedBitSet>::new();
        for alike in entries.chunk_by(|a, b| a.layout == b.layout) {
            let (_, by_ploidy) = self.layout(alike[0].layout, samples)?;
            seen.resize_with(seen.len().max(by_ploidy.len()), FixedBitSet::new);
            seen.iter_mut().zip(&by_ploidy).for_each(|(seen, own)| seen.union_with(own));
        }
        let (mut highest, mut changing) = (vec![0; samples], FixedBitSet::with_capacity(samples));
        for (ploidy, seen) in (0..).zip(&seen).skip(1) {
            for sample in seen.ones() {
                changing.set(sample, highest[sample] > 0);
                highest[sample] = ploidy;
            }
        }
        Ok((highest, changing))
    }

    /// Where a sample that has haplotypes on the record lacks a call, in the order of the starts.
    fn missing(&self, entries: &[Entry], ploidies: &[u8]) -> Result<Vec<Range<usize>>> {
        let mut missing = Intervals::default();
        for alike in entries.chunk_by(|a, b| a.layout == b.layout) {
            if self.layout(alike[0].layout, ploidies.len())?.0.ones().any(|sample| ploidies[sample] > 0) {
                alike.iter().for_each(|entry| missing.push(entry.start..entry.start + entry.length as usize));
            }
        }
        Ok(self.in_each_turn(&missing.iter().collect::<Vec<_>>(), entries).collect())
    }

    /// The runs of each of the `changing` samples. A genotype tells the ploidy at its first and last base.
    fn runs(
        &self,
        entries: &[Entry],
        changing: FixedBitSet,
        samples: usize,
    ) -> Result<Vec<(usize, Vec<PloidyRun>)>> {
        if changing.is_clear() {
            return Ok(Vec::new());
        }
        let turn = self.genome.middle_turn_around(entries[0].start);
        let ends = |entry: &Entry| {
            let last = turn.start + (entry.start + entry.length as usize - 1 - turn.start) % turn.len();
            iter::once(entry.start)
                .chain((last != entry.start).then_some(last))
                .zip(iter::repeat(entry.layout))
        };
        let mut points: Vec<(usize, u32)> = entries.iter().flat_map(ends).collect();
        points.sort_by_key(|&(offset, _)| offset);

        let mut runs = vec![Vec::<PloidyRun>::new(); samples];
        for alike in points.chunk_by(|a, b| a.1 == b.1) {
            let offsets = alike[0].0..alike[alike.len() - 1].0 + 1;
            for (ploidy, own) in (0..).zip(&self.layout(alike[0].1, samples)?.1).skip(1) {
                for sample in own.intersection(&changing) {
                    match runs[sample].last_mut().filter(|run| run.ploidy == ploidy) {
                        Some(run) => run.offsets.end = offsets.end,
                        None => runs[sample].push(PloidyRun { offsets: offsets.clone(), ploidy }),
                    }
                }
            }
        }
        let unrolled = |sample: usize| {
            let offsets: Vec<_> = runs[sample].iter().map(|run| run.offsets.clone()).collect();
            let copies = self.in_each_turn(&offsets, entries).zip(runs[sample].iter().cycle());
            (sample, copies.map(|(offsets, run)| PloidyRun { offsets, ploidy: run.ploidy }).collect())
        };
        Ok(changing.ones().map(unrolled).collect())
    }

    /// `stretches` of the record of `entries`, and on a circle their copies before and after.
    fn in_each_turn(
        &self,
        stretches: &[Range<usize>],
        entries: &[Entry],
    ) -> impl Iterator<Item = Range<usize>> {
        let (record, turn) =
            (self.genome.record_around(entries[0].start), self.genome.middle_turn_around(entries[0].start));
        let (origin, end) = (turn.start, record.end);
        record.step_by(turn.len()).flat_map(move |first| {
            stretches.iter().map(move |own| first + own.start - origin..end.min(first + own.end - origin))
        })
    }
}
