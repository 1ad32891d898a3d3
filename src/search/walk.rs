//! Matching a pattern through the distinct local haplotypes.
//!
//! All haplotypes set out together from one place. Each variant splits them into those that apply
//! each allele and those that don't, and a group is dropped as soon as it has too many mismatches.
//! So the work follows the number of ways in which the pattern is nearly spelt, and neither the
//! number of haplotypes nor that of combinations of alleles.

use std::cmp::Ordering;
use std::mem;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::Plan;
use super::occurrence::{Carriers, Occurrence, Place};
use super::pattern::{Probe, set_of_base};
use super::population::{AlleleId, GenotypeWindow, Haplotypes};
use super::sweep::Sweep;
use crate::sequence::{Ray, Site};

/// Paths beyond one for each haplotype come from unknown phase, and can double at every variant.
const MAX_EXTRA_PATHS: usize = 1 << 18;

/// Haplotypes that have read the same bases through the same alleles.
#[derive(Clone, Default)]
struct Path {
    haplotypes: Haplotypes,
    /// The next base of the reference.
    cursor: usize,
    /// Where the claim of the last allele ends.
    claimed: usize,
    /// Empty until the path has come to the start.
    sequence: Vec<u8>,
    /// Where the sequence differs from the pattern, and what it has there.
    mismatches: Vec<(usize, u8)>,
    alleles: Vec<AlleleId>,
    /// Just past the place of the last base read.
    end: usize,
}

pub struct Walk<'a> {
    plan: &'a Plan<'a>,
    probe: &'a Probe,
    start: Place,
    /// As [`Plan::room`].
    record: Range<usize>,
    open: Vec<Path>,
    complete: Vec<Path>,
    /// Haplotypes that fail to match under some phasing.
    failed: Haplotypes,
}

impl<'a> Walk<'a> {
    pub fn new(plan: &'a Plan, probe: &'a Probe, start: Place, record: Range<usize>) -> Self {
        let failed = Haplotypes::with_capacity(plan.population.roster.width());
        Self { plan, probe, start, record, open: Vec::new(), complete: Vec::new(), failed }
    }

    /// The occurrences at the start, the one with the fewest alleles first.
    pub fn run(mut self, sweep: &mut Sweep, genotypes: &mut GenotypeWindow) -> Result<Vec<Occurrence>> {
        let population = self.plan.population;
        let first = population.first_from(self.start.offset);
        sweep.advance(self.start.offset, first, genotypes)?;
        self.set_out(sweep);

        let mut index = first;
        while let Some(variant) = population.variants().get(index).filter(|next| next.start < self.record.end)
        {
            self.read_up_to(variant.start);
            let Some(claimed) = self.open.iter().map(|path| path.claimed).min() else { break };
            if claimed / 2 > variant.start {
                // Every path is in a deletion, which may pass over any number of variants.
                index = population.first_from(claimed / 2);
                continue;
            }
            self.drop_redundant()?;
            for mut path in mem::take(&mut self.open) {
                for (id, haplotypes) in genotypes.branch(index, path.claimed, &mut path.haplotypes)? {
                    self.apply(Path { haplotypes, ..path.clone() }, id);
                }
                self.keep(path);
            }
            index += 1;
        }
        self.read_up_to(self.record.end);
        Ok(self.occurrences())
    }

    fn set_out(&mut self, sweep: &Sweep) {
        let present = self.plan.population.roster.present(self.record.start);
        let path_of = |haplotypes: &Haplotypes| {
            let mut haplotypes = haplotypes.clone();
            haplotypes.intersect_with(present);
            Path { haplotypes, ..Path::default() }
        };
        self.keep(path_of(&sweep.outside));
        sweep.inside.iter().for_each(|(id, haplotypes)| self.apply(path_of(haplotypes), *id));
    }

    /// Takes every open path along the reference to `offset`, before which no further allele starts.
    fn read_up_to(&mut self, offset: usize) {
        for mut path in mem::take(&mut self.open) {
            self.read_reference(&mut path, offset);
            path.claimed = path.claimed.max(2 * offset);
            if path.sequence.is_empty() && offset > self.start.offset + 1 {
                self.failed.union_with(&path.haplotypes);
            } else {
                self.keep(path);
            }
        }
    }

    fn read_reference(&self, path: &mut Path, to: usize) {
        let Place { offset: start, inserted } = self.start;
        let from = match path.sequence.is_empty() {
            false => path.cursor,
            true if inserted.is_none() && path.cursor <= start => start,
            true => to,
        };
        if from < to {
            self.read(path, (from..).zip(Ray::within(self.plan.genome, from as Site, &(from..to)).letters()));
        }
        path.cursor = path.cursor.max(to);
    }

    fn apply(&mut self, mut path: Path, id: AlleleId) {
        let allele = self.plan.population.allele(id);
        self.read_reference(&mut path, allele.replaced.start);
        let first_base = match self.start.inserted {
            _ if !path.sequence.is_empty() => Some(0),
            Some((start, index)) => (start == id).then_some(index),
            None => {
                let index = self.start.offset.checked_sub(allele.replaced.start);
                index.filter(|&index| index < allele.substituted())
            }
        };
        if let Some(first) = first_base.filter(|_| self.is_open(&path)) {
            path.alleles.push(id);
            let indices = first..allele.bases.len();
            self.read(&mut path, indices.map(|index| (allele.offset_of_base(index), allele.bases[index])));
        }
        (path.cursor, path.claimed) = (allele.replaced.end, allele.claim.end);
        self.keep(path);
    }

    /// Reads letters, each with its offset, for as long as the path stays open.
    fn read(&self, path: &mut Path, mut letters: impl Iterator<Item = (usize, u8)>) {
        while self.is_open(path)
            && let Some((offset, letter)) = letters.next()
        {
            let index = path.sequence.len();
            if self.probe.sets[index] & set_of_base(letter) == 0 {
                path.mismatches.push((index, letter));
            }
            path.sequence.push(letter);
            path.end = offset + 1;
        }
    }

    fn is_open(&self, path: &Path) -> bool {
        path.sequence.len() < self.probe.sets.len() && path.mismatches.len() <= self.plan.max_mismatches
    }

    /// Puts a path where it now belongs.
    fn keep(&mut self, path: Path) {
        let has_failed = path.mismatches.len() > self.plan.max_mismatches || path.end > self.record.end;
        if has_failed || path.haplotypes.is_clear() {
            self.failed.union_with(&path.haplotypes);
        } else if self.is_open(&path) {
            self.open.push(path);
        } else {
            self.complete.push(path);
        }
    }

    /// Of paths that have the same future, a haplotype need follow only the simplest.
    fn drop_redundant(&mut self) -> Result<()> {
        let plan = self.plan;
        let by_state = |a: &Path, b: &Path| {
            (a.cursor, a.claimed).cmp(&(b.cursor, b.claimed)).then_with(|| by_spelling(plan, a, b))
        };
        self.open.sort_by(|a, b| by_state(a, b).then_with(|| by_simplicity(a, b)));
        for alike in self.open.chunk_by_mut(|a, b| by_state(a, b).is_eq()).filter(|alike| alike.len() > 1) {
            let mut seen = Haplotypes::with_capacity(self.failed.len());
            for path in alike {
                path.haplotypes.difference_with(&seen);
                seen.union_with(&path.haplotypes);
            }
        }
        self.open.retain(|path| !path.haplotypes.is_clear());

        let span = plan.genome.span(self.start.offset..self.start.offset + 1);
        ensure!(
            self.open.len() + self.complete.len() <= self.failed.len() + MAX_EXTRA_PATHS,
            "from {}:{} on, alleles of unknown phase spell pattern '{}' in over {MAX_EXTRA_PATHS} ways; \
             lower -k, use fewer IUPAC codes, or phase the variants",
            span.name.escape_ascii(),
            span.start.one_based(),
            plan.patterns[self.probe.pattern].name.escape_ascii(),
        );
        Ok(())
    }

    fn occurrences(self) -> Vec<Occurrence> {
        let Self { plan, probe, start, record, open, mut complete, failed: mut seen } = self;
        // These ran into the end of the record.
        open.iter().for_each(|path| seen.union_with(&path.haplotypes));

        complete.sort_by(|a, b| by_spelling(plan, a, b).then_with(|| by_simplicity(a, b)));
        complete.dedup_by(|path, simplest| {
            let is_same = by_spelling(plan, path, simplest).is_eq();
            if is_same {
                simplest.haplotypes.union_with(&path.haplotypes);
            }
            is_same
        });
        complete.sort_by(by_simplicity);

        // A haplotype with two outcomes, a failure being one, is sure of neither.
        let mut doubtful = Haplotypes::with_capacity(seen.len());
        for path in &complete {
            doubtful.extend(path.haplotypes.intersection(&seen));
            seen.union_with(&path.haplotypes);
        }
        let present = plan.population.roster.present(record.start);
        let occurrence_of = |path: Path| Occurrence {
            alleles: path.alleles,
            inserted_before: start.inserted.map(|(_, index)| index),
            carriers: Carriers::new(path.haplotypes, &doubtful, present),
            ..Occurrence::new(probe, start.offset..path.end, path.mismatches.len(), path.sequence)
        };
        complete.into_iter().map(occurrence_of).collect()
    }
}

/// Equal if the two, once complete, are one occurrence.
fn by_spelling(plan: &Plan, a: &Path, b: &Path) -> Ordering {
    if plan.population.roster.samples.is_empty() {
        (a.sequence.len(), &a.mismatches).cmp(&(b.sequence.len(), &b.mismatches))
    } else {
        a.sequence.cmp(&b.sequence)
    }
}

fn by_simplicity(a: &Path, b: &Path) -> Ordering {
    (a.alleles.len(), &a.alleles).cmp(&(b.alleles.len(), &b.alleles))
}
