//! The parts of a pair that are aligned with each other.

use std::ops::Range;

use super::{Counts, Op, Run, Scores};
use crate::sequence::Strand;

/// A longer gap is an insertion of its own, and no part of the repeat around it. It is the usual line between
/// an indel and a structural variant.
pub const LONGEST_SHORT_GAP: usize = 50;

/// Matches in a row that chance gives at one place in a million.
const SOLID: u32 = 10;

/// A stretch of the query and the stretch of the target that it is aligned with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub query: Range<usize>,
    pub target: Range<usize>,
    pub strand: Strand,
}

/// Of the query and the target.
fn bases(runs: &[Run]) -> [usize; 2] {
    let Counts { query_bases, target_bases, .. } = Counts::of(runs, &Scores::DEFAULT);
    [query_bases as usize, target_bases as usize]
}

impl Block {
    pub fn copies(&self) -> [&Range<usize>; 2] {
        [&self.query, &self.target]
    }

    pub fn lengths(&self) -> [usize; 2] {
        [self.query.len(), self.target.len()]
    }

    pub fn is_spanned_by(&self, runs: &[Run]) -> bool {
        self.lengths() == bases(runs)
    }

    /// Between two places along the alignment, each given by the bases of query and target before it.
    fn part(&self, from: [usize; 2], to: [usize; 2]) -> Self {
        let Self { query, target, strand } = self;
        let target = match strand {
            Strand::Forward => target.start + from[1]..target.start + to[1],
            Strand::Reverse => target.end - to[1]..target.end - from[1],
        };
        Self { query: query.start + from[0]..query.start + to[0], target, strand: *strand }
    }

    /// The blocks between long gaps, with their runs. `runs` span it, in the order of the query.
    pub fn between_long_gaps<'a>(&self, runs: &'a [Run]) -> Vec<(Self, &'a [Run])> {
        let (mut blocks, mut first, mut end, mut from) = (Vec::new(), 0, 0, [0, 0]);
        let advance = |place: [usize; 2], runs: &[Run]| {
            let bases = bases(runs);
            [place[0] + bases[0], place[1] + bases[1]]
        };
        // An insertion next to a deletion makes one gap.
        for group in runs.chunk_by(|a, b| a.is_gap() == b.is_gap()) {
            let start = end;
            end += group.len();
            if group[0].is_gap() && bases(group).iter().any(|&length| length > LONGEST_SHORT_GAP) {
                let to = advance(from, &runs[first..start]);
                blocks.push((self.part(from, to), &runs[first..start]));
                (first, from) = (end, advance(to, group));
            }
        }
        blocks.push((self.part(from, self.lengths()), &runs[first..]));
        blocks.retain(|(_, runs)| !runs.is_empty());
        blocks
    }

    /// The blocks between long gaps, each from its first solid run of matches to its last.
    ///
    /// An alignment runs on past its repeat for as long as chance pays. Untrimmed, a copy with ten
    /// partners would be masked as far as the luckiest of them ran.
    pub fn solid_parts(&self, runs: &[Run]) -> Vec<Self> {
        let is_solid = |run: &Run| run.op == Op::Match && run.len >= SOLID;
        let trimmed = |(block, runs): (Self, &[Run])| {
            let Some((first, last)) = runs.iter().position(is_solid).zip(runs.iter().rposition(is_solid))
            else {
                return block;
            };
            let ([query, target], after) = (block.lengths(), bases(&runs[last + 1..]));
            block.part(bases(&runs[..first]), [query - after[0], target - after[1]])
        };
        self.between_long_gaps(runs).into_iter().map(trimmed).collect()
    }

    /// Cut where a copy passes the end of its record, with all that lies beyond moved to the record's
    /// start, as on a circle. The other copy is cut at the same share of its length.
    pub fn wrapped(&self, records: &[Range<usize>; 2]) -> Vec<Self> {
        let lengths = self.lengths();
        let mut cuts = vec![[0, 0], lengths];
        for (side, copy) in [&self.query, &self.target].into_iter().enumerate() {
            let origin = records[side].end;
            if copy.start < origin && origin < copy.end {
                let is_backwards = side == 1 && self.strand == Strand::Reverse;
                let before = if is_backwards { copy.end - origin } else { origin - copy.start };
                cuts.push(
                    lengths.map(|length| (length as u128 * before as u128 / copy.len() as u128) as usize),
                );
            }
        }
        cuts.sort_unstable();
        let wrap = |copy: Range<usize>, record: &Range<usize>| {
            let turn = if copy.end > record.end { record.len() } else { 0 };
            copy.start - turn..copy.end - turn
        };
        let part = |cuts: &[[usize; 2]]| {
            let Self { query, target, strand } = self.part(cuts[0], cuts[1]);
            Self { query: wrap(query, &records[0]), target: wrap(target, &records[1]), strand }
        };
        cuts.windows(2).filter(|cuts| cuts[0] != cuts[1]).map(part).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    fn block(query: Range<usize>, target: Range<usize>, strand: Strand) -> Block {
        Block { query, target, strand }
    }

    fn runs<const N: usize>(runs: [(Op, u32); N]) -> [Run; N] {
        runs.map(|(op, len)| Run { op, len })
    }

    #[test]
    fn loose_ends_are_cut_on_either_strand() {
        let runs =
            runs([(Op::Match, 3), (Op::Deletion, 2), (Op::Match, 20), (Op::Transition, 1), (Op::Match, 7)]);
        for (strand, target) in [(Strand::Forward, 105..125), (Strand::Reverse, 108..128)] {
            assert_eq!(block(0..31, 100..133, strand).solid_parts(&runs), [block(3..23, target, strand)]);
        }
    }

    #[test]
    fn only_a_gap_of_over_fifty_bases_parts_blocks() {
        use Op::{Deletion, Insertion, Match};
        let runs =
            runs([(Match, 20), (Insertion, 50), (Match, 30), (Deletion, 51), (Insertion, 5), (Match, 40)]);
        for (strand, first, second) in
            [(Strand::Forward, 500..550, 601..641), (Strand::Reverse, 591..641, 500..540)]
        {
            assert_eq!(
                block(0..145, 500..641, strand).solid_parts(&runs),
                [block(0..100, first, strand), block(105..145, second, strand)]
            );
        }
    }

    proptest! {
        #![proptest_config(cases(256))]
        #[test]
        fn a_wrapped_block_has_each_base_once_and_opposite_its_partner(
            starts in [0..50_usize, 0..50_usize],
            length in 1..=50_usize,
            other_length in prop::option::of(0..=50_usize),
            is_inverted: bool,
        ) {
            let (records, lengths) = ([100..150, 150..200], [length, other_length.unwrap_or(length)]);
            let [query, target] = [0, 1].map(|side| records[side].start + starts[side]..records[side].start + starts[side] + lengths[side]);
            let whole = block(query, target, if is_inverted { Strand::Reverse } else { Strand::Forward });
            let bases = |blocks: &[Block]| -> [Vec<usize>; 2] {
                let along = |block: &Block| if is_inverted { block.target.clone().rev().collect::<Vec<_>>() } else { block.target.clone().collect() };
                [blocks.iter().flat_map(|block| block.query.clone()).collect(), blocks.iter().flat_map(along).collect()]
            };
            let mut expected = bases(std::slice::from_ref(&whole));
            for (offsets, record) in expected.iter_mut().zip(&records) {
                offsets.iter_mut().for_each(|offset| *offset = record.start + (*offset - record.start) % record.len());
            }
            let parts = whole.wrapped(&records);
            prop_assert_eq!(bases(&parts), expected);
            prop_assert!(other_length.is_some() || parts.iter().all(|part| part.query.len() == part.target.len()));
        }
    }
}
