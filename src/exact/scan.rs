//! From equal tags to matches.
//!
//! Only the leftmost hit of a match reports it, so there is nothing to deduplicate. A batch of the
//! query walks all its chains together, one link at a time, to keep many cache misses in flight.

use std::hint::select_unpredictable;
use std::ops::Range;

use anyhow::Result;

use super::gauge::Gauge;
use super::lengths::Lengths;
use super::twins::Twins;
use super::{Match, Plan};
use crate::extend::{Cell, common_length};
use crate::index::{Index, Keys, Link, NO_KEY, Order};
use crate::run::{Crowded, chunks};
use crate::seed::{TagKeys, samples_in};
use crate::sequence::{Genome, Inputs, Intervals, Packed, Site, WORD};
use crate::simd::Level;

/// Samples of the query.
const BATCH: usize = 1 << 12;

/// Hits in flight at once.
const PREFETCH_DISTANCE: usize = 24;

/// The bases of one input, and the runs of known ones that no match leaves.
struct Side<'a> {
    bases: &'a Packed,
    runs: Intervals,
}

impl<'a> Side<'a> {
    fn new(genome: &'a Genome) -> Self {
        Self { bases: genome.bases(), runs: genome.known_runs() }
    }

    /// How many bases agree with `other` from two sites on, up to `most`.
    #[inline(always)]
    fn agreeing(&self, site: Site, other: &Self, other_site: Site, most: usize) -> usize {
        common_length(self.bases, site, other.bases, other_site, most)
    }

    /// The site before the base at `pivot`, on the strand where it equals one that `is_pyrimidine`.
    #[inline(always)]
    fn site(&self, pivot: usize, is_pyrimidine: bool) -> Site {
        Site::before(pivot, self.bases.is_pyrimidine(pivot) != is_pyrimidine)
    }
}

/// The tags of the target that can be the leftmost hit of a match.
struct TargetKeys<'a> {
    tags: TagKeys<'a>,
    /// The samples of circles that lie too far from their middle turns.
    spare: Intervals,
}

impl<'a> TargetKeys<'a> {
    fn new(target: &'a Genome, gauge: Gauge) -> Self {
        let (step, margin, mut spare) =
            (gauge.steps.target, gauge.reach() + gauge.period(), Intervals::default());
        let circles = target.records().zip(target.middle_turns()).filter(|(_, turn)| turn.len() > margin);
        for ((_, record), turn) in circles.take_while(|_| target.is_unrolled()) {
            spare.push(samples_in(record.start..turn.start - margin, step));
            spare.push(samples_in(turn.end + margin..record.end, step));
        }
        Self { tags: TagKeys::new(target, gauge.reach(), step), spare }
    }
}

impl Keys for TargetKeys<'_> {
    fn count(&self) -> usize {
        self.tags.count()
    }

    fn fill(&self, samples: Range<usize>, hashes: &mut Vec<u64>) {
        self.tags.fill(samples.clone(), hashes);
        for spare in self.spare.within(samples.clone()) {
            hashes[spare.start - samples.start..spare.end - samples.start].fill(NO_KEY);
        }
    }
}

/// The tags of one block of the target.
pub struct TagIndex<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    target: Side<'a>,
    query: Side<'a>,
    query_keys: TagKeys<'a>,
    /// The offset of the block's first sample.
    origin: usize,
    index: Index,
    twins: Twins,
}

impl<'a> TagIndex<'a> {
    pub fn build(inputs: Inputs<'a>, plan: &'a Plan, block: Range<usize>) -> Result<Self> {
        let (reach, steps) = (plan.gauge.reach(), plan.gauge.steps);
        let keys = TargetKeys::new(inputs.target, plan.gauge);
        let index = Index::build(&keys.block(block.clone()), Order::Descending)?;
        let (target, origin) = (Side::new(inputs.target), block.start * steps.target);
        let (radius, width) = (reach + plan.gauge.period(), 2 * (reach + plan.gauge.period()) + 1);
        let twins = Twins::find(&index.chains, block.len(), |a, b| {
            let [a, b] = [a, b].map(|sample| target.site(origin + sample * steps.target, false));
            let has_room = |site: Site| {
                let run = target.runs.sites_around(site);
                run.start <= site.back(radius) && site.ahead(radius) < run.end
            };
            has_room(a)
                && has_room(b)
                && target.agreeing(a.back(radius), &target, b.back(radius), width) == width
        });
        let query_keys = TagKeys::new(inputs.query, reach, steps.query);
        Ok(Self { inputs, plan, target, query: Side::new(inputs.query), query_keys, origin, index, twins })
    }
}

/// A sample of the query on its way along a chain.
#[derive(Clone, Copy, Default)]
struct Walker {
    /// Among the samples of the batch.
    number: u32,
    link: Link,
}

pub struct Scanner<'a> {
    index: &'a TagIndex<'a>,
    lengths: Lengths<'a>,
    hashes: Vec<u64>,
    heads: Vec<Link>,
    walkers: Vec<Walker>,
    /// The places in `walkers` of the hits that passed the filter, each with its link.
    survivors: Vec<(u32, Link)>,
    /// The matches wanted start here.
    starts: Range<usize>,
    matches: Vec<Match>,
}

impl<'a> Scanner<'a> {
    pub fn new(index: &'a TagIndex<'a>) -> Self {
        Self {
            index,
            lengths: Lengths::new(index.inputs),
            hashes: Vec::new(),
            heads: Vec::new(),
            walkers: Vec::new(),
            survivors: vec![Default::default(); BATCH],
            starts: 0..0,
            matches: Vec::new(),
        }
    }

    /// The matches that start at those of `starts` that lie in `chunk`, in order.
    pub fn scan(&mut self, chunk: Range<usize>, starts: &Intervals) -> Result<Vec<Match>, Crowded> {
        let Plan { gauge, max_chunk_matches, .. } = *self.index.plan;
        self.matches.clear();
        for starts in starts.within(chunk.clone()) {
            let pivots = starts.start + gauge.reach()..starts.end + gauge.reach() + gauge.period();
            self.starts = starts;
            for batch in chunks(samples_in(pivots, gauge.steps.query), BATCH) {
                self.start_batch(batch.clone());
                while !self.walkers.is_empty() {
                    Level::best().vectorize(
                        #[inline(always)]
                        || self.walk_one_link(batch.start),
                    );
                    if self.matches.len() > max_chunk_matches && chunk.len() > 1 {
                        let covered = batch.end * gauge.steps.query - chunk.start;
                        return Err(Crowded(covered.min(chunk.len()).div_ceil(4)));
                    }
                }
            }
        }
        self.matches.sort_unstable();
        Ok(std::mem::take(&mut self.matches))
    }

    fn start_batch(&mut self, batch: Range<usize>) {
        self.index.query_keys.fill(batch, &mut self.hashes);
        self.index.index.probe(&self.hashes, &mut self.heads);
        self.walkers.resize(self.heads.len(), Walker::default());
        let mut count = 0;
        for (number, &link) in (0..).zip(&self.heads) {
            self.walkers[count] = Walker { number, link };
            count += usize::from(!link.is_end());
        }
        self.walkers.truncate(count);
    }

    /// The filter compares the word beyond each end of the tag, and has no branch that depends on
    /// them. It is blind to unknown bases and the ends of records, which lets only more through.
    #[inline(always)]
    fn walk_one_link(&mut self, first_sample: usize) {
        let TagIndex { plan, ref target, ref query, origin, index: Index { ref chains, .. }, .. } =
            *self.index;
        let (reach, steps) = (plan.gauge.reach(), plan.gauge.steps);
        let needed = (plan.options.min_length - 2 * reach - 1).min(WORD) as u32;
        // A match whose query is the earlier copy has no hit further below the main diagonal.
        let lag = if self.is_one_sided() { plan.gauge.period() } else { usize::MAX / 2 };
        let query_pivot = |walker: Walker| (first_sample + walker.number as usize) * steps.query;
        let target_pivot = |link: Link| origin + link.sample() * steps.target;
        let prefetch = |walker: &Walker| {
            chains.prefetch(walker.link);
            target.bases.prefetch(target_pivot(walker.link) - reach - WORD);
            target.bases.prefetch(target_pivot(walker.link) + reach + 1);
        };
        let flanks =
            |bases: &Packed, pivot: usize| (bases.word(pivot - reach - WORD), bases.word(pivot + reach + 1));

        self.walkers.iter().take(PREFETCH_DISTANCE).for_each(prefetch);
        let mut survived = 0;
        for place in 0..self.walkers.len() {
            self.walkers.get(place + PREFETCH_DISTANCE).map(prefetch);
            let walker = self.walkers[place];
            let (ours, theirs) = (query_pivot(walker), target_pivot(walker.link));
            let (before, after) = flanks(query.bases, ours);
            let is_reverse = query.bases.is_pyrimidine(ours) != target.bases.is_pyrimidine(theirs);
            let (before, after) = (
                select_unpredictable(is_reverse, after.reverse_complement(), before),
                select_unpredictable(is_reverse, before.reverse_complement(), after),
            );
            let other = flanks(target.bases, theirs);
            let agreeing = before.compare(other.0).mismatches.leading_zeros()
                + after.compare(other.1).mismatches.trailing_zeros();
            let is_in_reach = theirs + lag > ours;
            self.survivors[survived] = (place as u32, walker.link);
            survived += usize::from(is_in_reach & (agreeing >= needed));
            self.walkers[place].link =
                select_unpredictable(is_in_reach, chains.follow(walker.link), Link::default());
        }

        for survivor in 0..survived {
            let (place, link) = self.survivors[survivor];
            let ours = query_pivot(self.walkers[place as usize]);
            let hit = Cell {
                query: Site::at(ours),
                target: target.site(target_pivot(link), query.bases.is_pyrimidine(ours)),
            };
            if self.follow(hit) == Hit::Interior
                && let Some(exit) = self.index.twins.exit(link.sample())
            {
                self.walkers[place as usize].link = exit;
            }
        }
        self.walkers.retain(|walker| !walker.link.is_end());
    }

    /// Whether each pair comes once. Uniqueness must be judged from both its copies, and on a circle
    /// the copy that starts earlier may lie later.
    #[inline(always)]
    fn is_one_sided(&self) -> bool {
        let TagIndex { inputs, plan, .. } = *self.index;
        inputs.is_self_comparison() && !plan.options.unique && !inputs.query.is_unrolled()
    }

    /// Keeps the match around `hit`, if this is its leftmost hit and it is wanted.
    #[inline(always)]
    fn follow(&mut self, hit: Cell) -> Hit {
        let TagIndex { inputs, plan, ref target, ref query, .. } = *self.index;
        if hit.query == hit.target && inputs.is_self_comparison() {
            return Hit::Other;
        }
        let (reach, radius) = (plan.gauge.reach(), plan.gauge.reach() + plan.gauge.period());
        let (ours, theirs) = (query.runs.sites_around(hit.query), target.runs.sites_around(hit.target));
        let room = ours.start.bases_to(hit.query).min(theirs.start.bases_to(hit.target));
        let before = query.agreeing(-hit.query, target, -hit.target, room.min(radius));
        if before == radius {
            let room = hit.query.bases_to(ours.end).min(hit.target.bases_to(theirs.end));
            let after = query.agreeing(hit.query, target, hit.target, room.min(radius + 1));
            return if after > radius { Hit::Interior } else { Hit::Other };
        }
        let start = hit.slid(-(before as i64));
        // With less before it, the hit is a collision of hashes.
        if before >= reach
            && self.starts.contains(&start.query.offset())
            && plan.options.strands.include(hit.strand())
        {
            let length = before + self.lengths.matching(hit, Cell { query: ours.end, target: theirs.end });
            let found = Match { query: start.query, length: length as i64, target: start.target };
            let is_mirror_image = self.is_one_sided() && found.is_mirror_image();
            if length >= plan.options.min_length && !is_mirror_image {
                self.matches.push(found);
            }
        }
        Hit::Other
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hit {
    /// Neither the first hit of its match nor the last.
    Interior,
    Other,
}
