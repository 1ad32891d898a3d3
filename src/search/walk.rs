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
use super::occurrence::{Occurrence, Place};
use super::pattern::{OrientedPattern, set_of_base};
use super::phasings::Lanes;
use crate::population::{AlleleId, GenotypeWindow, Haplotypes, PresenceWindow, Sweep, chain};
use crate::sequence::{Ray, Site};

/// Paths beyond one for each haplotype come from unknown phase, and can double at every variant.
const MAX_EXTRA_PATHS: usize = 1 << 18;

/// Lanes can double at every phase set. So many may fork off for each haplotype, and so many more.
const LANES_PER_HAPLOTYPE: usize = 64;
const MAX_EXTRA_LANES: usize = 1 << 14;

/// What one thread's walks share. They come in the order of their starts.
pub struct Workspace<'a> {
    pub sweep: Sweep<'a>,
    pub genotypes: GenotypeWindow<'a>,
    pub presence: PresenceWindow<'a>,
}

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
    misses_pam: bool,
    alleles: Vec<AlleleId>,
    /// Just past the place of the last base read.
    end: usize,
}

pub struct Walk<'a> {
    plan: &'a Plan<'a>,
    oriented: &'a OrientedPattern,
    start: Place,
    /// As [`Plan::room`].
    record: Range<usize>,
    open: Vec<Path>,
    complete: Vec<Path>,
    /// Haplotypes that fail to match under some phasing.
    failed: Haplotypes,
    lanes: Lanes<'a>,
    /// Whether to leave out the variants that failed their FILTER, and whether it has come to one.
    pub is_pass_only: bool,
    pub met_failed_filter: bool,
}

impl<'a> Walk<'a> {
    pub fn new(plan: &'a Plan, oriented: &'a OrientedPattern, start: Place) -> Self {
        Self {
            plan,
            oriented,
            start,
            record: plan.room(start.offset),
            open: Vec::new(),
            complete: Vec::new(),
            failed: Haplotypes::with_capacity(plan.population.roster.width()),
            lanes: Lanes::new(&plan.population.roster),
            is_pass_only: false,
            met_failed_filter: false,
        }
    }

    /// The occurrences at the start, the one with the fewest alleles first.
    pub fn run(&mut self, workspace: &mut Workspace) -> Result<Vec<Occurrence>> {
        let population = self.plan.population;
        let mut index = population.first_from(self.start.offset);
        self.set_out(index, workspace)?;
        while let Some(variant) = population.variants().get(index).filter(|next| next.start < self.record.end)
        {
            self.read_up_to(variant.start);
            let Some(claimed) = self.open.iter().map(|path| path.claimed).min() else { break };
            if claimed / 2 > variant.start {
                // Every path is in a deletion, which may pass over any number of variants.
                index = population.first_from(claimed / 2);
                continue;
            }
            if self.heeds(index) {
                self.drop_redundant();
                self.check_size()?;
                self.branch(index, &mut workspace.genotypes)?;
            }
            index += 1;
        }
        self.read_up_to(self.record.end);
        Ok(self.occurrences(&mut workspace.presence))
    }

    fn heeds(&mut self, variant: usize) -> bool {
        let has_failed = self.plan.population.variants()[variant].has_failed;
        self.met_failed_filter |= has_failed;
        !(has_failed && self.is_pass_only)
    }

    /// Opens a path for what each haplotype has at the start, after the variants before the `first`th.
    fn set_out(&mut self, first: usize, workspace: &mut Workspace) -> Result<()> {
        let (population, start) = (self.plan.population, self.start.offset);
        let mut present = workspace.presence.over(self.record.start, &(start..start + 1)).possible.clone();
        let mut own;
        let sweep = if population.has_links || population.has_failed {
            // The shared sweep knows neither this walk's lanes nor what it leaves out.
            own = Sweep::new(population);
            own.outside.intersect_with(&present);
            for variant in chain(population, start, first) {
                if self.heeds(variant) {
                    self.check_size()?;
                    let unpacked = workspace.genotypes.get(variant)?;
                    let forks = self.lanes.fork(unpacked, [&present].into_iter());
                    own.sets().chain([&mut present]).for_each(|haplotypes| forks.follow(haplotypes));
                    own.apply(variant, &self.lanes.choices(unpacked));
                }
            }
            own.release(start);
            &own
        } else {
            workspace.sweep.advance(start, first, &mut workspace.genotypes)?;
            &workspace.sweep
        };
        let path_of = |haplotypes: &Haplotypes| {
            let mut haplotypes = haplotypes.clone();
            haplotypes.intersect_with(&present);
            Path { haplotypes, ..Path::default() }
        };
        self.keep(path_of(&sweep.outside));
        sweep.inside.iter().for_each(|(id, haplotypes)| self.apply(path_of(haplotypes), *id));
        Ok(())
    }

    /// Splits every open path by what its haplotypes have at a variant.
    fn branch(&mut self, variant: usize, genotypes: &mut GenotypeWindow) -> Result<()> {
        let unpacked = genotypes.get(variant)?;
        let forks = self.lanes.fork(unpacked, self.open.iter().map(|path| &path.haplotypes));
        let paths = self.open.iter_mut().chain(&mut self.complete).map(|path| &mut path.haplotypes);
        paths.chain([&mut self.failed]).for_each(|haplotypes| forks.follow(haplotypes));

        let choices = self.lanes.choices(unpacked);
        for mut path in mem::take(&mut self.open) {
            for (id, haplotypes) in
                choices.branch(self.plan.population, variant, path.claimed, &mut path.haplotypes)
            {
                self.apply(Path { haplotypes, ..path.clone() }, id);
            }
            self.keep(path);
        }
        Ok(())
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
            self.read(
                path,
                (from..).zip(Ray::within(self.plan.genome, Site::at(from), &(from..to)).letters()),
            );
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
            if self.oriented.sets[index] & set_of_base(letter) == 0 {
                path.mismatches.push((index, letter));
                path.misses_pam |= !self.oriented.guide.contains(&index);
            }
            path.sequence.push(letter);
            path.end = offset + 1;
        }
    }

    fn is_open(&self, path: &Path) -> bool {
        path.sequence.len() < self.oriented.sets.len() && !self.has_failed(path)
    }

    fn has_failed(&self, path: &Path) -> bool {
        path.mismatches.len() > self.plan.max_mismatches || path.misses_pam || path.end > self.record.end
    }

    /// Puts a path where it now belongs.
    fn keep(&mut self, path: Path) {
        if self.has_failed(&path) || path.haplotypes.is_clear() {
            self.failed.union_with(&path.haplotypes);
        } else if self.is_open(&path) {
            self.open.push(path);
        } else {
            self.complete.push(path);
        }
    }

    /// Of paths that have the same future, a haplotype need follow only the simplest.
    fn drop_redundant(&mut self) {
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
    }

    fn check_size(&self) -> Result<()> {
        let (plan, width) = (self.plan, self.plan.population.roster.width());
        let span = || plan.genome.span(self.start.offset..self.start.offset + 1);
        ensure!(
            self.open.len() + self.complete.len() <= width + MAX_EXTRA_PATHS
                && self.lanes.fork_count() <= LANES_PER_HAPLOTYPE * width + MAX_EXTRA_LANES,
            "from {}:{} on, alleles of unknown phase spell pattern '{}' in too many ways; \
             lower -k, use fewer IUPAC codes, or phase the variants",
            span().name.escape_ascii(),
            span().start.one_based(),
            plan.patterns[self.oriented.pattern].name.escape_ascii(),
        );
        Ok(())
    }

    fn occurrences(&mut self, presence: &mut PresenceWindow) -> Vec<Occurrence> {
        let Self { plan, oriented, start, .. } = *self;
        let (mut complete, mut seen) = (mem::take(&mut self.complete), mem::take(&mut self.failed));
        // These ran into the end of the record.
        self.open.iter().for_each(|path| seen.union_with(&path.haplotypes));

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
        let occurrence_of = |path: Path| {
            let offsets = start.offset..path.end;
            let carriers =
                self.lanes.carriers(&path.haplotypes, &doubtful, presence.over(self.record.start, &offsets));
            (path.alleles.is_empty() || !carriers.is_nobody()).then(|| Occurrence {
                alleles: path.alleles,
                inserted_before: start.inserted.map(|(_, index)| index),
                ..Occurrence::new(oriented, offsets, path.mismatches.len(), path.sequence, carriers)
            })
        };
        complete.into_iter().filter_map(occurrence_of).collect()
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
