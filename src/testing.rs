//! What the unit tests share: made-up DNA, and naive twins of the kernels.

use proptest::test_runner::{Config, RngSeed};

pub use crate::dna::{Dna, reverse_complement};
use crate::extend::{Op, Run, Scores};
use crate::sequence::{Genome, GenomeBuilder, Ray, Site};

pub const SCORES: Scores = Scores { matched: 2, mismatch: 3, transition: 2, gap_open: 5, gap_extend: 2 };

/// Seeded, so that a failure repeats. `PROPTEST_RNG_SEED` picks another seed.
pub fn cases(cases: u32) -> Config {
    let config = Config::with_cases(cases);
    let rng_seed = if config.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { config.rng_seed };
    Config { rng_seed, failure_persistence: None, max_shrink_iters: 50, ..config }
}

/// The records are named `r0`, `r1` and so on.
pub fn genome(records: &[impl AsRef<[u8]>]) -> Genome {
    let mut builder = GenomeBuilder::default();
    for (number, record) in records.iter().enumerate() {
        builder.start_record(format!("r{number}").as_bytes());
        builder.push(record.as_ref());
    }
    builder.finish()
}

/// Along the first two records.
pub fn rays(genome: &Genome) -> [Ray<'_>; 2] {
    let mut records =
        genome.records().map(|(_, offsets)| Ray::within(genome, offsets.start as Site, &offsets));
    [records.next().unwrap(), records.next().unwrap()]
}

fn column_op(a: u8, b: u8) -> Op {
    match &[a, b].map(|letter| letter.to_ascii_uppercase()) {
        b"AA" | b"CC" | b"GG" | b"TT" => Op::Match,
        b"AG" | b"GA" | b"CT" | b"TC" => Op::Transition,
        _ => Op::Transversion,
    }
}

pub fn column_score(a: u8, b: u8, scores: &Scores) -> i64 {
    scores.of(Run { op: column_op(a, b), len: 1 })
}

/// Panics unless `runs` tells the truth about the starts of `query` and `target`.
pub fn replay(runs: &[Run], mut query: &[u8], mut target: &[u8]) {
    for run in runs {
        assert!(run.len > 0);
        let a = query.split_off(..run.query_bases() as usize).unwrap();
        let b = target.split_off(..run.target_bases() as usize).unwrap();
        assert!(a.iter().zip(b).all(|(&a, &b)| column_op(a, b) == run.op), "{run:?}");
    }
}

/// The best score of any alignment of a prefix of `a` with one of `b`, from the whole matrix.
pub fn best_extension_score(a: &[u8], b: &[u8], scores: &Scores) -> i64 {
    let (open, extend, never) = (i64::from(scores.gap_open), i64::from(scores.gap_extend), i64::MIN / 2);
    let mut cells = vec![vec![(never, never, never); b.len() + 2]; a.len() + 2];
    let mut overall = 0;
    for i in 1..=a.len() + 1 {
        for j in 1..=b.len() + 1 {
            let insertion = (cells[i - 1][j].0 - open).max(cells[i - 1][j].1) - extend;
            let deletion = (cells[i][j - 1].0 - open).max(cells[i][j - 1].2) - extend;
            let diagonal = match (i, j) {
                (1, 1) => 0,
                (1, _) | (_, 1) => never,
                _ => cells[i - 1][j - 1].0 + column_score(a[i - 2], b[j - 2], scores),
            };
            cells[i][j] = (diagonal.max(insertion).max(deletion), insertion, deletion);
            overall = overall.max(cells[i][j].0);
        }
    }
    overall
}
