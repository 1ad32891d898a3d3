//! The copies of one sequence in an indexed genome.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use super::claims::Claims;
use super::guide::Guide;
use super::index::GenomeIndex;
use super::row::Row;
use crate::annotate::{SCORES, Taken, XDROP, distance, is_simple};
use crate::extend::{Alignment, Cell, Chainer, Extender, Extension, Extent, Gaps, Scheme};
use crate::run::chunks;
use crate::sequence::{Inputs, Site, WORD, Word};
use crate::simd::{Level, prefetch};

/// A seed's pivot lies at this bit of the word around it.
pub const MIDDLE: usize = WORD / 2;

/// Between the 64 bases around a hit's two sides. Chance hits have 62, give or take 6.
const MAX_DISTANCE: u32 = 40;

/// 30 matching bases, which chance gives a guide of some kbp about once in a mammal.
const MIN_SCORE: i64 = 300;

/// Seeds on one diagonal that lie this near are one anchor.
const SAME_ANCHOR: i64 = 100;

/// Diagonals whose last anchor is remembered.
const REMEMBERED_DIAGONALS: usize = 1 << 12;

/// Words of the guide ahead of the one in hand, for which memory is asked.
const LOOK_AHEAD: usize = 4;

/// Places of a word that a sample looks at: enough to choose the closest copies from.
const SAMPLED_PLACES: usize = 200;

/// Columns that share a count of their copies.
const BIN: usize = 16;

/// The genome is searched in slices with about so many hits, which bounds memory and feeds the threads.
const HITS_PER_SLICE: usize = 500_000;

/// What may part the pieces of one copy: an insertion of another element, and a little decay.
const GAPS: Gaps = Gaps { longest: 15_000, most_unaligned: 300, unaligned_cost: 1 };

/// Seeds that match on one diagonal, near each other.
struct Anchor {
    /// The seed whose surroundings are most alike.
    cell: Cell,
    distance: u32,
    /// The last seed's offset in the guide.
    last: Site,
    seeds: u32,
}

pub struct Search<'a> {
    index: &'a GenomeIndex<'a>,
    guide: Guide,
    /// The offsets of the guide that are worth a seed, each with its places.
    words: Vec<(usize, &'a [u32])>,
}

impl<'a> Search<'a> {
    pub fn new(index: &'a GenomeIndex, letters: &[u8]) -> Self {
        let guide = Guide::new(letters);
        let mut words = index.look_up(&guide.genome);
        Level::best().vectorize(
            #[inline(always)]
            || {
                words.retain(|&(offset, places)| {
                    !places.is_empty() && is_telling(guide.genome.bases().word(offset - MIDDLE))
                });
            },
        );
        Self { index, guide, words }
    }

    /// Close copies that are not wholly owned, about `depth` for each column, and the best first. A large
    /// family is sampled around `near`.
    pub fn sample(&self, claims: &Claims, near: usize, depth: usize) -> Vec<Row> {
        let anchors = self.anchors(claims, |places| {
            if places.len() <= SAMPLED_PLACES {
                return places;
            }
            let middle = places.partition_point(|&sample| self.index.offset(sample) < near);
            &places[middle.saturating_sub(SAMPLED_PLACES / 2).min(places.len() - SAMPLED_PLACES)..]
                [..SAMPLED_PLACES]
        });
        self.align(anchors, depth).into_iter().map(|alignment| self.row(alignment)).collect()
    }

    /// What `describe` makes of all alignments that are not wholly owned. It gets them a slice of the genome at
    /// a time, and one that crosses into the next slice may come with both.
    pub fn all<T: Send>(
        &self,
        claims: &Claims,
        describe: impl Fn(Vec<Alignment>) -> Vec<T> + Sync,
    ) -> Vec<T> {
        let hits: usize = self.words.iter().map(|(_, places)| places.len()).sum();
        let offsets = self.index.genome.offsets();
        let slices = chunks(offsets.clone(), offsets.len() / (hits / HITS_PER_SLICE + 1) + 1);
        let search = |slice: Range<usize>| {
            let anchors = self.anchors(claims, |places| {
                let before = |offset| places.partition_point(|&sample| self.index.offset(sample) < offset);
                if slice == offsets { places } else { &places[before(slice.start)..before(slice.end)] }
            });
            describe(self.align(anchors, usize::MAX))
        };
        slices.into_par_iter().flat_map_iter(search).collect()
    }

    pub fn row(&self, alignment: Alignment) -> Row {
        Row::new(alignment, self.guide.genome.offsets().start)
    }

    /// Gathers the pieces of each copy, in the guide's order.
    pub fn copies(&self, mut alignments: Vec<Alignment>) -> Vec<Vec<Row>> {
        alignments.sort_unstable_by_key(|alignment| alignment.start);
        let mut links = Chainer { inputs: self.inputs(), scores: SCORES, gaps: GAPS }.links(&alignments);
        links.sort_by_key(|link| alignments[link.to].start.target - alignments[link.from].end.target);
        let (mut next, mut is_first) = (vec![None; alignments.len()], vec![true; alignments.len()]);
        for link in links {
            // Pieces that share much of the guide are neighbouring copies.
            let (from, to) = (&alignments[link.from], &alignments[link.to]);
            let (shared, shorter) =
                (from.end.query - to.start.query, from.counts.query_bases.min(to.counts.query_bases));
            if next[link.from].is_none() && is_first[link.to] && 4 * shared < shorter {
                (next[link.from], is_first[link.to]) = (Some(link.to), false);
            }
        }
        let mut rows = Vec::from_iter(alignments.into_iter().map(|alignment| Some(self.row(alignment))));
        let pieces = |first| std::iter::successors(Some(first), |&index| next[index]);
        let firsts = (0..rows.len()).filter(|&index| is_first[index]);
        firsts.map(|first| pieces(first).filter_map(|index| rows[index].take()).collect()).collect()
    }

    /// As [`Self::sample`], with the pieces of each copy gathered.
    pub fn sample_copies(&self, claims: &Claims, depth: usize) -> Vec<Vec<Row>> {
        let anchors = self.anchors(claims, |places| &places[..places.len().min(SAMPLED_PLACES)]);
        self.copies(self.align(anchors, depth))
    }

    fn inputs(&self) -> Inputs<'_> {
        Inputs::new(self.index.genome, Some(&self.guide.genome))
    }

    /// Those with the most seeds first. `choose` says which places of each word count.
    fn anchors(&self, claims: &Claims, choose: impl Fn(&'a [u32]) -> &'a [u32]) -> Vec<Anchor> {
        let (index, guide, genome) = (self.index, self.guide.genome.bases(), self.index.genome.bases());
        self.words.iter().for_each(|(_, places)| prefetch(places, 0));
        let chosen = Vec::from_iter(self.words.iter().map(|&(offset, places)| (offset, choose(places))));
        let (mut anchors, mut remembered) = (Vec::<Anchor>::new(), vec![u32::MAX; REMEMBERED_DIAGONALS]);
        Level::best().vectorize(
            #[inline(always)]
            || {
                for (number, &(offset, places)) in chosen.iter().enumerate() {
                    for &sample in chosen.get(number + LOOK_AHEAD).map_or(&[][..], |ahead| ahead.1) {
                        genome.prefetch(index.offset(sample) - MIDDLE);
                    }
                    let (word, is_pyrimidine) = (guide.word(offset - MIDDLE), guide.is_pyrimidine(offset));
                    for place in places
                        .iter()
                        .map(|&sample| index.offset(sample))
                        .filter(|&place| !claims.is_owned(place))
                    {
                        let is_reverse = genome.is_pyrimidine(place) != is_pyrimidine;
                        let target = Site::before(place, is_reverse);
                        let distance = distance(word, genome.word_at(target.back(MIDDLE)));
                        if distance > MAX_DISTANCE {
                            continue;
                        }
                        let cell = Cell { query: Site::at(offset), target };
                        let last = &mut remembered[cell.diagonal() as usize % REMEMBERED_DIAGONALS];
                        match anchors.get_mut(*last as usize).filter(|anchor| anchor.goes_on_to(cell)) {
                            Some(anchor) => anchor.add(cell, distance),
                            None => {
                                *last = anchors.len() as u32;
                                anchors.push(Anchor { cell, distance, last: cell.query, seeds: 1 });
                            }
                        }
                    }
                }
            },
        );
        anchors.sort_by_key(|anchor| (Reverse(anchor.seeds), anchor.distance));
        anchors
    }

    /// Extends each anchor whose column has had fewer than `depth` copies, and failures. A stretch of the genome is in one
    /// alignment only. The best come first.
    fn align(&self, anchors: Vec<Anchor>, depth: usize) -> Vec<Alignment> {
        let mut extender =
            Extender::new(self.inputs(), Scheme { scores: SCORES, xdrop: XDROP, gapped: true });
        let offsets = self.guide.genome.offsets();
        let (mut depths, mut seen, mut alignments) =
            (vec![0; offsets.end / BIN + 1], Taken::default(), Vec::new());
        let mut failures = depths.clone();
        for Anchor { cell, .. } in anchors {
            let bin = cell.query.offset() / BIN;
            if depths[bin] >= depth || failures[bin] >= depth || seen.contains(cell.target_offset()) {
                continue;
            }
            failures[bin] += 1;
            let is_dead_end = |extent: &Extent| extent.score < MIN_SCORE;
            if let Some(Extension::Traced(alignment)) =
                extender.extend(cell, XDROP.into(), &offsets, is_dead_end)
            {
                seen.take_free(&alignment.target_offsets());
                let columns @ Range { start, end } = &alignment.query_offsets();
                if alignment.counts.score - self.guide.bias(columns) >= MIN_SCORE {
                    depths[start / BIN..end.div_ceil(BIN)].iter_mut().for_each(|depth| *depth += 1);
                    failures[bin] -= 1;
                    alignments.push(alignment);
                }
            }
        }
        alignments.sort_by_key(|alignment| Reverse(alignment.counts.score));
        let mut taken = Taken::default();
        alignments.retain(|alignment| {
            let offsets = alignment.target_offsets();
            2 * taken.take_free(&offsets) > offsets.len()
        });
        alignments
    }
}

impl Anchor {
    #[inline(always)]
    fn goes_on_to(&self, cell: Cell) -> bool {
        self.cell.diagonal() == cell.diagonal() && cell.query - self.last <= SAME_ANCHOR
    }

    #[inline(always)]
    fn add(&mut self, cell: Cell, distance: u32) {
        (self.last, self.seeds) = (cell.query, self.seeds + 1);
        if distance < self.distance {
            (self.cell, self.distance) = (cell, distance);
        }
    }
}

/// Whether the 64 bases around a word could tell a family. Microsatellites and DNA of nearly all A and T are
/// alike all over a genome.
#[inline(always)]
pub fn is_telling(around: Word) -> bool {
    const MIN_STRONG: u32 = 11;
    around.strong.count_ones() >= MIN_STRONG && !is_simple(around.joined(around, MIDDLE / 2))
}
