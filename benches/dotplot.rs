//! The kernels of `dotplot`, on each instruction set.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use refrain::kernels::{
    Comparer, DotplotOptions, DotplotPlan, Fragments, GenomeBuilder, Letters, Level, Sides,
};

/// About what the correlation integral chooses for a genome.
const EPSILON: f32 = 1.1;

fn random_dna(seed: u64) -> Letters {
    let (mut random, mut builder) = (fastrand::Rng::with_seed(seed), GenomeBuilder::default());
    builder.start_record(b"random");
    builder.push(&(0..2_000_000).map(|_| b"ACGT"[random.usize(..4)]).collect::<Vec<u8>>());
    Letters::dna(builder.finish(), false)
}

fn kernels(criterion: &mut Criterion) {
    let (a, b) = (random_dna(1), random_dna(2));
    let sides = Sides::new(&a, Some(&b));
    let plan = DotplotPlan::new(sides, &DotplotOptions::default()).unwrap();
    let fragments = Fragments::new(sides, &plan);
    let (comparer, columns) = (Comparer::new(&fragments, EPSILON), &fragments.columns[..512]);

    let mut group = criterion.benchmark_group("dotplot");
    for level in Level::available() {
        group.throughput(Throughput::Elements(columns.len() as u64));
        group.bench_function(format!("spectra/{}", level.name()), |bencher| {
            bencher.iter(|| fragments.column_spectra(level, columns));
        });
        group.throughput(Throughput::Elements((columns.len() * fragments.rows.len()) as u64));
        group.bench_function(format!("pairs/{}", level.name()), |bencher| {
            bencher.iter(|| comparer.dots(level, columns));
        });
    }
    group.finish();
}

criterion_group!(benches, kernels);
criterion_main!(benches);
