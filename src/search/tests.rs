//! The whole search, from a VCF to lines, against the oracle.

use std::collections::HashSet;
use std::ops::Range;

use fastrand::Rng;
use proptest::prelude::*;
use tempfile::NamedTempFile;

use super::filter::Filter;
use super::fixtures::{Case, DENSE, Shape, one_of, repetitive};
use super::oracle::{Contig, Search};
use super::*;
use crate::input::{SampleChoice, read_alignment, read_variants};
use crate::output::OccurrenceTable;
use crate::population::Population;
use crate::sequence::{Genome, Strands};
use crate::testing::{cases, genome};

fn file_of(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

fn patterns_of(letters: &[String]) -> Vec<Pattern> {
    let pattern =
        |(index, letters): (usize, &String)| Pattern::new(format!("p{index}").as_bytes(), letters.as_bytes());
    letters.iter().enumerate().map(pattern).collect::<Result<_>>().unwrap()
}

/// With blanks between the columns.
fn lines(plan: &Plan, offsets: Range<usize>) -> Vec<String> {
    let (table, mut text) = (OccurrenceTable::new(plan.genome, plan.population, plan.patterns), Vec::new());
    let render = |occurrences: &[Occurrence]| {
        assert!(occurrences.is_sorted_by_key(|occurrence| occurrence.offsets.start));
        occurrences.iter().for_each(|occurrence| table.render(occurrence, &mut text));
        Ok(())
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| search(plan, offsets, &Progress::default(), render)).unwrap();
    String::from_utf8(text).unwrap().lines().map(|line| line.replace('\t', " ")).collect()
}

/// A line on a circle of `length` bases, moved on by `shift`.
fn rotated(line: &str, shift: usize, length: usize) -> String {
    let mut fields: Vec<String> = line.split(' ').map(String::from).collect();
    let [start, end] = [1, 2].map(|index| fields[index].parse::<usize>().unwrap());
    assert!(start < length && end - start <= length);
    let moved = (start + shift) % length;
    let label = |label: &str| match label.split_once(':') {
        Some((position, rest)) => {
            format!("{}:{rest}", (position.parse::<usize>().unwrap() - 1 + shift) % length + 1)
        }
        None => label.into(),
    };
    fields[10] = fields[10].split(',').map(label).collect::<Vec<_>>().join(",");
    (fields[1], fields[2]) = (moved.to_string(), (moved + end - start).to_string());
    fields.join(" ")
}

impl Case {
    fn read(&self) -> (Genome, Population, Vec<Pattern>) {
        self.read_onto(self.genome())
    }

    fn genome(&self) -> Genome {
        genome(&self.contigs.iter().map(|contig| &contig.letters).collect::<Vec<_>>())
    }

    fn lines_on(&self, genome: Genome) -> Vec<String> {
        let (genome, population, patterns) = self.read_onto(genome);
        lines(
            &Plan::new(&genome, &population, &patterns, self.max_mismatches, Strands::Both),
            genome.offsets(),
        )
    }

    fn read_onto(&self, genome: Genome) -> (Genome, Population, Vec<Pattern>) {
        let population =
            read_variants(&[file_of(&self.vcf())], &genome, &SampleChoice::All, false).unwrap().population;
        let [before, after] = self.pam.each_ref().map(|pam| Pattern::new(b"", pam.as_bytes()).ok());
        let mut patterns = patterns_of(&self.patterns);
        patterns.iter_mut().for_each(|pattern| pattern.add_pam(before.as_ref(), after.as_ref()));
        (genome, population, patterns)
    }

    /// The filter's scan, its seeds, and Morris–Pratt with no filter must each give what the oracle gives.
    fn check(&self) -> Result<(), TestCaseError> {
        let (pam, max_mismatches) = (self.pam.each_ref().map(String::as_str), self.max_mismatches);
        let oracle = Search { ploidies: self.ploidies(), patterns: &self.patterns, pam, max_mismatches };
        let contigs = self.contigs.iter().enumerate();
        let mut expected: Vec<_> =
            contigs.flat_map(|(number, contig)| oracle.lines(&format!("r{number}"), contig)).collect();
        expected.sort();

        let (genome, population, patterns) = self.read();
        let mut plan = Plan::new(&genome, &population, &patterns, self.max_mismatches, Strands::Both);
        for scan_cost in [Some(0.0), Some(f64::MAX), None] {
            match scan_cost {
                Some(cost) => {
                    plan.filter = Filter::with_scan_cost(&plan.oriented_patterns, max_mismatches, cost)
                }
                None => plan.drop_filter(),
            }
            let mut found = lines(&plan, genome.offsets());
            found.sort();
            let only_in =
                |a: &[String], b: &[String]| a.iter().find(|line| b.binary_search(line).is_err()).cloned();
            prop_assert_eq!(
                (only_in(&expected, &found), only_in(&found, &expected)),
                (None, None),
                "{:?}",
                self
            );
            prop_assert_eq!(found.len(), expected.len());
        }
        Ok(())
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn isolated_substitutions(seed: u64) {
        Shape { bases: 200, allele_length: 1, max_mismatches: 0, unphased: 6, ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn adjacent_and_overlapping_variants(seed: u64) {
        DENSE.case(seed).check()?;
    }

    #[test]
    fn long_indels_and_patterns_longer_than_a_word(seed: u64) {
        Shape { samples: 2, bases: 300, allele_length: 100, pattern_length: 150, max_mismatches: 9, ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn more_indels_than_the_filter_spells_out(seed: u64) {
        Shape { bases: 80, records: 80, pattern_length: 60, ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn unphased_genotypes(seed: u64) {
        Shape { samples: 2, bases: 25, records: 7, unphased: 2, ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn phase_sets(seed: u64) {
        Shape { samples: 2, bases: 25, records: 9, unphased: 5, phase_sets: 3, ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn ploidy_that_changes_and_missing_calls(seed: u64) {
        Shape { records: 8, unphased: 5, phase_sets: 1, ploidies: &[0, 1, 2, 2], ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn partly_phased_triploids(seed: u64) {
        Shape { samples: 2, bases: 12, records: 4, unphased: 2, phase_sets: 2, ploidies: &[2, 3, 3], ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn split_records(seed: u64) {
        let mut case = Shape { samples: 2, bases: 15, records: 4, unphased: 2, phase_sets: 1, ..DENSE }.case(seed);
        case.split();
        case.check()?;
    }

    /// With no oracle, which shares the rule by which records are joined.
    #[test]
    fn a_site_gives_the_same_carriers_split_or_whole(seed: u64) {
        let mut case = Shape { unphased: 2, phase_sets: 2, ploidies: &[1, 2, 2, 3], ..DENSE }.case(seed);
        for Contig { records, .. } in &mut case.contigs {
            // Nothing tells which of two records a part came from, or that two equal ALTs are not one call twice.
            records.dedup_by_key(|record| record.position);
            records.retain(|record| record.alleles.iter().collect::<HashSet<_>>().len() == record.alleles.len());
        }
        let whole = case.lines_on(case.genome());
        case.split();
        prop_assert_eq!(case.lines_on(case.genome()), whole, "{}", case.vcf());
    }

    #[test]
    fn a_pam_has_no_mismatch(seed: u64, samples in 0..3_usize) {
        let records = if samples == 0 { 5 } else { 12 };
        Shape { samples, bases: 60, records, pattern_length: 10, has_pam: true, ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn a_pam_beyond_what_the_filter_reads(seed: u64) {
        Shape { samples: 1, bases: 200, records: 5, pattern_length: 90, max_mismatches: 20, has_pam: true, ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn any_combination_without_samples(seed: u64) {
        Shape { samples: 0, bases: 20, records: 5, ..DENSE }.case(seed).check()?;
    }

    #[test]
    fn chunks_ranges_and_instruction_sets_change_nothing(seed: u64, chunk in 1..70_usize, cut in 0..100_usize) {
        let case = Shape { bases: 150, records: 25, allele_length: 20, unphased: 8, phase_sets: (cut % 3) as u32, has_pam: chunk % 3 == 0, ..DENSE }.case(seed);
        let (genome, population, patterns) = case.read();
        let mut plan = Plan::new(&genome, &population, &patterns, case.max_mismatches, Strands::Both);
        let (whole, offsets) = (lines(&plan, genome.offsets()), genome.offsets());

        let (middle, levels) = (offsets.start + offsets.len() * cut / 100, crate::testing::levels());
        (plan.chunk, plan.chunk_bytes) = (chunk, 100 * cut);
        plan.filter = Filter::with_scan_cost(&plan.oriented_patterns, case.max_mismatches, [0.0, f64::MAX][cut % 2]);
        plan.filter.level = levels[chunk % levels.len()];
        if cut % 5 == 0 {
            plan.drop_filter();
        }
        prop_assert_eq!([lines(&plan, offsets.start..middle), lines(&plan, middle..offsets.end)].concat(), whole);
    }

    /// Variants come to lie across the origin too.
    #[test]
    fn a_rotated_circle_gives_the_lines_rotated(seed: u64, turned in 0..1000_usize) {
        let mut case = Shape { bases: 80, records: 20, unphased: 8, phase_sets: 2, ploidies: &[1, 2, 2], ..DENSE }.case(seed);
        case.contigs.iter_mut().for_each(|contig| contig.letters += &"GATC".repeat(10));
        let length = case.contigs[0].letters.len();
        let of_first = |lines: Vec<String>, shift: usize| {
            let lines = lines.iter().filter(|line| line.starts_with("r0 "));
            let mut lines: Vec<_> = lines.map(|line| rotated(line, shift, length)).collect();
            lines.sort();
            lines
        };
        let shift = turned % length;
        let expected = of_first(case.lines_on(case.genome().unrolled()), shift);

        let Contig { letters, records } = &mut case.contigs[0];
        *letters = format!("{}{}", &letters[length - shift..], &letters[..length - shift]);
        records.iter_mut().for_each(|record| record.position = (record.position + shift) % length);
        prop_assert_eq!(of_first(case.lines_on(case.genome().unrolled()), 0), expected);
    }

    /// The lines that name a row must be the occurrences in that row.
    #[test]
    fn an_alignment_gives_what_each_row_gives(seed: u64, max_mismatches in 0..3_usize, gaps in 3..40_usize) {
        let rng = &mut Rng::with_seed(seed);
        let ancestor = repetitive(rng, 90);
        let mut row = |_| {
            let mut gap = 0_usize;
            let mutate = |letter| {
                gap = if rng.usize(..gaps) == 0 { rng.usize(1..5) } else { gap.saturating_sub(1) };
                if gap > 0 { '-' } else if rng.usize(..gaps) == 0 { one_of(rng, "ACGTN") } else { letter }
            };
            ancestor.chars().map(mutate).collect::<String>()
        };
        let rows: Vec<String> = (0..5).map(&mut row).collect();
        let contigs: Vec<_> = rows.iter().map(|row| Contig { letters: row.replace('-', ""), records: Vec::new() }).collect();
        let letters: Vec<String> = contigs.iter().map(|contig| Shape { samples: 0, ..DENSE }.pattern(rng, contig)).collect();
        let oracle = Search { ploidies: vec![1], patterns: &letters, pam: [""; 2], max_mismatches };
        let describe = |line: &str| line.split(' ').skip(3).take(4).collect::<Vec<_>>().join(" ");

        let text: String = rows.iter().enumerate().map(|(number, row)| format!(">row{number}\n{row}\n")).collect();
        let aligned = read_alignment(file_of(&text).path(), &SampleChoice::All, false).unwrap();
        let patterns = patterns_of(&letters);
        let mut plan = Plan::new(&aligned.genome, &aligned.population, &patterns, max_mismatches, Strands::Both);
        let found = lines(&plan, aligned.genome.offsets());
        plan.drop_filter();
        prop_assert_eq!(&lines(&plan, aligned.genome.offsets()), &found);
        for (number, contig) in contigs.iter().enumerate() {
            let name = format!("row{number}");
            let is_carried = |line: &&String| line.split(' ').nth(9).unwrap().split(',').any(|carrier| carrier == name || carrier == "*");
            let mut carried: Vec<_> = found.iter().filter(is_carried).map(|line| describe(line)).collect();
            let mut expected: Vec<_> = oracle.lines("", contig).iter().map(|line| describe(line)).collect();
            carried.sort();
            expected.sort();
            prop_assert_eq!(carried, expected, "{}", text);
        }
    }
}
