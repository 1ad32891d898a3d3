//! Compound loci: the blocks of an array that another motif explains clearly better.
//!
//! (ATTTT)70(ATTTC)50(ATTTT)80 aligns with ATTTT from end to end. But in the middle its
//! [`losses`](super::losses) recur with a period, and a unit that is grown there wins them back.

use std::ops::Range;

use super::array::Array;
use super::grow::Grower;
use super::losses::{Losses, MIN_ERRORS};
use crate::tandem::contig::Contig;
use crate::tandem::{Options, perfect_score};

/// A block has the array's period or a short one. Those up to here are always tried. Empirical.
const SHORT_PERIOD: usize = 12;
/// Up to here all periods below the array's are tried too. In a longer unit they are nested arrays.
const MEDIUM_PERIOD: usize = 32;

/// A longer unit has monomers, and the blocks that are found in it are mere shifts by one of them.
const LONGEST_PERIOD: usize = 256;

/// What a block must score beyond the array and beyond one copy, which is what four transitions cost.
const MIN_GAIN: i64 = 20;
/// Of a block. Empirical.
const MIN_COPIES: usize = 3;

/// How far beyond its first estimate a block is aligned at first.
const MARGIN: usize = 64;

/// An array is compound if its blocks hold this share of what its errors cost. Empirical.
const COMPOUND_PERCENT: i64 = 25;

#[derive(Default)]
pub struct Blocks {
    /// In order.
    pub arrays: Vec<Array>,
    /// Whether the [`rest`] of the array is blocks too.
    pub is_compound: bool,
}

pub fn find(contig: Contig, array: &Array, options: &Options, grower: &mut Grower) -> Blocks {
    if array.fit.counts.edits() < MIN_ERRORS || array.period() > LONGEST_PERIOD {
        return Blocks::default();
    }
    let (own, mut best, mut blocks) = (array.period(), Losses::of(array), Vec::new());
    let short = 1..=if own <= MEDIUM_PERIOD { own.max(SHORT_PERIOD) } else { 0 };
    let periods = short.chain((own > MEDIUM_PERIOD).then_some(own));
    let mut gained = 0;
    for period in
        periods.take_while(|&period| period <= options.max_period && MIN_COPIES * period < array.len())
    {
        let mut candidates = best.candidates(contig, period, array.offsets());
        while let Some(candidate) = candidates.pop() {
            let Some((block, gain)) = grow(contig, candidate.clone(), period, &best, grower) else {
                continue;
            };
            gained += gain;
            best.replace_with(&block);
            // Blocks of one period that touch are one candidate.
            while candidates.pop_if(|earlier| earlier.start >= block.start).is_some() {}
            for side in [
                candidate.start..block.start.min(candidate.end),
                block.end().max(candidate.start)..candidate.end,
            ] {
                if side.len() < candidate.len() {
                    candidates.extend(best.candidates(contig, period, side));
                }
            }
            blocks.push(block);
        }
    }
    blocks.sort_by_key(Array::rank);
    let lost = perfect_score(array.len()) - array.fit.counts.score;
    Blocks { arrays: blocks, is_compound: 100 * gained >= COMPOUND_PERCENT * lost }
}

/// The block that `candidate` is part of, and what it scores beyond the motifs that are known.
fn grow(
    contig: Contig,
    candidate: Range<usize>,
    period: usize,
    known: &Losses,
    grower: &mut Grower,
) -> Option<(Array, i64)> {
    let around = |offsets: Range<usize>, margin: usize| {
        contig.part(offsets.start.saturating_sub(margin)..offsets.end + margin)
    };
    let mut block = grower.fit(around(candidate.clone(), 0), cleanest(contig, &candidate, period), period);
    let mut margin = MARGIN;
    loop {
        // The alignment itself would go on through the whole array.
        let room = around(block.offsets(), margin);
        let aligned = grower.realign(room, &block)?;
        block = aligned.between(known.beaten_by(&Losses::of(&aligned)));
        let needed = around(block.offsets(), MARGIN / 2);
        if block.len() == 0
            || (room.start <= needed.start && needed.end <= room.end)
            || margin > contig.end - contig.start
        {
            break;
        }
        margin *= 2;
    }
    // So far only the candidate has voted.
    let block = grower.polish(around(block.offsets(), 0), block.best_part()).with_matching_flanks(contig);
    let (ours, theirs) = (perfect_score(block.len()) - block.fit.counts.score, known.within(block.offsets()));
    let is_clear = theirs - ours >= (MIN_GAIN + perfect_score(block.period())).max(ours)
        && block.len() >= MIN_COPIES * block.period()
        && grower.is_significant(&block);
    is_clear.then_some((block, theirs - ours))
}

/// Where the most bases in a row match those a period later.
fn cleanest(contig: Contig, offsets: &Range<usize>, period: usize) -> usize {
    let (mut best, mut offset) = ((0, offsets.start), offsets.start);
    while offset + period < offsets.end {
        let matches = contig.matches_after(offset, period, offsets.end - period - offset);
        best = best.max((matches, offset));
        offset += matches + 1;
    }
    best.1
}

/// What `blocks`, which are in order, leave of `array`.
pub fn rest(contig: Contig, array: &Array, blocks: &[Array]) -> Vec<Array> {
    let (mut gaps, mut free) = (Vec::new(), array.start);
    for block in blocks {
        gaps.push(free..block.start);
        free = free.max(block.end());
    }
    gaps.push(free..array.end());
    gaps.retain(|gap| !gap.is_empty());
    array.pieces(&gaps).into_iter().map(|piece| piece.best_part().with_matching_flanks(contig)).collect()
}
