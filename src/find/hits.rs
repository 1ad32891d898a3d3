//! From seed hits to anchors: walking the chains, and rejecting chance by its flanks.
//!
//! A batch of the query walks all its chains together, one link at a time. That keeps many cache
//! misses in flight, and lets a window stop as soon as it proves crowded.

use std::ops::Range;

use anyhow::Result;

use super::Plan;
use super::anchors::{Anchor, WINDOW, Windows};
use super::arrays::{SHORT_PERIOD, look_tandem};
use super::layout::query_is_chained;
use crate::extend::Cell;
use crate::index::{Chains, Index, Keys, Link, Order};
use crate::run::chunks;
use crate::seed::{SeedKeys, samples_in};
use crate::sequence::{Inputs, Packed, Site, Strand, WORD};
use crate::simd::Level;

const BATCH: usize = 128 * WINDOW;

/// Hits in flight at once.
const PREFETCH_DISTANCE: usize = 24;

/// Every this many links, a chain that runs through a tandem array is given up: further links
/// would be multiples of the period. Long periods are checked for later, so that a small family
/// of evenly spaced copies is never taken for an array.
const SHORT_PERIOD_LINKS: usize = 4;
const ANY_PERIOD_LINKS: usize = 64;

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

/// An index of one block of the target for each seed.
pub struct SeedIndex<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    /// Samples of the target.
    pub block: Range<usize>,
    lookups: Vec<Lookup<'a>>,
}

impl<'a> SeedIndex<'a> {
    pub fn build(inputs: Inputs<'a>, plan: &'a Plan, block: Range<usize>) -> Result<Self> {
        let is_chained = query_is_chained(inputs, plan.steps);
        // Within one input only later copies count, so a probe must meet those first.
        let order =
            if inputs.is_self_comparison() && !is_chained { Order::Descending } else { Order::Ascending };
        let lookup = |&pattern| {
            let keys = SeedKeys::new(inputs.target, pattern, plan.steps.target, plan.skip_lowercase);
            let keys = keys.block(block.clone());
            if is_chained && block.start == 0 {
                return Ok(Lookup::Chained(Chains::build(&keys, order)?));
            }
            let query_keys = SeedKeys::new(inputs.query, pattern, plan.steps.query, plan.skip_lowercase);
            Ok(Lookup::Probed(Index::build(&keys, order)?, query_keys))
        };
        let lookups = plan.seeds.patterns().iter().map(lookup).collect::<Result<_>>()?;
        Ok(Self { inputs, plan, block, lookups })
    }
}

/// A position of the query on its way along a chain.
#[derive(Clone, Copy, Default)]
struct Walker {
    /// From the start of the batch.
    place: u32,
    link: Link,
}

pub struct Scan {
    /// By window.
    pub anchors: Vec<Anchor>,
    pub thinned_bases: usize,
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
    pub fn scan(&mut self, chunk: Range<usize>, mut earlier: &[Anchor]) -> Scan {
        let mut scan = Scan { anchors: Vec::new(), thinned_bases: 0 };
        for batch in chunks(chunk, BATCH) {
            let count = earlier.partition_point(|anchor| (anchor.cell.query as usize) < batch.end);
            self.windows.restart(batch.start, batch.len(), earlier.split_off(..count).unwrap_or_default());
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
            scan.thinned_bases += (WINDOW * self.windows.select(&mut scan.anchors)).min(self.batch.len());
        }
        scan
    }

    fn start_batch(&mut self, batch: Range<usize>) {
        let (bases, step) = (self.index.inputs.query.bases(), self.index.plan.steps.query);
        let (start, end, flank) = (batch.start as Site, batch.end as Site, FLANK as Site);
        self.strands[0].copy_from(bases, start - flank..end + flank);
        self.strands[1].copy_from(bases, -end - flank..-start + flank);

        let samples = samples_in(batch.clone(), step);
        // A position that is itself in a chain needs no probe: the chain leads on to the later copies.
        let SeedIndex { inputs, plan, ref block, ref lookups } = *self.index;
        let clamped = |sample: usize| sample.clamp(samples.start, samples.end);
        let own = if query_is_chained(inputs, plan.steps) {
            clamped(block.start)..clamped(block.end)
        } else {
            samples.end..samples.end
        };
        for (lookup, walkers) in lookups.iter().zip(&mut self.walkers) {
            self.heads.clear();
            if let Lookup::Probed(index, keys) = lookup {
                keys.fill(samples.start..own.start, &mut self.hashes);
                index.probe(&self.hashes, &mut self.heads);
            }
            let chains = lookup.chains();
            self.heads.extend(own.clone().map(|sample| chains.after(sample - block.start)));
            walkers.resize(samples.len(), Walker::default());
            let mut count = 0;
            for (sample, &link) in samples.clone().zip(&self.heads) {
                let place = sample * step - batch.start;
                walkers[count] = Walker { place: place as u32, link };
                count += usize::from(!link.is_end() & !self.windows.is_crowded(place));
            }
            walkers.truncate(count);
        }
        self.batch = batch;
    }

    /// Whether a hit passes is a coin toss, so the first loop counts instead of branching.
    #[inline(always)]
    fn walk_one_link(&mut self, seed: usize) {
        let SeedIndex { inputs, plan, block, lookups } = self.index;
        let (chains, bases, step) = (lookups[seed].chains(), inputs.target.bases(), plan.steps.target);
        let (walkers, survivors) = (&mut self.walkers[seed][..], &mut self.survivors[..]);
        let (start, last, limit) = (self.batch.start, self.batch.len() - 1, plan.flank_limits[seed]);
        let offset = |link: Link| (block.start + link.sample()) * step;
        let only_later = inputs.is_self_comparison();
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
            if plan.strands.include(if is_reverse { Strand::Reverse } else { Strand::Forward }) {
                let target =
                    std::hint::select_unpredictable(is_reverse, -(target as Site) - 1, target as Site);
                self.windows.offer(Cell { query: query as Site, target });
            }
        }
    }

    fn retire_walkers(&mut self, walked: usize) {
        let SeedIndex { inputs, plan, block, lookups } = self.index;
        for (walkers, lookup) in self.walkers.iter_mut().zip(lookups) {
            walkers.retain(|walker| !self.windows.is_crowded(walker.place as usize));
            if walked.is_multiple_of(SHORT_PERIOD_LINKS) {
                let is_tandem = |link: Link, next: Link| {
                    let [first, second] =
                        [link, next].map(|link| (block.start + link.sample()) * plan.steps.target);
                    first.abs_diff(second) <= SHORT_PERIOD
                        || walked.is_multiple_of(ANY_PERIOD_LINKS)
                            && look_tandem(inputs.target.bases(), first, second)
                };
                walkers.retain(|walker| {
                    let next = lookup.chains().follow(walker.link);
                    next.is_end() || !is_tandem(walker.link, next)
                });
            }
        }
    }
}
