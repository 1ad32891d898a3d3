//! Chaining collinear alignments across gaps that are too long for one extension.
//!
//! Between two alignments lies an *indel*, by which one copy is longer, and perhaps *unaligned* bases
//! that both copies have but do not share. A duplication has long indels and few unaligned bases. Two
//! elements that merely lie side by side in two places have unrelated DNA between them in both, so
//! unaligned bases cost far more. A gap is crossed only if the chain on each side scores more than it costs.

use std::cmp::Reverse;
use std::ops::Range;

use super::{Alignment, Cell, Cigar, Counts, Op, Scores};
use crate::sequence::{Inputs, Site};

/// Bases of an indel that cost one match, beyond the gap's own score: 10 kbp need 1.5 kbp on each side.
/// Empirical.
const INDEL_BASES_PER_MATCH: i64 = 8;

/// However long their chains, two alignments are not linked across a gap that costs this many times the
/// weaker's score. It keeps the groups of linked alignments small among transposons. Empirical.
const MAX_LEVERAGE: i64 = 8;

#[derive(Clone, Copy, Debug)]
pub struct Gaps {
    /// In either copy. Zero chains nothing.
    pub longest: usize,
    pub most_unaligned: usize,
    /// Matches that an unaligned base costs.
    pub unaligned_cost: i64,
}

/// A gap that could be crossed, between alignments of these indices.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    cost: i64,
}

#[derive(Clone, Copy)]
pub struct Chainer<'a> {
    pub inputs: Inputs<'a>,
    pub scores: Scores,
    pub gaps: Gaps,
}

/// An alignment on a path, with the cost of the gap before it.
struct Step {
    whole: Alignment,
    /// What is left of it after the one before, if the two overlap.
    tail: Option<Alignment>,
    /// Prohibitive if nothing is left.
    cost: i64,
    /// Of the gap and the tail.
    added: Counts,
}

impl Chainer<'_> {
    /// Ordered by `from`. `alignments` are in the order of their starts.
    pub fn links(&self, alignments: &[Alignment]) -> Vec<Link> {
        let longest = self.gaps.longest as i64;
        if longest == 0 {
            return Vec::new();
        }
        // Tiles of the target, so wide that the successors of an alignment lie in two.
        let tile = |site: Site| site.tile(2 * longest);
        let mut starts: Vec<(i64, Site, usize)> = (0..)
            .zip(alignments)
            .map(|(index, next)| (tile(next.start.target), next.start.query, index))
            .collect();
        starts.sort_unstable();
        let mut links = Vec::new();
        for (from, first) in alignments.iter().enumerate() {
            let Cell { query, target } = first.end;
            let overlap = longest.min(first.counts.query_bases - 1);
            for tile in tile(target - overlap)..=tile(target + longest) {
                let near = &starts[starts.partition_point(|&start| start < (tile, query - overlap, 0))..];
                for &(.., to) in
                    near.iter().take_while(|&&start| start <= (tile, query + longest, usize::MAX))
                {
                    links.extend(self.cost(first, &alignments[to]).map(|cost| Link { from, to, cost }));
                }
            }
        }
        links
    }

    /// What it costs to go on from `first` to `second`, if that is possible.
    fn cost(&self, first: &Alignment, second: &Alignment) -> Option<i64> {
        let precedes = |a: Cell, b: Cell| a.query < b.query && a.target < b.target;
        let (in_query, in_target) =
            (second.start.query - first.end.query, second.start.target - first.end.target);
        let (shorter, indel) = (in_query.min(in_target), (in_query - in_target).abs());
        let (unaligned, overlap) = (shorter.max(0), (-shorter).max(0));
        if !precedes(first.start, second.start)
            || !precedes(first.end, second.end)
            || (unaligned + indel).max(overlap) as usize > self.gaps.longest
            || unaligned as usize > self.gaps.most_unaligned
        {
            return None;
        }
        let matches = indel / INDEL_BASES_PER_MATCH + unaligned * self.gaps.unaligned_cost;
        let gaps = [unaligned + indel, unaligned].into_iter().filter(|&length| length > 0);
        let cost = matches * i64::from(self.scores.matched)
            + gaps.map(|length| self.scores.gap_cost(length)).sum::<i64>();
        let lost = (overlap as f64 * second.quality()) as i64;
        let weaker = first.counts.score.min(second.counts.score) - lost;
        (cost < MAX_LEVERAGE * weaker && self.share_records(first, second)).then_some(cost + lost)
    }

    fn share_records(&self, first: &Alignment, second: &Alignment) -> bool {
        let Inputs { query, target } = self.inputs;
        first.start.strand() == second.start.strand()
            && query.record_around(first.start.query.offset()).contains(&second.start.query.offset())
            && target.record_around(first.start.target_offset()).contains(&second.start.target_offset())
    }

    /// The chains that `admits` takes, and all else as it was. `alignments` are in the order of their starts.
    pub fn chain(&self, alignments: Vec<Alignment>, admits: impl Fn(Counts) -> bool) -> Vec<Alignment> {
        // The best score of a chain that ends with each alignment, and its last link.
        let mut best: Vec<(i64, Option<Link>)> =
            alignments.iter().map(|each| (each.counts.score, None)).collect();
        for link in self.links(&alignments) {
            let score = best[link.from].0 - link.cost + alignments[link.to].counts.score;
            if score > best[link.to].0 {
                best[link.to] = (score, Some(link));
            }
        }
        let mut ends: Vec<usize> = (0..best.len()).collect();
        ends.sort_by_key(|&end| Reverse(best[end].0));
        let (mut unused, mut chained): (Vec<_>, _) = (alignments.into_iter().map(Some).collect(), Vec::new());
        for end in ends {
            let indices = std::iter::successors(Some(end), |&index| Some(best[index].1?.from));
            let cost = |index: usize| best[index].1.map_or(0, |link| link.cost);
            let mut path: Vec<_> =
                indices.map_while(|index| Some((unused[index].take()?, cost(index)))).collect();
            path.reverse();
            self.cut_and_join(&mut self.steps(path), &admits, &mut chained);
        }
        chained
    }

    fn steps(&self, path: Vec<(Alignment, i64)>) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::with_capacity(path.len());
        for (whole, mut cost) in path {
            let from = steps.last().map_or(whole.start, |before| before.whole.end);
            let overlaps = whole.start.query < from.query || whole.start.target < from.target;
            let tail = overlaps.then(|| whole.between(from, whole.end, &self.scores)).flatten();
            let rest = tail.as_ref().unwrap_or(&whole);
            let mut added = rest.counts;
            if overlaps && tail.is_none() {
                cost = i64::MAX;
            } else {
                added = added + Counts::of(&gap_between(from, rest.start), &self.scores);
            }
            steps.push(Step { whole, tail, cost, added });
        }
        steps
    }

    /// Joins the stretches of a path that pay for their gaps. One that `admits` does not take is cut at
    /// its dearest gap.
    fn cut_and_join(
        &self,
        steps: &mut [Step],
        admits: impl Fn(Counts) -> bool,
        chained: &mut Vec<Alignment>,
    ) {
        let mut stretches = Vec::from([Range { start: 0, end: steps.len() }]);
        while let Some(stretch) = stretches.pop() {
            let Some(Range { start, end }) = best_stretch(steps, stretch.clone()) else { continue };
            stretches.extend([stretch.start..start, end..stretch.end]);
            let counts =
                steps[start + 1..end].iter().fold(steps[start].whole.counts, |sum, step| sum + step.added);
            match (start + 1..end).max_by_key(|&index| steps[index].cost) {
                Some(dearest) if !admits(counts) => stretches.extend([start..dearest, dearest..end]),
                _ => self.join(&mut steps[start..end], chained),
            }
        }
    }

    /// What an overlap cuts off is a pair of its own: a copy of something that the other side has twice.
    fn join(&self, steps: &mut [Step], chained: &mut Vec<Alignment>) {
        let Some((Step { whole: first, .. }, rest)) = steps.split_first_mut() else { return };
        let (mut cigar, mut end) = (std::mem::take(&mut first.cigar), first.end);
        for Step { whole, tail, .. } in rest {
            let next = tail.as_ref().unwrap_or(whole);
            cigar.append(gap_between(end, next.start).iter().copied());
            cigar.append(next.cigar.iter().copied());
            end = next.end;
            chained
                .extend(tail.as_ref().and_then(|tail| whole.between(whole.start, tail.start, &self.scores)));
        }
        chained.push(Alignment::new(first.start, cigar, &self.scores));
    }
}

/// The consecutive steps within `stretch` that score most.
fn best_stretch(steps: &[Step], stretch: Range<usize>) -> Option<Range<usize>> {
    let (mut best, mut start, mut score) = (None, stretch.start, 0);
    for index in stretch {
        let Step { whole, cost, .. } = &steps[index];
        (start, score) = if index > start && score > *cost { (start, score - cost) } else { (index, 0) };
        score += whole.counts.score;
        best = best.max(Some((score, start, Reverse(index + 1))));
    }
    best.map(|(_, start, Reverse(end))| start..end)
}

fn gap_between(from: Cell, to: Cell) -> Cigar {
    let mut gap = Cigar::default();
    gap.push(Op::Insertion, (to.query - from.query) as usize);
    gap.push(Op::Deletion, (to.target - from.target) as usize);
    gap
}
