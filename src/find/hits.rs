//! From seed hits to anchors: walking the chains, and rejecting chance by its flanks.
//!
//! A batch of the query walks all its chains together, one link at a time. That keeps many cache
//! misses in flight, and lets a window stop as soon as it proves crowded.

use std::ops::Range;

use anyhow::Result;

use super::Plan;
use super::anchor::Anchor;
use super::arrays::recurs;
use super::windows::{Hits, WINDOW, Windows};
use crate::extend::Cell;
use crate::index::{Chains, Index, KeySet, Keys, Link, NO_KEY, Order};
use crate::run::chunks;
use crate::seed::{SeedKeys, samples_in};
use crate::sequence::{Inputs, Intervals, Packed, Site, Strand, WORD};
use crate::simd::Level;

/// Bases of the query that walk their chains together: enough to keep many cache misses in flight.
const BATCH: usize = 128 * WINDOW;

/// Hits in flight at once.
const PREFETCH_DISTANCE: usize = 24;

/// Every this many links, a chain that runs through a dense array is given up: further links would be
/// multiples of the period. Empirical.
const ARRAY_CHECK_LINKS: usize = 4;

/// With so many samples in a block for each position that probes it, only the keys sought are indexed.
/// Empirical.
const SPARSE_PROBES: usize = 8;

/// The flank filter's word reaches this far back from the pivot.
const FLANK: usize = WORD / 2;

enum Lookup<'a> {
    /// For a block that no position of the query precedes.
    Chained(Chains),
    Probed(Index, SeedKeys<'a>),
}

impl Lookup<'_> {
    fn chains(&self) -> &Chains {
        match self {
            Self::Chained(chains) | Self::Probed(Index { chains, .. }, _) => chains,
        }
    }
}

/// The stretches of the query whose seeds are looked up.
pub struct Sought {
    pub stretches: Intervals,
    /// Those of them where every other position is enough. Only if every position is a sample.
    pub sparse: Intervals,
}

impl Sought {
    pub fn densely(stretches: Intervals) -> Self {
        Self { stretches, sparse: Intervals::default() }
    }
}

/// An index of one block of the target for each seed.
pub struct SeedIndex<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    /// Samples of the target.
    pub block: Range<usize>,
    sought: &'a Sought,
    lookups: Vec<Lookup<'a>>,
}

impl<'a> SeedIndex<'a> {
    pub fn build(
        inputs: Inputs<'a>,
        plan: &'a Plan,
        block: Range<usize>,
        sought: &'a Sought,
    ) -> Result<Self> {
        let is_chained = plan.layout.query_is_chained;
        // If only later copies count, a probe must meet those first.
        let order = if plan.seeks_later_copies && !is_chained { Order::Descending } else { Order::Ascending };
        let lookup = |&pattern| {
            let keys = SeedKeys::new(inputs.target, pattern, plan.steps.target, plan.skip_lowercase);
            let keys = keys.block(block.clone());
            if is_chained && block.start == 0 {
                return Ok(Lookup::Chained(Chains::build(&keys, order)?));
            }
            let query_keys = SeedKeys::new(inputs.query, pattern, plan.steps.query, plan.skip_lowercase);
            let index = if SPARSE_PROBES * sought.stretches.total() < block.len() {
                let probes = sought.stretches.iter().map(|run| samples_in(run, plan.steps.query));
                Index::build(&KeySet::of(&query_keys, probes.collect()).filter(&keys), order)?
            } else {
                Index::build(&keys, order)?
            };
            Ok(Lookup::Probed(index, query_keys))
        };
        let lookups = plan.seeds.patterns().iter().map(lookup).collect::<Result<_>>()?;
        Ok(Self { inputs, plan, block, sought, lookups })
    }
}

/// A position of the query on its way along a chain.
#[derive(Clone, Copy, Default)]
struct Walker {
    /// From the start of the batch.
    place: u32,
    link: Link,
}

pub struct Scanner<'a> {
    index: &'a SeedIndex<'a>,
    windows: Windows<'a>,
    batch: Range<usize>,
    /// The batch with its flanks, on the forward strand and on the reverse.
    strands: [Packed; 2],
    /// For each seed.
    walkers: Vec<Vec<Walker>>,
    survivors: Vec<Walker>,
    hashes: Vec<u64>,
    heads: Vec<Link>,
}

impl<'a> Scanner<'a> {
    pub fn new(index: &'a SeedIndex<'a>) -> Self {
        Self {
            index,
            windows: Windows::new(index.inputs, index.plan),
            batch: 0..0,
            strands: Default::default(),
            walkers: vec![Vec::new(); index.lookups.len()],
            survivors: vec![Walker::default(); BATCH],
            hashes: Vec::new(),
            heads: Vec::new(),
        }
    }

    /// `earlier` are the anchors that other blocks of the target gave.
    pub fn scan(&mut self, chunk: Range<usize>, mut earlier: &[Anchor]) -> Hits {
        let mut hits = Hits::default();
        for batch in chunks(chunk, BATCH) {
            let count = earlier.partition_point(|anchor| anchor.cell.query.offset() < batch.end);
            self.windows.restart(batch.clone(), earlier.split_off(..count).unwrap_or_default());
            self.start_batch(batch);
            for walked in 1..=self.index.plan.max_links {
                for seed in 0..self.walkers.len() {
                    Level::best().vectorize(
                        #[inline(always)]
                        || self.walk_one_link(seed),
                    );
                }
                self.retire_walkers(walked);
                if self.walkers.iter().all(Vec::is_empty) {
                    break;
                }
            }
            Level::best().vectorize(
                #[inline(always)]
                || self.windows.drain_into(&mut hits),
            );
        }
        hits
    }

    fn start_batch(&mut self, batch: Range<usize>) {
        let SeedIndex { inputs, plan, ref block, sought, .. } = *self.index;
        let (start, end, flank) = (Site::at(batch.start), Site::at(batch.end), FLANK as i64);
        self.strands[0].copy_from(inputs.query.bases(), start - flank..end + flank);
        self.strands[1].copy_from(inputs.query.bases(), -end - flank..-start + flank);
        self.walkers.iter_mut().for_each(Vec::clear);
        let last =
            if plan.seeks_later_copies { batch.end.min(block.end * plan.steps.target) } else { batch.end };
        self.batch = batch;
        for run in sought.stretches.within(self.batch.start..last).filter(|run| !run.is_empty()) {
            self.add_walkers(samples_in(run, plan.steps.query));
        }
    }

    fn add_walkers(&mut self, samples: Range<usize>) {
        let SeedIndex { plan, ref block, ref lookups, sought, .. } = *self.index;
        // A position that is itself in a chain needs no probe: the chain leads on to the later copies.
        let first_chained = if plan.layout.query_is_chained { block.start } else { usize::MAX };
        let first_chained = first_chained.clamp(samples.start, samples.end);
        for (lookup, walkers) in lookups.iter().zip(&mut self.walkers) {
            self.heads.clear();
            if let Lookup::Probed(index, keys) = lookup {
                keys.fill(samples.start..first_chained, &mut self.hashes);
                for run in sought.sparse.within(samples.start..first_chained) {
                    (run.start | 1..run.end)
                        .step_by(2)
                        .for_each(|odd| self.hashes[odd - samples.start] = NO_KEY);
                }
                index.probe(&self.hashes, &mut self.heads);
            }
            let (chains, mut count) = (lookup.chains(), walkers.len());
            self.heads.extend((first_chained..samples.end).map(|sample| chains.after(sample - block.start)));
            walkers.resize(count + samples.len(), Walker::default());
            for (sample, &link) in samples.clone().zip(&self.heads) {
                let place = sample * plan.steps.query - self.batch.start;
                walkers[count] = Walker { place: place as u32, link };
                count += usize::from(!link.is_end() & !self.windows.is_crowded(place));
            }
            walkers.truncate(count);
        }
    }

    /// Whether a hit passes is a coin toss, so the first loop counts instead of branching.
    #[inline(always)]
    fn walk_one_link(&mut self, seed: usize) {
        let SeedIndex { inputs, plan, block, lookups, .. } = self.index;
        let (chains, bases, step) = (lookups[seed].chains(), inputs.target.bases(), plan.steps.target);
        let (walkers, survivors) = (&mut self.walkers[seed][..], &mut self.survivors[..]);
        let (start, last, limit) = (self.batch.start, self.batch.len() - 1, plan.flank_limits[seed]);
        let offset = |link: Link| (block.start + link.sample()) * step;
        let (only_later, is_one_input) = (plan.seeks_later_copies, inputs.is_self_comparison());
        let prefetch = |walker: &Walker| {
            chains.prefetch(walker.link);
            bases.prefetch(offset(walker.link) - FLANK);
        };

        walkers.iter().take(PREFETCH_DISTANCE).for_each(prefetch);
        let (mut walking, mut survived) = (0, 0);
        for index in 0..walkers.len() {
            walkers.get(index + PREFETCH_DISTANCE).map(prefetch);
            let walker = walkers[index];
            let (place, target) = (walker.place as usize, offset(walker.link));
            if only_later && target <= start + place {
                continue;
            }
            let word = bases.word(target - FLANK);
            let is_reverse =
                (word.pyrimidine >> FLANK & 1 == 1) != self.strands[0].is_pyrimidine(place + FLANK);
            let flanks = self.strands[usize::from(is_reverse)].word(std::hint::select_unpredictable(
                is_reverse,
                last - place,
                place,
            ));
            let differences = word.compare(flanks);
            survivors[survived] = walker;
            survived += usize::from(
                differences.mismatches.count_ones() + differences.transversions.count_ones() <= limit,
            );

            let link = chains.follow(walker.link);
            walkers[walking] = Walker { link, ..walker };
            walking += usize::from(!link.is_end());
        }
        self.walkers[seed].truncate(walking);

        for survivor in &self.survivors[..survived] {
            let (query, target) = (start + survivor.place as usize, offset(survivor.link));
            let is_reverse = bases.is_pyrimidine(target) != inputs.query.bases().is_pyrimidine(query);
            let strand = if is_reverse { Strand::Reverse } else { Strand::Forward };
            if plan.strands.include(strand) && !(is_one_input && query == target) {
                let target = Site::before(target, is_reverse);
                self.windows.offer(Cell { query: Site::at(query), target });
            }
        }
    }

    fn retire_walkers(&mut self, walked: usize) {
        let SeedIndex { inputs, plan, block, lookups, .. } = self.index;
        for (walkers, lookup) in self.walkers.iter_mut().zip(lookups) {
            walkers.retain(|walker| !self.windows.is_crowded(walker.place as usize));
            if walked.is_multiple_of(ARRAY_CHECK_LINKS) {
                let is_in_dense_array = |walker: &Walker, next: Link| {
                    let [first, second] =
                        [walker.link, next].map(|link| (block.start + link.sample()) * plan.steps.target);
                    let (query, period) = (self.batch.start + walker.place as usize, first.abs_diff(second));
                    // A unit that is no array itself pairs with every copy.
                    (period < plan.short_period
                        || walked > plan.array_copies && recurs(inputs.query, query, period))
                        && inputs.target.record_around(first).contains(&second)
                };
                walkers.retain(|walker| {
                    let next = lookup.chains().follow(walker.link);
                    next.is_end() || !is_in_dense_array(walker, next)
                });
            }
        }
    }
}
