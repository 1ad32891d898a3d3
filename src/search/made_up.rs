//! Small, crowded populations for the tests.

use fastrand::Rng;

use super::oracle::{Contig, Genotype, Record};

/// What kind of case to make up.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub samples: usize,
    pub bases: usize,
    /// On each contig, at most.
    pub records: usize,
    /// The longest allele. With 1, all are substitutions.
    pub allele_length: usize,
    pub pattern_length: usize,
    pub max_mismatches: usize,
    /// One genotype in so many.
    pub unphased: usize,
}

pub const DENSE: Shape = Shape {
    samples: 3,
    bases: 40,
    records: 12,
    allele_length: 5,
    pattern_length: 14,
    max_mismatches: 3,
    unphased: usize::MAX,
};

#[derive(Debug)]
pub struct Case {
    pub samples: usize,
    pub contigs: Vec<Contig>,
    pub patterns: Vec<String>,
    pub max_mismatches: usize,
}

pub fn one_of(rng: &mut Rng, letters: &str) -> char {
    rng.choice(letters.bytes()).unwrap().into()
}

/// Few letters and short periods, so that patterns overlap themselves and indels are ambiguous.
pub fn repetitive(rng: &mut Rng, length: usize) -> String {
    let mut letters = String::new();
    while letters.len() < length {
        let unit: String = (0..rng.usize(1..4)).map(|_| one_of(rng, "AAAAAACCCCGGGTTT")).collect();
        letters += &if rng.usize(..40) == 0 { "N".into() } else { unit.repeat(rng.usize(1..5)) };
    }
    letters[..length].into()
}

impl Shape {
    fn record(self, rng: &mut Rng, letters: &str) -> Record {
        let position = rng.usize(..letters.len());
        let length = |rng: &mut Rng| if rng.bool() { 1 } else { rng.usize(1..=self.allele_length) };
        let reference = &letters[position..letters.len().min(position + length(rng))];
        let mut alleles = vec![reference.to_owned()];
        for _ in 0..rng.choice([1, 1, 1, 2, 3]).unwrap() {
            let count = length(rng);
            let new = repetitive(rng, count);
            alleles.push(match rng.usize(..if self.allele_length == 1 { 1 } else { 12 }) {
                0..4 => new,
                4..7 => reference[..1].into(),
                7..10 => format!("{}{new}{}", &reference[..1], &reference[1..]),
                10 => new + reference,
                _ => "*".into(),
            });
        }
        let genotype = |_| Genotype {
            alleles: [(); 2].map(|()| rng.usize(..alleles.len())),
            is_phased: rng.usize(..self.unphased) > 0,
        };
        Record { position, genotypes: (0..self.samples).map(genotype).collect(), alleles }
    }

    fn contig(self, rng: &mut Rng) -> Contig {
        let length = rng.usize(1..=self.bases);
        let letters = repetitive(rng, length);
        let mut records: Vec<_> =
            (0..rng.usize(..=self.records)).map(|_| self.record(rng, &letters)).collect();
        records.sort_by_key(|record| record.position);
        Contig { letters, records }
    }

    /// Cut from a haplotype that someone has or nobody does, and now and then changed a little.
    pub fn pattern(self, rng: &mut Rng, contig: &Contig) -> String {
        let is_carried = self.samples > 0 && rng.usize(..4) > 0;
        let choose = |record: &Record| {
            if is_carried { record.genotypes[0].alleles[0] } else { rng.usize(..record.alleles.len()) }
        };
        let letters = contig.haplotype(&contig.records.iter().map(choose).collect::<Vec<_>>()) + "A";
        let length = rng.usize(1..=self.pattern_length.min(letters.len()));
        let (start, changes) = (rng.usize(..=letters.len() - length), rng.choice([0, 0, 1, 3]).unwrap());
        let change = |letter| {
            if rng.usize(..length) < changes { one_of(rng, "ACGTRYSWKMBDHVNNN") } else { letter }
        };
        letters[start..start + length].chars().map(change).collect()
    }

    pub fn case(self, seed: u64) -> Case {
        let rng = &mut Rng::with_seed(seed);
        let contigs: Vec<_> = (0..rng.usize(1..3)).map(|_| self.contig(rng)).collect();
        let patterns = (0..4).map(|index| self.pattern(rng, &contigs[index % contigs.len()])).collect();
        let max_mismatches = if rng.bool() { 0 } else { rng.usize(..=self.max_mismatches) };
        Case { samples: self.samples, contigs, patterns, max_mismatches }
    }
}
