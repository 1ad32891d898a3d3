//! The scan at each instruction set, and each model on real and on repetitive DNA.

#[path = "../tests/cli/dna.rs"]
pub mod dna;

use std::hint::black_box;
use std::path::Path;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use refrain::kernels::{Genome, GenomeBuilder, Grid, Hits, Level, Meter, Model, Progress, tandem};

fn real_sample() -> Genome {
    Meter::new(usize::MAX)
        .read_genome(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/chr20_slice.fa")))
        .unwrap()
        .genome
}

fn satellite() -> Genome {
    let (mut dna, mut builder) = (dna::Dna::new(1), GenomeBuilder::default());
    let copies = dna.random(171).repeat(2000);
    builder.start_record(b"satellite");
    builder.push(&dna.mutated(&copies, 3));
    builder.finish()
}

fn scan(criterion: &mut Criterion) {
    let (genome, mut hits) = (real_sample(), Hits::default());
    let grid = Grid { periods: 256..512, step: 32, width: 32, max_mismatches: 9 };
    let mut group = criterion.benchmark_group("scan");
    group.throughput(Throughput::Elements(genome.offsets().len() as u64));
    for level in Level::available() {
        group.bench_function(level.name(), |bencher| {
            bencher.iter(|| {
                hits.scan(level, genome.bases(), black_box(&grid), genome.offsets(), genome.offsets().end)
            });
        });
    }
}

fn models(criterion: &mut Criterion) {
    for (name, genome) in [("real", real_sample()), ("satellite", satellite())] {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10).throughput(Throughput::Elements(genome.offsets().len() as u64));
        for model in [Model::Arrays, Model::Perfect, Model::Columns, Model::Hamming, Model::Edit] {
            let (options, progress) = (model.options(), Progress::default());
            group.bench_function(format!("{model:?}"), |bencher| {
                bencher
                    .iter(|| tandem(&genome, &options, genome.offsets(), &progress, |_, _| Ok(())).unwrap());
            });
        }
    }
}

criterion_group!(benches, scan, models);
criterion_main!(benches);
