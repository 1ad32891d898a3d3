//! The identity of one bin of B with many of A.
//!
//! Two bins of an array align at every multiple of its period. Their seeds vote for the best two
//! diagonals, and both are aligned. Where a unit was lost or gained the best diagonal changes midway, so
//! the worst stretch then votes again by itself, and is replaced if that aligns it better.

use std::cell::OnceCell;
use std::ops::Range;

use super::bins::{Excerpt, Hit, SeedIndex};
use super::edits::{BLOCK, Task, UNALIGNED, align_all};
use super::{LEAST_IDENTITY, Likeness};
use crate::dotplot::uniform::UNIT;
use crate::extend::best_stretch;
use crate::sequence::{Strand, Strands};
use crate::simd::Level;

/// How often the worst stretch is aligned anew.
const MAX_RETRIES: usize = 6;

/// Edits that a change of diagonal must save, beyond a few standard deviations of chance.
const MIN_SAVING: i64 = 8;

/// A stretch is worth another try if its edits exceed this many times their mean by [`MIN_SAVING`].
const POOR_RATIO: f64 = 1.3;

/// A hit keeps this far from the main diagonal, so that the band does not reach it.
const MIN_SELF_SHIFT: i32 = 3 * BLOCK as i32 / 2;

/// Of two overlaps the one wins whose share of edits is less with so many standard errors added. Otherwise
/// a short one would often win by luck.
const STANDARD_ERRORS: f64 = 4.0;

pub struct Row<'a> {
    target: &'a Excerpt,
    seed_length: usize,
    indexes: [OnceCell<SeedIndex>; 2],
    strands: Strands,
    is_self_comparison: bool,
    hits: Vec<Hit>,
    /// For each [`BLOCK`] diagonals, the weight of their hits. All zero between votes.
    votes: Vec<u32>,
}

/// A tile while it is aligned.
struct Draft<'a> {
    column: usize,
    query: &'a Excerpt,
    strand: Strand,
    /// Of the first hit, from the middle diagonal.
    shift: u32,
    /// The blocks of the query that overlap the target, and the edits of every block.
    overlap: Range<usize>,
    edits: Vec<u8>,
    /// For each block, whether a retry failed to improve it.
    is_settled: Vec<bool>,
}

/// A query of which every block counts, and not only those that overlap one target.
pub struct Cover<'a>(Draft<'a>);

impl<'a> Cover<'a> {
    /// Until it is aligned, a block has the edits of unrelated DNA.
    pub fn new(query: &'a Excerpt, strand: Strand) -> Self {
        let blocks = query.blocks();
        let (edits, is_settled) = (vec![BLOCK as u8 / 2; blocks], vec![false; blocks]);
        Self(Draft { column: 0, query, strand, shift: 0, overlap: 0..blocks, edits, is_settled })
    }

    pub fn edits_of(covers: &[Self]) -> Vec<u8> {
        covers.iter().flat_map(|cover| &cover.0.edits).copied().collect()
    }
}

/// Alignments that are made side by side, each with a slot for every block of its query.
#[derive(Default)]
struct Batch<'a> {
    tasks: Vec<Task<'a>>,
    edits: Vec<u8>,
}

impl<'a> Row<'a> {
    pub fn new(target: &'a Excerpt, seed_length: usize, strands: Strands, is_self_comparison: bool) -> Self {
        let (indexes, hits, votes) = Default::default();
        Self { target, seed_length, indexes, strands, is_self_comparison, hits, votes }
    }

    /// Those of `queries` that are like the target, each with the number that it came with.
    pub fn compare(&mut self, queries: impl Iterator<Item = (usize, &'a Excerpt)>) -> Vec<(usize, Likeness)> {
        let mut drafts = self.align_overlaps(queries);
        let mut unsettled: Vec<&mut Draft> = drafts.iter_mut().collect();
        for _ in 0..MAX_RETRIES {
            unsettled =
                self.retry(unsettled, |draft| POOR_RATIO * edit_rate(&draft.edits[draft.overlap.clone()]));
        }
        let likeness = |draft: &Draft| {
            let identity = 100.0 * (1.0 - edit_rate(&draft.edits[draft.overlap.clone()])) as f32;
            (identity >= LEAST_IDENTITY)
                .then_some((draft.column, Likeness { identity, strand: draft.strand, shift: draft.shift }))
        };
        drafts.iter().filter_map(likeness).collect()
    }

    /// Aligns each stretch that has more edits for each base than `allowed_rate`, if the target does better.
    pub fn cover(&mut self, covers: &mut [Cover<'a>], allowed_rate: f64) {
        let mut unsettled: Vec<&mut Draft> = covers.iter_mut().map(|cover| &mut cover.0).collect();
        unsettled.iter_mut().for_each(|draft| draft.is_settled.fill(false));
        while !unsettled.is_empty() {
            unsettled = self.retry(unsettled, |_| allowed_rate);
        }
    }

    fn align_overlaps(&mut self, queries: impl Iterator<Item = (usize, &'a Excerpt)>) -> Vec<Draft<'a>> {
        let (mut batch, mut tried) = (Batch::default(), Vec::new());
        for (column, query) in queries {
            let all = 0..query.blocks();
            if let Some((strand, winners)) = self.vote_on_strands(query) {
                let slots = winners.map(|hit| hit.map(|hit| self.add(&mut batch, query, &all, strand, hit)));
                let middle = (self.target.len() as i32 - query.len() as i32) / 2;
                tried.push((
                    column,
                    query,
                    strand,
                    winners[0].map_or(0, |hit| hit.diagonal.abs_diff(middle)),
                    slots,
                ));
            }
        }
        align_all(Level::best(), &batch.tasks, &mut batch.edits);

        let draft = |(column, query, strand, shift, slots): (
            usize,
            &'a Excerpt,
            Strand,
            u32,
            [Option<Range<usize>>; 2],
        )| {
            let alignments = slots.into_iter().flatten().map(|slots| &batch.edits[slots]);
            let overlaps = alignments.clone().filter_map(|edits| {
                let is_aligned = |&edits: &u8| edits != UNALIGNED;
                let overlap = edits.iter().position(is_aligned)?..edits.iter().rposition(is_aligned)? + 1;
                // Half, less what whole blocks and the drift of indels may take off.
                let is_enough = 5 * overlap.len() >= 2 * query.blocks().min(self.target.blocks());
                is_enough.then(|| (doubted_rate(&edits[overlap.clone()]), overlap, edits))
            });
            let (_, overlap, edits) = overlaps.min_by(|a, b| a.0.total_cmp(&b.0))?;
            let mut draft = Draft {
                column,
                query,
                strand,
                shift,
                overlap,
                edits: edits.to_vec(),
                is_settled: vec![false; edits.len()],
            };
            alignments.for_each(|edits| _ = draft.adopt(edits));
            Some(draft)
        };
        tried.into_iter().filter_map(draft).collect()
    }

    /// Returns the drafts that may gain from another try.
    fn retry<'d>(
        &mut self,
        drafts: Vec<&'d mut Draft<'a>>,
        allowed_rate: impl Fn(&Draft) -> f64,
    ) -> Vec<&'d mut Draft<'a>> {
        let (mut batch, mut tried) = (Batch::default(), Vec::new());
        for draft in drafts {
            let Some(poor) = draft.poorest_stretch(allowed_rate(draft)) else { continue };
            let [winner, _] = self.vote(draft.query, &poor, draft.strand, false);
            let slots = winner.map(|hit| self.add(&mut batch, draft.query, &poor, draft.strand, hit));
            tried.push((draft, poor, slots));
        }
        align_all(Level::best(), &batch.tasks, &mut batch.edits);
        let conclude = |(draft, poor, slots): (&'d mut Draft<'a>, Range<usize>, Option<Range<usize>>)| {
            if !slots.is_some_and(|slots| draft.adopt(&batch.edits[slots])) {
                draft.is_settled[poor].fill(true);
            }
            draft
        };
        tried.into_iter().map(conclude).collect()
    }

    /// The strand with the most votes, and its winners. A motif that is a palindrome fits both ways, which is
    /// no inversion, so the reverse strand needs twice the votes.
    fn vote_on_strands(&mut self, query: &Excerpt) -> Option<(Strand, [Option<Hit>; 2])> {
        let (all, mut best, mut needed) = (0..query.blocks(), None, 1);
        for strand in [Strand::Forward, Strand::Reverse] {
            if !self.strands.include(strand) || strand == Strand::Reverse && std::ptr::eq(query, self.target)
            {
                continue;
            }
            let winners = self.vote(query, &all, strand, true);
            if let Some(first) = winners[0].filter(|first| first.weight >= needed) {
                (best, needed) = (Some((strand, winners)), 2 * first.weight);
            }
            // With a hit for every seed, the other strand can hardly win.
            if self.hits.len() >= query.seeds_in(&all).len() {
                break;
            }
        }
        best
    }

    /// A hit on each of the two diagonals that the seeds in `blocks` favour, with the weight of its vote.
    fn vote(
        &mut self,
        query: &Excerpt,
        blocks: &Range<usize>,
        strand: Strand,
        must_overlap: bool,
    ) -> [Option<Hit>; 2] {
        let [query_len, target_len] = [query, self.target].map(|excerpt| excerpt.len() as i32);
        let middle = (target_len - query_len) / 2;
        let reach = if must_overlap { query_len.max(target_len) / 2 } else { i32::MAX };
        let main = self.main_diagonal(query, strand);
        let is_wanted = |diagonal: i32| {
            (diagonal - middle).abs() <= reach
                && main.is_none_or(|main| (i64::from(diagonal) - main).abs() >= i64::from(MIN_SELF_SHIFT))
        };
        let Self { hits, votes, indexes, target, seed_length, .. } = self;
        let index = indexes[strand as usize]
            .get_or_init(|| SeedIndex::new(&target.strands[strand as usize], *seed_length));
        hits.clear();
        index.add_hits(query.seeds_in(blocks), middle, is_wanted, hits);

        let bucket = |hit: &Hit| (hit.diagonal + query_len) as usize / BLOCK + 1;
        votes.resize(votes.len().max((query_len + target_len) as usize / BLOCK + 3), 0);
        hits.iter().for_each(|hit| votes[bucket(hit)] += hit.weight);
        // Indels spread a diagonal's hits over the buckets beside it.
        let support = |hit: &Hit| 3 * votes[bucket(hit)] + votes[bucket(hit) - 1] + votes[bucket(hit) + 1];
        let best_besides = |taken: Option<Hit>| {
            let others =
                hits.iter().filter(|hit| taken.is_none_or(|taken| bucket(&taken).abs_diff(bucket(hit)) > 1));
            let mut best: Option<Hit> = None;
            for hit in others {
                let weight = support(hit);
                if best.is_none_or(|best| weight > best.weight) {
                    best = Some(Hit { weight, ..*hit });
                }
            }
            best
        };
        let first = best_besides(None);
        let second = if must_overlap { best_besides(first) } else { None };
        hits.iter().for_each(|hit| votes[bucket(hit)] = 0);
        [first, second]
    }

    fn main_diagonal(&self, query: &Excerpt, strand: Strand) -> Option<i64> {
        (self.is_self_comparison && strand == Strand::Forward)
            .then(|| query.start as i64 - self.target.start as i64)
    }

    /// Has `blocks` aligned both ways from `hit`. Returns the slots of all the query's blocks.
    fn add(
        &self,
        batch: &mut Batch<'a>,
        query: &'a Excerpt,
        blocks: &Range<usize>,
        strand: Strand,
        hit: Hit,
    ) -> Range<usize> {
        let (first_slot, count, target) = (batch.edits.len(), query.blocks(), self.target);
        batch.edits.resize(first_slot + count, UNALIGNED);
        let block = (hit.query as usize + BLOCK / 2) / BLOCK;
        let target_start = (block * BLOCK) as i64 + i64::from(hit.diagonal);
        let main_diagonal = self.main_diagonal(query, strand);
        batch.tasks.push(Task {
            query: &query.strands[0],
            target: &target.strands[strand as usize],
            blocks: block..blocks.end,
            target_start,
            main_diagonal,
            slot: first_slot + block,
            slot_step: 1,
        });
        batch.tasks.push(Task {
            query: &query.strands[1],
            target: &target.strands[1 - strand as usize],
            blocks: count - block..count - blocks.start,
            target_start: target.len() as i64 - target_start,
            main_diagonal: main_diagonal.map(|main| target.len() as i64 - query.len() as i64 - main),
            slot: (first_slot + block).wrapping_sub(1),
            slot_step: -1,
        });
        first_slot..first_slot + count
    }
}

impl Draft<'_> {
    /// Takes over the stretch in which another alignment is clearly better, if there is one.
    fn adopt(&mut self, other: &[u8]) -> bool {
        let (ours, theirs) = (&mut self.edits[self.overlap.clone()], &other[self.overlap.clone()]);
        let (stretch, saving) =
            best_stretch(ours.iter().zip(theirs).map(|(&a, &b)| i64::from(a) - i64::from(b)));
        // Between two equally good diagonals the saving is a random walk, with about this deviation.
        let by_chance = i64::from(sum(&theirs[stretch.clone()]).isqrt());
        let is_better = saving >= MIN_SAVING + 2 * by_chance;
        if is_better {
            ours[stretch.clone()].copy_from_slice(&theirs[stretch]);
        }
        is_better
    }

    fn poorest_stretch(&self, allowed_rate: f64) -> Option<Range<usize>> {
        let Range { start, end } = self.overlap;
        let allowed = (allowed_rate * (BLOCK as i64 * UNIT) as f64) as i64;
        let blocks = self.edits[start..end].iter().zip(&self.is_settled[start..end]);
        let (stretch, excess) = best_stretch(blocks.map(|(&edits, &is_settled)| {
            if is_settled { -MIN_SAVING * UNIT } else { i64::from(edits) * UNIT - allowed }
        }));
        (excess >= MIN_SAVING * UNIT).then_some(start + stretch.start..start + stretch.end)
    }
}

fn sum(edits: &[u8]) -> u32 {
    edits.iter().map(|&edits| u32::from(edits)).sum()
}

fn edit_rate(edits: &[u8]) -> f64 {
    f64::from(sum(edits)) / (edits.len() * BLOCK) as f64
}

fn doubted_rate(edits: &[u8]) -> f64 {
    let total = f64::from(sum(edits));
    (total + STANDARD_ERRORS * (total + 1.0).sqrt()) / (edits.len() * BLOCK) as f64
}
