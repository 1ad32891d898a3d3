//! Whether unrelated DNA aligns without end once gaps are allowed.
//!
//! No formula says where that begins, so this tries it on random DNA.

use fastrand::Rng;

use super::{Aligner, Cigar, Counts, Scores};
use crate::sequence::{Genome, Ray, Site};
use crate::simd::Level;

/// Extensions, and the bases that each could run for. Unsound scores go on to the end, far beyond the limit
/// below, so a few trials tell them apart.
const TRIALS: usize = 32;
const LENGTH: usize = 2000;

/// Under sound scores a chance extension has a few dozen columns on average.
const MAX_MEAN_COLUMNS: i64 = 100;

/// `strong_share` is that of G and C.
pub fn aligns_by_chance(scores: Scores, xdrop: i32, strong_share: f64) -> bool {
    let mut random = Rng::with_seed(1);
    let mut random_dna = || {
        let base = |_| [b"AT", b"GC"][usize::from(random.f64() < strong_share)][random.usize(..2)];
        Genome::nameless([&Vec::from_iter((0..LENGTH + TRIALS * 50).map(base))[..]])
    };
    let (query, target) = (random_dna(), random_dna());
    let (mut aligner, mut cigar) = (Aligner::new(Level::best(), scores, xdrop), Cigar::default());
    for trial in 0..TRIALS {
        aligner.extend(
            ray(&query, 50 * trial),
            ray(&target, 50 * (TRIALS - trial)),
            Aligner::ANY_LEAD,
            2 * i64::from(xdrop),
            &mut cigar,
        );
    }
    Counts::of(&cigar, &scores).columns > MAX_MEAN_COLUMNS * TRIALS as i64
}

fn ray(genome: &Genome, skipped: usize) -> Ray<'_> {
    Ray::within(genome, Site::at(genome.offsets().start + skipped), &genome.offsets())
}
