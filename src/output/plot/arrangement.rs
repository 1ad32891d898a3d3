//! Ordering and flipping the records of B along A, so that a draft assembly falls on one diagonal.

use std::ops::Range;

use crate::sequence::Strand;

/// A record's best counterparts that are looked at. Those of a large one are enough to place it.
const MAX_COUNTERPARTS: usize = 1000;

/// A difference costs about as much as four matches gain, so a contig's own place beats a longer paralogue.
const DIFFERENCE_COST: f64 = 4.0;

/// A stretch of a record of B that is like A.
pub struct Counterpart {
    pub record: usize,
    pub stretch: Range<u64>,
    /// Its middle along A's axis.
    pub along_a: f64,
    pub strand: Strand,
    /// Percent.
    pub identity: f64,
}

impl Counterpart {
    fn length(&self) -> u64 {
        self.stretch.end - self.stretch.start
    }

    fn score(&self) -> f64 {
        self.length() as f64 * libm::pow(self.identity / 100.0, 1.0 + DIFFERENCE_COST)
    }
}

pub struct Arrangement {
    /// The numbers of the records, in the order of the axis.
    pub order: Vec<usize>,
    /// By number.
    pub is_flipped: Vec<bool>,
}

impl Arrangement {
    pub fn unflipped(order: Vec<usize>) -> Self {
        Self { is_flipped: vec![false; order.len()], order }
    }

    /// Each record goes to the median place of its bases, and is flipped if most of them are inverted. A base
    /// counts once, with its best counterpart. Records without any come last, in the `order` that they had.
    pub fn along_a(mut order: Vec<usize>, mut counterparts: Vec<Counterpart>) -> Self {
        counterparts.sort_by(|x, y| x.record.cmp(&y.record).then(y.score().total_cmp(&x.score())));
        let (mut places, mut is_flipped) = (vec![f64::INFINITY; order.len()], vec![false; order.len()]);
        for counterparts in counterparts.chunk_by(|x, y| x.record == y.record) {
            let mut best: Vec<&Counterpart> = Vec::new();
            for next in counterparts.iter().take(MAX_COUNTERPARTS) {
                let shared = |taken: &&Counterpart| {
                    taken
                        .stretch
                        .end
                        .min(next.stretch.end)
                        .saturating_sub(taken.stretch.start.max(next.stretch.start))
                };
                if 2 * best.iter().map(shared).sum::<u64>() <= next.length() {
                    best.push(next);
                }
            }
            best.sort_by(|x, y| x.along_a.total_cmp(&y.along_a));
            let (total, mut passed): (u64, u64) = (best.iter().map(|each| each.length()).sum(), 0);
            let inverted: u64 =
                best.iter().filter(|each| each.strand == Strand::Reverse).map(|each| each.length()).sum();
            let median = best.iter().find(|each| {
                passed += each.length();
                2 * passed >= total
            });
            places[counterparts[0].record] = median.map_or(f64::INFINITY, |median| median.along_a);
            is_flipped[counterparts[0].record] = 2 * inverted > total;
        }
        order.sort_by(|&x, &y| places[x].total_cmp(&places[y]));
        Self { order, is_flipped }
    }
}
