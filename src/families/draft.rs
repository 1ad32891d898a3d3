//! From a seed to a consensus: collect copies, vote, move the ends, and again.

use super::claims::Claims;
use super::flanks::{Flanks, SLACK, crowded_ends, new_aligner};
use super::index::GenomeIndex;
use super::joins::supported;
use super::row::{Row, depths};
use super::search::Search;
use super::stretches::mended;
use crate::consensus::{Outcome, Topology, Votes};
use crate::extend::Aligner;
use crate::sequence::{Genome, reverse_complement};

/// Bases on each side of a seed that make the first guide.
pub const SEED_REACH: usize = 50;

/// Copies that vote on each column. More change little, and time grows with them.
const DEPTH: usize = 60;

/// Few transposons are longer; what grows on beyond this is a duplication.
pub const MAX_LENGTH: usize = 25_000;

/// Where only two copies are left, the guide follows them this far: enough to reach the end of an element.
const MAX_THIN_LENGTH: usize = 8000;

/// An end moves by at most this in a round, or by the guide's length if that is more.
const FIRST_STRIDE: usize = 1500;

/// Old families move some tens of bases a round.
const MAX_ROUNDS: usize = 40;

/// Rounds that may pass without growth. An end can swing between two places for ever.
const PATIENCE: usize = 3;

/// An end that moves less than this has settled.
const SETTLED: usize = 8;

/// What a guide is built from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub index: &'a GenomeIndex<'a>,
    pub claims: &'a Claims,
    /// The seed's offset.
    pub near: usize,
    pub min_copies: usize,
}

/// A sequence with the copies behind it.
#[derive(Clone, Debug)]
pub struct Consensus {
    pub letters: Vec<u8>,
    /// Those that vote, the best first, and then those that only help to find the ends.
    pub rows: Vec<Row>,
    voters: usize,
}

pub struct Draft {
    pub consensus: Consensus,
    /// The seed's column, roughly. The ends are sought outward from it.
    pub anchor: usize,
}

/// Where one end of the guide goes.
struct Move {
    /// Columns that are dropped, before letters are added.
    dropped: usize,
    added: Vec<u8>,
}

impl Consensus {
    pub fn collect(letters: Vec<u8>, source: Source) -> Self {
        let rows = Search::new(source.index, &letters).sample(source.claims, source.near, DEPTH);
        let limit = voting_limit(&rows);
        let rows = closest(rows, limit, letters.len(), source.min_copies);
        Self { voters: rows.partition_point(|row| row.divergence <= limit), rows, letters }
    }

    #[cfg(test)]
    pub fn without_copies(letters: &[u8]) -> Self {
        Self { letters: letters.to_vec(), rows: Vec::new(), voters: 0 }
    }

    /// With one more vote.
    pub fn polished(letters: Vec<u8>, source: Source) -> Self {
        let first = Self::collect(letters, source);
        let voted = first.vote(source.index.genome).letters(0..first.letters.len(), 0);
        if voted == first.letters { first } else { Self::collect(voted, source) }
    }

    pub fn flipped(&self) -> Self {
        let rows = self.rows.iter().map(|row| row.flipped(self.letters.len())).collect();
        Self { letters: reverse_complement(&self.letters), rows, ..*self }
    }

    pub fn voters(&self) -> &[Row] {
        &self.rows[..self.voters]
    }

    /// The columns at each end that lie beyond where the copies end.
    pub fn overhang(&self, genome: &Genome) -> [usize; 2] {
        if self.rows.len() < 2 {
            return [0; 2];
        }
        let (middle, mut aligner) = (self.letters.len() / 2, new_aligner());
        [&self.flipped(), self].map(|strand| {
            let Move { dropped, added } = right_move(strand, middle, 0, &mut true, genome, &mut aligner);
            dropped.saturating_sub(added.len())
        })
    }

    fn vote(&self, genome: &Genome) -> Outcome {
        let mut votes = Votes::new(&self.letters, Topology::Linear);
        self.voters().iter().for_each(|row| votes.add(row.columns.start, &row.cigar, &row.letters(genome)));
        votes.count_with_cpg()
    }
}

impl Draft {
    pub fn grow(source: Source) -> Self {
        let (genome, mut letters) = (source.index.genome, Vec::new());
        let record = genome.record_around(source.near);
        let start = (source.near - SEED_REACH).max(record.start);
        genome.append_upper_case(start..record.end.min(source.near + SEED_REACH), &mut letters);
        let mut draft = Self { consensus: Consensus::collect(letters, source), anchor: source.near - start };
        if draft.consensus.rows.len() < source.min_copies {
            return draft;
        }
        let (mut aligner, mut is_closed) = (new_aligner(), [false; 2]);
        let (mut longest, mut idle) = (0, 0);
        for _ in 0..MAX_ROUNDS {
            let length = draft.consensus.letters.len();
            idle = if length >= longest + SETTLED { 0 } else { idle + 1 };
            longest = longest.max(length);
            let is_hopeless = draft.consensus.rows.len() < 2 || idle > PATIENCE || length > MAX_LENGTH;
            if is_hopeless || draft.improve(source, &mut is_closed, &mut aligner) {
                break;
            }
        }
        draft
    }

    /// One round. Returns whether the guide has settled.
    fn improve(&mut self, source: Source, is_closed: &mut [bool; 2], aligner: &mut Aligner) -> bool {
        let (genome, length) = (source.index.genome, self.consensus.letters.len());
        let extents = Vec::from_iter(self.consensus.rows.iter().map(|row| row.columns.clone()));
        let supported = supported(&extents, self.anchor, source.min_copies);
        let stride = |thin: usize| if thin < MAX_THIN_LENGTH { length.max(FIRST_STRIDE) } else { 0 };
        let mut side = |consensus: &Consensus, anchor: usize, thin: usize, is_closed: &mut bool| {
            right_move(consensus, anchor, stride(thin), is_closed, genome, aligner)
        };
        let left = side(&self.consensus.flipped(), length - self.anchor, supported.start, &mut is_closed[0]);
        let right = side(&self.consensus, self.anchor, length - supported.end, &mut is_closed[1]);

        if left.dropped + right.dropped + SLACK >= length {
            return true;
        }
        let (kept, outcome) = (left.dropped..length - right.dropped, self.consensus.vote(genome));
        let voted = mended(&outcome, kept.clone(), self.consensus.voters(), genome);
        let is_settled = [&left, &right].iter().all(|side| side.dropped + side.added.len() < SETTLED)
            && voted.len().abs_diff(kept.len()) < SETTLED;
        let before_anchor =
            left.added.len() + outcome.letters(kept.start..self.anchor.min(kept.end), 0).len();
        let letters = [reverse_complement(&left.added), voted, right.added].concat();
        if letters != self.consensus.letters {
            (self.anchor, self.consensus) =
                (before_anchor.min(letters.len()), Consensus::collect(letters, source));
        }
        is_settled
    }
}

/// The guide is cut back to the first common end of its copies, or else carried on by up to `stride` bases.
/// A side that has been cut is closed, or it could grow and be cut without end.
fn right_move(
    consensus: &Consensus,
    anchor: usize,
    stride: usize,
    is_closed: &mut bool,
    genome: &Genome,
    aligner: &mut Aligner,
) -> Move {
    let Consensus { letters, rows, .. } = consensus;
    let mut ends = Vec::from_iter(rows.iter().map(|row| row.columns.end));
    ends.sort_unstable();
    let farthest = ends[ends.len() - 2];
    let crowded = crowded_ends(rows, anchor..farthest.saturating_sub(2 * SLACK));
    let mut flanks_at = |column: usize| (column, Flanks::at(column, rows, genome, aligner));
    let cut = crowded.into_iter().map(&mut flanks_at).find(|(_, flanks)| !flanks.go_on());
    *is_closed |= cut.is_some();
    let (column, flanks) = cut.unwrap_or_else(|| flanks_at(farthest));
    let dropped = letters.len() - column;
    if flanks.go_on() && !*is_closed {
        return Move {
            dropped,
            added: if stride > 0 { flanks.continuation(stride, aligner) } else { Vec::new() },
        };
    }
    if stride > 0
        && !*is_closed
        && let Some(added) = flanks.past_indel(aligner)
    {
        return Move { dropped, added };
    }
    let (taken_back, added) = flanks.fine_end();
    *is_closed &= added.len() < SLACK;
    Move { dropped: dropped + taken_back, added }
}

/// How far a copy may be from the guide and still vote: twice as far as the closest few long ones, and a little.
/// Related families would outvote a small one. In a large family more are taken for the closest, or a few
/// copies that were duplicated with their flanks would pass for the family.
fn voting_limit(rows: &[Row]) -> f64 {
    const LEEWAY: f64 = 0.05;
    const SMALL_FAMILY: usize = 24;
    const CLOSEST_FEW: usize = 3;
    let longest = rows.iter().map(|row| row.columns.len()).max().unwrap_or(0);
    let long = rows.iter().filter(|row| 4 * row.columns.len() >= longest);
    let mut divergences = Vec::from_iter(long.map(|row| row.divergence));
    divergences.sort_unstable_by(f64::total_cmp);
    divergences.truncate(CLOSEST_FEW.max(divergences.len().saturating_sub(SMALL_FAMILY) / 3));
    2.0 * divergences.last().unwrap_or(&0.0) + LEEWAY
}

/// The rows within `limit`, and the others where those are too few to tell where the element ends.
fn closest(mut rows: Vec<Row>, limit: f64, length: usize, min_copies: usize) -> Vec<Row> {
    let distant = Vec::from_iter(rows.extract_if(.., |row| row.divergence > limit));
    let mut depths = depths(rows.iter().map(|row| &row.columns), length);
    for row in distant {
        let covered = &mut depths[row.columns.clone()];
        if covered.iter().filter(|&&depth| depth < min_copies).count() > 2 * SLACK {
            covered.iter_mut().for_each(|depth| *depth += 1);
            rows.push(row);
        }
    }
    rows
}
