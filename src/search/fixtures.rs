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
    /// The phase sets of a sample on a contig, beside that of the genotypes without PS.
    pub phase_sets: u32,
    /// What a sample has before and after some place of a contig is one of these. With 0 it has no call.
    pub ploidies: &'static [usize],
    pub has_pam: bool,
}

pub const DENSE: Shape = Shape {
    samples: 3,
    bases: 40,
    records: 12,
    allele_length: 5,
    pattern_length: 14,
    max_mismatches: 3,
    unphased: usize::MAX,
    phase_sets: 0,
    ploidies: &[2],
    has_pam: false,
};

#[derive(Debug)]
pub struct Case {
    pub samples: usize,
    pub contigs: Vec<Contig>,
    pub patterns: Vec<String>,
    pub pam: [String; 2],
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
    fn genotype(self, rng: &mut Rng, ploidy: usize, alleles: usize) -> Genotype {
        let is_called = |rng: &mut Rng| ploidy > 0 && (self.ploidies.len() == 1 || rng.usize(..12) > 0);
        let alleles: Vec<_> =
            (0..ploidy.max(1)).map(|_| is_called(rng).then(|| rng.usize(..alleles))).collect();
        let is_phased = rng.usize(..self.unphased) > 0;
        let is_phased = alleles.iter().map(|_| is_phased || rng.usize(..6) == 0).collect();
        Genotype { alleles, is_phased, phase_set: rng.u32(..=self.phase_sets).checked_sub(1) }
    }

    /// `ploidies` has for each sample a position, and its ploidies before and from there.
    fn record(self, rng: &mut Rng, letters: &str, ploidies: &[[usize; 3]]) -> Record {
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
        let genotype = |&[turn, before, after]: &[usize; 3]| {
            self.genotype(rng, if position < turn { before } else { after }, alleles.len())
        };
        Record { position, genotypes: ploidies.iter().map(genotype).collect(), alleles }
    }

    fn contig(self, rng: &mut Rng) -> Contig {
        let length = rng.usize(1..=self.bases);
        let letters = repetitive(rng, length);
        let ploidy = |rng: &mut Rng| *rng.choice(self.ploidies).unwrap();
        let ploidies: Vec<_> =
            (0..self.samples).map(|_| [rng.usize(..length), ploidy(rng), ploidy(rng)]).collect();
        let mut records: Vec<_> =
            (0..rng.usize(..=self.records)).map(|_| self.record(rng, &letters, &ploidies)).collect();
        records.sort_by_key(|record| record.position);
        Contig { letters, records }
    }

    /// Cut from a haplotype that someone has or nobody does, and now and then changed a little.
    pub fn pattern(self, rng: &mut Rng, contig: &Contig) -> String {
        let is_carried = self.samples > 0 && rng.usize(..4) > 0;
        let choose = |record: &Record| {
            if is_carried {
                record.genotypes[0].alleles[0].unwrap_or(0)
            } else {
                rng.usize(..record.alleles.len())
            }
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
        let pams = [["", "NRR"], ["", "A"], ["MW", ""], ["C", "NA"]];
        let pam = if self.has_pam { rng.choice(pams).unwrap() } else { [""; 2] }.map(String::from);
        Case { samples: self.samples, contigs, patterns, pam, max_mismatches }
    }
}

impl Case {
    /// The samples are named `s0`, `s1` and so on, and the contigs `r0`, `r1`.
    pub fn vcf(&self) -> String {
        let mut text = String::from("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT");
        (0..self.samples).for_each(|sample| text += &format!("\ts{sample}"));
        for (number, contig) in self.contigs.iter().enumerate().rev() {
            for Record { position, alleles, genotypes } in &contig.records {
                let (reference, others) = (&alleles[0], alleles[1..].join(","));
                text += &format!("\nr{number}\t{}\t.\t{reference}\t{others}\t.\t.\t.\tGT:PS", position + 1);
                genotypes.iter().for_each(|genotype| text += &format!("\t{}", genotype.text()));
            }
        }
        text
    }

    /// Each sample's highest, or for one without a call the highest of any.
    pub fn ploidies(&self) -> Vec<usize> {
        let own = |sample| {
            self.contigs.iter().flat_map(|contig| contig.ploidies(sample)).map(|(_, ploidy)| ploidy).max()
        };
        let any = (0..self.samples).filter_map(own).max().unwrap_or(2);
        (0..self.samples).map(|sample| own(sample).unwrap_or(any)).collect()
    }

    /// Gives each ALT a record of its own, as `bcftools norm -m-` does.
    pub fn split(&mut self) {
        let part = |record: &Record, number: usize| {
            let mut part = record.clone();
            part.alleles = [0, number].map(|number| record.alleles[number].clone()).into();
            let alleles = part.genotypes.iter_mut().flat_map(|genotype| &mut genotype.alleles).flatten();
            alleles.for_each(|allele| *allele = usize::from(*allele == number));
            part
        };
        for Contig { records, .. } in &mut self.contigs {
            *records = records
                .iter()
                .flat_map(|record| (1..record.alleles.len()).map(|number| part(record, number)))
                .collect();
        }
    }
}

impl Genotype {
    fn text(&self) -> String {
        let mut text = String::new();
        for (allele, &is_phased) in self.alleles.iter().zip(&self.is_phased) {
            text.push(if is_phased { '|' } else { '/' });
            text += &allele.map_or(".".into(), |number| number.to_string());
        }
        let is_implied = self.is_phased[0] != self.is_phased[1..].contains(&false);
        text[usize::from(is_implied)..].to_owned()
            + &self.phase_set.map_or(String::new(), |set| format!(":{set}"))
    }
}
