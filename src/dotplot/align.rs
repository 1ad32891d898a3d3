//! Scoring letters, and extending an alignment from a cell, in any alphabet.

use super::anchor::BLANKS;
use super::coded::best_prefixes;
use super::letters::{Letters, Sides};
use crate::extend::{Aligner, Alignment, Background, Cell, Cigar, Counts, Scores, Statistics};
use crate::sequence::{Inputs, Ray, Site, offsets_of};
use crate::simd::Level;

/// DNA of even composition still gains under these at 50% identity, which is as far as dots reach.
const EVEN_DNA_SCORES: Scores =
    Scores { matched: 5, mismatch: 5, transition: 3, gap_open: 16, gap_extend: 3 };

/// Two random bases are equal with this chance if all four are as common, and with this if 80% are A or T.
const EVEN_CHANCE: f64 = 0.25;
const SKEWED_CHANCE: f64 = 0.34;

/// Random DNA of 80% A and T aligns from end to end unless the penalties double. They rise in proportion
/// to the chance of a match, up to this one, which 95% A and T give.
const MOST_SKEWED_CHANCE: f64 = 0.45;

/// The X-drop is the cost of a gap of this many bases, which the aligner's narrow band can hold.
const AFFORDABLE_GAP: i32 = 60;

/// Letters of an alignment from which its composition is taken, to within about a percent.
const COMPOSITION_SAMPLE: i64 = 2048;

/// Other alphabets are scored by log odds, in these units to a nat: fine enough to round to.
const NAT: f64 = 8.0;

/// The odds are those of copies that keep this share of the letters that chance would not. That is about
/// the least that gives a dot.
const KEPT_SHARE: f64 = 0.4;

/// With few letters, gaps let chance align about twice the share that it matches without them, so copies
/// must keep more. The limit leaves a mismatch a finite cost.
const MAX_KEPT_SHARE: f64 = 0.85;

/// The chance of a match lies between that of random bytes and that at which scores cease to mean anything.
const CHANCES: (f64, f64) = (1.0 / 256.0, 0.6);

/// In nats. A gap letter is as rare as one in 33, and a true alignment hardly ever dips by 25.
const GAP_NATS: f64 = 3.5;
const XDROP_NATS: f64 = 25.0;

/// Letters read at a time. A longer extension goes on from its best cell.
const READ_AHEAD: usize = 1024;

/// Alignments that chance may be expected to get accepted in a search.
const EVALUE: f64 = 1e-3;

/// How letters are scored, and what score chance does not reach.
#[derive(Clone, Copy, Debug)]
pub struct Scoring {
    /// That two unrelated letters are equal.
    pub chance: f64,
    pub scores: Scores,
    xdrop: i32,
    /// Karlin and Altschul's λ.
    lambda: f64,
}

impl Scoring {
    pub fn new(sides: Sides) -> Self {
        let chance = sides.a.chance_of_match().max(sides.b.chance_of_match()).clamp(CHANCES.0, CHANCES.1);
        if sides.a.is_dna() { Self::of_dna(sides, chance) } else { Self::of_log_odds(chance) }
    }

    fn of_dna(sides: Sides, chance: f64) -> Self {
        let skew =
            (chance.clamp(EVEN_CHANCE, MOST_SKEWED_CHANCE) - EVEN_CHANCE) / (SKEWED_CHANCE - EVEN_CHANCE);
        let Scores { matched, mismatch, transition, gap_open, gap_extend } = EVEN_DNA_SCORES;
        let [mismatch, transition, gap_open, gap_extend] = [mismatch, transition, gap_open, gap_extend]
            .map(|penalty| (f64::from(penalty) * (1.0 + skew)).round() as i32);
        let scores = Scores { matched, mismatch, transition, gap_open, gap_extend };
        let background = Background::of(Inputs::new(&sides.a.genome, Some(&sides.b.genome)));
        let statistics = Statistics::gapless(&scores, background);
        let lambda = statistics.map_or(1.0 / NAT, |statistics| statistics.with_gaps(&scores).lambda);
        Self { chance, scores, xdrop: gap_open + AFFORDABLE_GAP * gap_extend, lambda }
    }

    fn of_log_odds(chance: f64) -> Self {
        let kept = KEPT_SHARE.max(2.0 * chance).min(MAX_KEPT_SHARE);
        let identity = chance + (1.0 - chance) * kept;
        let [matched, mismatch] =
            [identity / chance, 1.0 - kept].map(|odds| (NAT * libm::log(odds)).floor().abs() as i32);
        let scores = Scores {
            matched,
            mismatch,
            transition: mismatch,
            gap_open: 0,
            gap_extend: (GAP_NATS * NAT) as i32,
        };
        Self { chance, scores, xdrop: (XDROP_NATS * NAT) as i32, lambda: 1.0 / NAT }
    }

    /// What chance does not reach between stretches of these lengths. Taking K as 1 errs on the
    /// strict side, and covers both strands.
    pub fn min_score(&self, [a, b]: [usize; 2]) -> i64 {
        (libm::log(a.max(1) as f64 * b.max(1) as f64 / EVALUE) / self.lambda) as i64
    }
}

/// How much of the way an alignment's identity goes from what its own composition gives by chance
/// to 1. Scores alone would pass any two stretches that are rich in the same letters.
pub fn excess_identity(sides: Sides, &Alignment { start, end, counts, .. }: &Alignment) -> f64 {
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
    let (a, b) = (shares(sides.a, start.query, end.query), shares(sides.b, start.target, end.target));
    // Two runs of one letter are still a repeat.
    let chance = a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>().min(0.5);
    (counts.matches as f64 / counts.columns.max(1) as f64 - chance) / (1.0 - chance)
}

pub struct LetterAligner<'a> {
    sides: Sides<'a>,
    scoring: Scoring,
    /// Only for DNA.
    aligner: Option<Aligner>,
}

impl<'a> LetterAligner<'a> {
    pub fn new(sides: Sides<'a>, scoring: Scoring) -> Self {
        let aligner = sides.a.is_dna().then(|| Aligner::new(Level::best(), scoring.scores, scoring.xdrop));
        Self { sides, scoring, aligner }
    }

    /// The best alignment from `from` on, of no more letters of A and of B than `room` gives. Within
    /// one input it keeps to its side of the main diagonal.
    pub fn extend(&mut self, from: Cell, room: [usize; 2]) -> Cigar {
        let is_beside_itself = self.sides.is_self_comparison() && from.query.strand() == from.target.strand();
        if is_beside_itself && from.diagonal() < 0 {
            let mut cigar = self.extend(Cell { query: from.target, target: from.query }, [room[1], room[0]]);
            cigar.swap_sides();
            return cigar;
        }
        let lead = if is_beside_itself { from.diagonal() } else { Aligner::ANY_LEAD };
        let Some(aligner) = &mut self.aligner else { return self.extend_coded(from, room, lead) };
        let ray = |genome, start: Site, room: usize| {
            Ray::within(genome, start, &offsets_of(start..start.ahead(room)))
        };
        let (a, b) =
            (ray(&self.sides.a.genome, from.query, room[0]), ray(&self.sides.b.genome, from.target, room[1]));
        let mut cigar = Cigar::default();
        // With this credit the whole X-drop applies from the first column on.
        aligner.extend(a, b, lead, 2 * i64::from(self.scoring.xdrop), &mut cigar);
        cigar
    }

    fn extend_coded(&self, from: Cell, room: [usize; 2], lead: i64) -> Cigar {
        let (Scoring { scores, xdrop, .. }, Sides { a, b }) = (self.scoring, self.sides);
        let (mut cigar, mut done, mut codes) =
            (Cigar::default(), Counts::default(), [Vec::new(), Vec::new()]);
        loop {
            let ahead = |start: Site, room: usize, done: i64| {
                start + done..start + (done + READ_AHEAD as i64).min(room as i64)
            };
            a.read(ahead(from.query, room[0], done.query_bases), &a.known, BLANKS[0], &mut codes[0]);
            b.read(ahead(from.target, room[1], done.target_bases), &b.known, BLANKS[1], &mut codes[1]);
            let lead = lead - done.query_bases + done.target_bases;
            let more = best_prefixes(&codes[0], &codes[1], &scores, xdrop.into(), lead);
            let counts = Counts::of(&more, &scores);
            cigar.append(more.iter().copied());
            done = done + counts;
            if (counts.query_bases.max(counts.target_bases) as usize) < READ_AHEAD / 2 {
                return cigar;
            }
        }
    }
}
