//! Extending an alignment from a cell by dynamic programming, in any alphabet.

use std::ops::Range;

use super::anchor::BLANKS;
use super::letters::{Letters, Sides};
use crate::extend::{Aligner, Background, Cell, Cigar, Counts, Scores, Statistics};
use crate::sequence::{Inputs, Ray, Site, offsets_of};
use crate::simd::Level;

/// DNA of even composition still gains under these at 50% identity.
const EVEN_DNA_SCORES: Scores =
    Scores { matched: 5, mismatch: 5, transition: 3, gap_open: 16, gap_extend: 3 };

/// The X-drop is the cost of a gap of this many bases, which the aligner's narrow band can hold.
const AFFORDABLE_GAP: i32 = 60;

/// Letters of an alignment from which its composition is taken.
const COMPOSITION_SAMPLE: i64 = 2048;

/// Other alphabets are scored by log odds, in these units to a nat, for copies that keep this share
/// of the letters that chance would not.
const NAT: f64 = 8.0;
const KEPT_SHARE: f64 = 0.4;
const GAP: i64 = (3.5 * NAT) as i64;
const XDROP: i64 = (25.0 * NAT) as i64;

/// Letters read at a time. A longer extension goes on from its best cell.
const READ_AHEAD: usize = 1024;

/// Alignments that chance may be expected to get accepted in a search.
const EVALUE: f64 = 1e-3;

/// How letters are scored, and what score chance does not reach.
#[derive(Clone, Copy, Debug)]
pub struct Scoring {
    /// That two unrelated letters are equal.
    pub chance: f64,
    /// Karlin and Altschul's λ.
    lambda: f64,
    dna: Scores,
    /// For other alphabets.
    matched: i64,
    mismatch: i64,
}

impl Scoring {
    pub fn new(sides: Sides) -> Self {
        let chance = sides.a.chance_of_match().max(sides.b.chance_of_match()).clamp(1.0 / 256.0, 0.6);
        // With few letters, gaps let chance align a large share of them.
        let kept = KEPT_SHARE.max(2.0 * chance).min(0.85);
        let identity = chance + (1.0 - chance) * kept;
        let [matched, mismatch] =
            [identity / chance, 1.0 - kept].map(|odds| (NAT * libm::log(odds)).floor() as i64);
        let background = Background::of(Inputs::new(&sides.a.genome, Some(&sides.b.genome)));
        // A skewed genome matches itself by chance, and would align from end to end: at 80% A and T
        // every penalty doubles.
        let raised = |penalty: i32| {
            (f64::from(penalty) * (1.0 + 11.0 * (chance - 0.25).clamp(0.0, 0.2))).round() as i32
        };
        let Scores { mismatch: transversion, transition, gap_open, gap_extend, .. } = EVEN_DNA_SCORES;
        let [transversion, transition, gap_open, gap_extend] =
            [transversion, transition, gap_open, gap_extend].map(raised);
        let dna = Scores { mismatch: transversion, transition, gap_open, gap_extend, ..EVEN_DNA_SCORES };
        let statistics = Statistics::gapless(&dna, background).filter(|_| sides.a.is_dna());
        let lambda = statistics.map_or(1.0 / NAT, |statistics| statistics.with_gaps(&dna).lambda);
        Self { chance, lambda, dna, matched, mismatch }
    }

    fn dna_xdrop(&self) -> i32 {
        self.dna.gap_open + AFFORDABLE_GAP * self.dna.gap_extend
    }

    /// What chance does not reach between stretches of these lengths. Taking K as 1 errs on the
    /// strict side, and covers both strands.
    pub fn min_score(&self, [a, b]: [usize; 2]) -> i64 {
        (libm::log(a.max(1) as f64 * b.max(1) as f64 / EVALUE) / self.lambda) as i64
    }
}

/// How much of the way an alignment's identity goes from what its own composition gives by chance
/// to 1. Scores alone would pass any two stretches that are rich in the same letters.
pub fn excess_identity(sides: Sides, piece: &Range<Cell>, counts: Counts) -> f64 {
    let shares = |letters: &Letters, start: Site, end: Site| {
        let (margin, mut codes) = ((end - start - COMPOSITION_SAMPLE).max(0) / 2, Vec::new());
        letters.read(start + margin..end - margin, &letters.known, BLANKS[0], &mut codes);
        let mut shares = vec![0.0; 1 << letters.curves];
        codes
            .iter()
            .filter(|&&code| code != BLANKS[0])
            .for_each(|&code| shares[usize::from(code)] += 1.0 / codes.len() as f64);
        shares
    };
    let (a, b) = (
        shares(sides.a, piece.start.query, piece.end.query),
        shares(sides.b, piece.start.target, piece.end.target),
    );
    // Two runs of one letter are still a repeat.
    let chance = a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>().min(0.5);
    (counts.matches as f64 / counts.columns.max(1) as f64 - chance) / (1.0 - chance)
}

/// Aligns, reusing its buffers.
pub struct Extender<'a> {
    sides: Sides<'a>,
    scoring: Scoring,
    aligner: Aligner,
    cigar: Cigar,
}

impl<'a> Extender<'a> {
    pub fn new(sides: Sides<'a>, scoring: Scoring) -> Self {
        let aligner = Aligner::new(Level::best(), scoring.dna, scoring.dna_xdrop());
        Self { sides, scoring, aligner, cigar: Cigar::default() }
    }

    /// The best alignment from `from` on, of no more letters of A and of B than `room` gives. Within
    /// one input it keeps to its side of the main diagonal.
    pub fn extend(&mut self, from: Cell, room: [usize; 2]) -> Counts {
        let is_beside_itself = self.sides.is_self_comparison() && from.query.strand() == from.target.strand();
        if is_beside_itself && from.diagonal() < 0 {
            let counts = self.extend(Cell { query: from.target, target: from.query }, [room[1], room[0]]);
            return Counts { query_bases: counts.target_bases, target_bases: counts.query_bases, ..counts };
        }
        let lead = if is_beside_itself { from.diagonal() } else { Aligner::ANY_LEAD };
        if self.sides.a.is_dna() {
            self.extend_dna(from, room, lead)
        } else {
            self.extend_coded(from, room, lead)
        }
    }

    fn extend_dna(&mut self, from: Cell, room: [usize; 2], lead: i64) -> Counts {
        let ray = |genome, start: Site, room: usize| {
            Ray::within(genome, start, &offsets_of(start..start.ahead(room)))
        };
        let (a, b) =
            (ray(&self.sides.a.genome, from.query, room[0]), ray(&self.sides.b.genome, from.target, room[1]));
        self.cigar.clear();
        self.aligner.extend(a, b, lead, 2 * i64::from(self.scoring.dna_xdrop()), &mut self.cigar);
        Counts::of(&self.cigar, &self.scoring.dna)
    }

    fn extend_coded(&self, from: Cell, room: [usize; 2], lead: i64) -> Counts {
        let (mut total, mut a, mut b) = (Counts::default(), Vec::new(), Vec::new());
        loop {
            let ahead = |start: Site, room: usize, done: i64| {
                start + done..start + (done + READ_AHEAD as i64).min(room as i64)
            };
            let Sides { a: a_letters, b: b_letters } = self.sides;
            a_letters.read(
                ahead(from.query, room[0], total.query_bases),
                &a_letters.known,
                BLANKS[0],
                &mut a,
            );
            b_letters.read(
                ahead(from.target, room[1], total.target_bases),
                &b_letters.known,
                BLANKS[1],
                &mut b,
            );
            let best = best_prefixes(&a, &b, &self.scoring, lead - total.query_bases + total.target_bases);
            total = total + best;
            if (best.query_bases.max(best.target_bases) as usize) < READ_AHEAD / 2 {
                return total;
            }
        }
    }
}

/// The best path to a cell. It carries its own totals, so nothing has to be traced back.
#[derive(Clone, Copy)]
struct Path {
    score: i64,
    matches: u32,
    columns: u32,
}

const NO_PATH: Path = Path { score: i64::MIN / 2, matches: 0, columns: 0 };

/// The best alignment of a prefix of `a` with one of `b` that never falls [`XDROP`] below the best
/// so far, and never has `a` ahead by `lead` letters.
fn best_prefixes(a: &[u16], b: &[u16], scoring: &Scoring, lead: i64) -> Counts {
    let then = |path: Path, score: i64, is_match: bool| Path {
        score: path.score + score,
        matches: path.matches + u32::from(is_match),
        columns: path.columns + 1,
    };
    let better = |first: Path, second: Path| if second.score > first.score { second } else { first };
    let (mut row, mut alive, mut best) = (vec![NO_PATH; b.len() + 1], 0..0, Counts::default());
    for i in 0..=a.len() {
        let (mut diagonal, mut left, mut next) = (NO_PATH, NO_PATH, None);
        for j in alive.start..=b.len() {
            let mut path = then(better(row[j], left), -GAP, false);
            if i > 0 && j > 0 {
                let is_match = a[i - 1] == b[j - 1];
                let score = if is_match { scoring.matched } else { scoring.mismatch };
                path = better(then(diagonal, score, is_match), path);
            } else if i + j == 0 {
                path = Path { score: 0, matches: 0, columns: 0 };
            }
            let is_alive = path.score >= best.score - XDROP && (i as i64 - j as i64) < lead;
            left = if is_alive { path } else { NO_PATH };
            diagonal = std::mem::replace(&mut row[j], left);
            if is_alive {
                next.get_or_insert(j..j).end = j + 1;
            } else if j >= alive.end {
                break;
            }
            if left.score > best.score {
                let Path { score, matches, columns } = left;
                let (query_bases, target_bases) = (i as i64, j as i64);
                best = Counts {
                    query_bases,
                    target_bases,
                    matches: matches.into(),
                    columns: columns.into(),
                    score,
                    ..Counts::default()
                };
            }
        }
        let Some(next) = next else { break };
        alive = next;
    }
    best
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Dna, best_extension_score, cases};

    proptest! {
        #![proptest_config(cases(64))]
        #[test]
        fn other_alphabets_get_the_score_of_full_dynamic_programming(seed: u64, length in 0..200_usize, percent in 0..25_u32) {
            let mut dna = Dna::new(seed);
            let a = dna.random(length);
            let b = dna.mutated(&a, percent);
            let scoring = Scoring { chance: 0.25, lambda: 1.0, dna: EVEN_DNA_SCORES, matched: 9, mismatch: -8 };
            let scores = Scores { matched: 9, mismatch: 8, transition: 8, gap_open: 0, gap_extend: GAP as i32 };
            let [a_codes, b_codes] = [&a, &b].map(|bases| bases.iter().map(|&base| base.into()).collect::<Vec<u16>>());
            let best = best_prefixes(&a_codes, &b_codes, &scoring, i64::MAX);
            prop_assert_eq!(best.score, best_extension_score(&a, &b, &scores));
            let gaps = 2 * best.columns - best.query_bases - best.target_bases;
            prop_assert_eq!(best.score, 9 * best.matches - 8 * (best.edits() - gaps) - GAP * gaps);
        }
    }
}
