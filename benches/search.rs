//! The experiment of Ben Nsira, Lecroq and Elloumi, with their scan and with the filter in its place,
//! and the filter on its own.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput};
use fastrand::Rng;
use memchr::memmem::Finder;
use refrain::kernels::{
    Alternative, Genome, GenomeBuilder, Naming, NewVariant, Pattern, Population, PopulationBuilder, Progress,
    Roster, SearchPlan, Strand, Strands, search,
};

/// 500 copies of it must fit in memory for `memmem`.
const BASES: usize = 1 << 20;

/// Between substitutions, as in the paper.
const SPACING: usize = 500;

fn random_reference(rng: &mut Rng) -> (Vec<u8>, Genome) {
    let letters: Vec<u8> = (0..BASES).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let mut builder = GenomeBuilder::default();
    builder.start_record(b"reference");
    builder.push(&letters);
    (letters, builder.finish())
}

/// Each sequence has each substitution with a chance of 40%. Returns them in both forms.
fn similar_sequences(
    rng: &mut Rng,
    letters: &[u8],
    genome: &Genome,
    count: usize,
) -> (Population, Vec<Vec<u8>>) {
    let (mut builder, mut sequences) = (PopulationBuilder::default(), vec![letters.to_vec(); count]);
    let record = genome.offsets();
    for position in (0..letters.len()).step_by(SPACING) {
        let base = if letters[position] == b'A' { b'G' } else { b'A' };
        let carriers: Vec<u32> = (1..=count as u32).filter(|_| rng.u32(..100) < 40).collect();
        carriers.iter().for_each(|&carrier| sequences[carrier as usize - 1][position] = base);
        let alleles = [Alternative { letters: &[base], carriers: &carriers }];
        let (start, reference) = (record.start + position, &letters[position..=position]);
        builder
            .push(&record, NewVariant { start, reference, alternatives: &alleles, ..NewVariant::default() })
            .unwrap();
    }
    let names = (0..count).map(|number| number.to_string().into_bytes()).collect();
    (builder.finish(genome, Roster::new(names, Naming::Plain, &vec![1; count])).unwrap(), sequences)
}

/// On one strand, as `memmem` searches, and with the preparation of the patterns.
fn count_occurrences(
    genome: &Genome,
    population: &Population,
    patterns: &[Pattern],
    mismatches: usize,
    has_filter: bool,
) -> usize {
    let mut plan = SearchPlan::new(genome, population, patterns, mismatches, Strands::Only(Strand::Forward));
    if !has_filter {
        plan.drop_filter();
    }
    let mut count = 0;
    let report = |occurrences: &[_]| {
        count += black_box(occurrences).len();
        Ok(())
    };
    search(&plan, genome.offsets(), &Progress::default(), report).unwrap();
    count
}

fn similar(criterion: &mut Criterion) {
    let rng = &mut Rng::with_seed(1);
    let (letters, genome) = random_reference(rng);
    for count in [1, 3, 10, 100, 500] {
        let (population, sequences) = similar_sequences(rng, &letters, &genome, count);
        let mut group = criterion.benchmark_group(format!("{count} sequences"));
        for length in [8, 16, 32, 64, 128] {
            // Across a substitution.
            let needle = &letters[1000 * SPACING - length / 2..][..length];
            let patterns = [Pattern::new(b"pattern", needle).unwrap()];
            for (name, has_filter) in [("filter", true), ("Morris-Pratt", false)] {
                group.bench_function(BenchmarkId::new(name, length), |bencher| {
                    bencher.iter(|| count_occurrences(&genome, &population, &patterns, 0, has_filter));
                });
            }
            group.bench_function(BenchmarkId::new("memmem", length), |bencher| {
                let finder = Finder::new(needle);
                bencher.iter(|| {
                    sequences.iter().map(|sequence| finder.find_iter(sequence).count()).sum::<usize>()
                });
            });
        }
    }
}

/// Few patterns are scanned for, and many looked up by their seeds.
fn guides(criterion: &mut Criterion) {
    let rng = &mut Rng::with_seed(2);
    let ((letters, genome), population) = (random_reference(rng), Population::default());
    for mismatches in [0, 3] {
        let mut group = criterion.benchmark_group(format!("guides with {mismatches} mismatches"));
        group.throughput(Throughput::Elements(BASES as u64));
        for count in [1, 10, 1000] {
            let guide = |_| Pattern::new(b"guide", &letters[rng.usize(..BASES - 20)..][..20]).unwrap();
            let patterns: Vec<Pattern> = (0..count).map(guide).collect();
            group.bench_function(BenchmarkId::from_parameter(count), |bencher| {
                bencher.iter(|| count_occurrences(&genome, &population, &patterns, mismatches, true));
            });
        }
    }
}

fn main() {
    // On one thread, as `memmem` runs.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let mut criterion = Criterion::default()
            .sample_size(10)
            .warm_up_time(Duration::from_millis(100))
            .measurement_time(Duration::from_millis(400))
            .configure_from_args();
        similar(&mut criterion);
        guides(&mut criterion);
        criterion.final_summary();
    });
}
