//! The kernels that `find` and `exact` spend their time in.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use refrain::kernels::*;

#[path = "../tests/cli/dna.rs"]
mod dna;

use dna::{Dna, reverse_complement};

const BASES: usize = 4_000_000;
const PAIR_LENGTH: usize = 10_000;

fn genome(letters: &[u8]) -> Genome {
    let mut builder = GenomeBuilder::default();
    builder.start_record(b"bench");
    builder.push(letters);
    builder.finish()
}

fn ray(genome: &Genome) -> Ray<'_> {
    Ray::within(genome, Site::at(genome.offsets().start), &genome.offsets())
}

fn indexing(criterion: &mut Criterion) {
    let letters = Dna::new(1).random(BASES);
    let target = genome(&letters);
    let keys = SeedKeys::new(&target, SeedSet::tolerant(1, 14).patterns()[0], 1, false);
    let index = Index::build(&keys, Order::Ascending).unwrap();
    let (mut hashes, mut heads) = (Vec::new(), Vec::new());

    let mut group = criterion.benchmark_group("index");
    group.throughput(Throughput::Elements(BASES as u64)).sample_size(20);
    group.bench_function("pack", |bench| bench.iter(|| genome(&letters)));
    group.bench_function("hash tags", |bench| {
        bench.iter(|| TagKeys::new(&target, 20, 1).fill(0..BASES, &mut hashes))
    });
    group.bench_function("hash seeds", |bench| bench.iter(|| keys.fill(0..BASES, &mut hashes)));
    group.bench_function("build chains", |bench| bench.iter(|| Chains::build(&keys, Order::Ascending)));
    group.bench_function("build table", |bench| bench.iter(|| Index::build(&keys, Order::Ascending)));
    keys.fill(0..BASES, &mut hashes);
    group.bench_function("probe", |bench| bench.iter(|| index.probe(&hashes, &mut heads)));
}

fn extension(criterion: &mut Criterion) {
    let mut dna = Dna::new(2);
    let letters = dna.random(PAIR_LENGTH);
    let [original, substituted, mutated] =
        [&letters, &dna.substituted(&letters, 15), &dna.mutated(&letters, 15)].map(|copy| genome(copy));
    let inverted = genome(&reverse_complement(&letters));
    let mut cigar = Cigar::default();

    let mut group = criterion.benchmark_group("extend");
    group.throughput(Throughput::Elements(PAIR_LENGTH as u64));
    group.bench_function("exact, inverted", |bench| {
        let (start, end) = (Site::at(original.offsets().start), Site::at(inverted.offsets().end));
        bench.iter(|| common_length(original.bases(), start, inverted.bases(), -end, black_box(PAIR_LENGTH)));
    });
    group.bench_function("gapless", |bench| {
        bench.iter(|| {
            cigar.clear();
            gapless::extend(ray(&original), ray(&substituted), &Scores::DEFAULT, 85, &mut cigar)
        });
    });
    for level in Level::available() {
        let mut aligner = Aligner::new(level, Scores::DEFAULT, 85);
        group.bench_function(format!("banded, {}", level.name()), |bench| {
            bench.iter(|| {
                cigar.clear();
                aligner.extend(ray(&original), ray(&mutated), Aligner::ANY_LEAD, 200, &mut cigar)
            });
        });
    }
}

criterion_group!(benches, indexing, extension);
criterion_main!(benches);
