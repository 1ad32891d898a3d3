//! What the unit tests share: generated DNA, and naive twins of the kernels.

use proptest::test_runner::{Config, RngSeed};

pub use crate::dna::{Dna, reverse_complement};
use crate::extend::{Cell, Op, Run, Scores};
use crate::run::Shard;
use crate::sequence::{Genome, GenomeBuilder, Inputs, Ray, Site, sites_of};
use crate::simd::Level;
use crate::skipped::report_skipped;

pub const SCORES: Scores = Scores::DEFAULT;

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
        genome.records().map(|(_, offsets)| Ray::within(genome, Site::at(offsets.start), &offsets));
    [records.next().unwrap(), records.next().unwrap()]
}

/// Those that the processor has. It says which it lacks.
pub fn levels() -> Vec<Level> {
    let levels = Level::available();
    report_skipped(&Level::NAMES, &Vec::from_iter(levels.iter().map(|level| level.name())));
    levels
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

pub fn shards(count: usize) -> impl Iterator<Item = Shard> {
    (1..=count).filter_map(move |number| Shard::new(number, count))
}

/// Short records full of what is awkward: copies on both strands with up to `percent` substituted,
/// hairpins, arrays and Ns.
pub fn repetitive_records(seed: u64, count: usize, percent: u32) -> Vec<Vec<u8>> {
    let (mut random, mut dna) = (fastrand::Rng::with_seed(!seed), Dna::new(seed));
    let (element, motif) = (dna.random(200), dna.random(random.usize(1..8)));
    let mut record = |_| {
        let mut letters = Vec::new();
        for _ in 0..random.usize(..7) {
            let copy = &element[random.usize(..2) * random.usize(..80)..random.usize(100..=200)];
            let part = match random.usize(..8) {
                0 => dna.random(random.usize(..30)),
                1 => b"N".repeat(random.usize(1..3)),
                2 => motif.repeat(random.usize(..160) / motif.len()),
                3 => reverse_complement(&letters[letters.len().saturating_sub(60)..]),
                4 => reverse_complement(copy),
                _ => copy.to_vec(),
            };
            letters.extend(dna.substituted(&part, percent));
        }
        letters
    };
    (0..count).map(&mut record).collect()
}

/// The first cell of every diagonal of every pair of records, on both strands, and whether each of
/// its columns matches. Within one input the main diagonal is left out.
pub fn diagonals(inputs: Inputs) -> Vec<(Cell, Vec<bool>)> {
    let strands = |genome: &Genome| -> Vec<(Site, Vec<u8>)> {
        let forward = genome.records().map(|(_, offsets)| sites_of(offsets.clone()));
        let both = forward.flat_map(|sites| [-sites.end..-sites.start, sites]);
        both.map(|sites| (sites.start, genome.letters(sites).to_ascii_uppercase())).collect()
    };
    let mut diagonals = Vec::new();
    for (query, ours) in strands(inputs.query).into_iter().filter(|(start, _)| !start.is_reverse()) {
        for (target, theirs) in strands(inputs.target) {
            for (row, column) in
                (0..ours.len()).map(|row| (row, 0)).chain((1..theirs.len()).map(|column| (0, column)))
            {
                let cell = Cell { query: query.ahead(row), target: target.ahead(column) };
                let columns = ours[row..].iter().zip(&theirs[column..]).map(|(a, b)| a == b && *a != b'N');
                diagonals.push((cell, columns.collect()));
            }
        }
    }
    diagonals.retain(|(cell, _)| cell.diagonal() != 0 || !inputs.is_self_comparison());
    diagonals
}
