//! `refrain search`.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::slice;

use anyhow::Result;
use clap::{ArgGroup, Args};
use serde_json::json;

use super::circular::CircularFlag;
use super::common::{CommonFlags, StrandFlag};
use super::inputs::{check_one_stdin, describe, read_genomes};
use super::memory::MemoryFlag;
use super::report::{Reporter, counted, grouped};
use super::shard::ShardFlag;
use crate::input::{Selection, Tally, display_name, is_stdin, read_alignment, read_patterns, read_variants};
use crate::output::OccurrenceTable;
use crate::search::{Pattern, Plan, Population, search};
use crate::sequence::{Genome, region_offsets};

const EXAMPLES: &str = "\
Examples:
  refrain search genome.fa -p GAGTCCGAGCAGAAGAAGAANGG -k 3
  refrain search genome.fa --vcf panel.vcf.gz --patterns primers.fa -o sites.tsv";

/// Find patterns in a genome or a whole population, and name who carries them
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "refrain search [OPTIONS] <REF> [--vcf <FILE>] <-p <PATTERN>|--patterns <FASTA>>
       refrain search [OPTIONS] --aligned <FASTA> <-p <PATTERN>|--patterns <FASTA>>")]
#[command(group(ArgGroup::new("sequences").required(true).args(["reference", "aligned"])))]
#[command(group(ArgGroup::new("queries").required(true).args(["pattern", "patterns"])))]
#[command(group(ArgGroup::new("population").args(["vcf", "aligned"])))]
#[command(mut_arg("region", |flag| flag.help("Report only what lies within NAME or NAME:FROM-TO (from 1, inclusive); repeatable")))]
#[command(mut_arg("skip_lowercase", |flag| flag.help("Start no occurrence in soft-masked (lower-case) bases")))]
#[command(mut_arg("output", |flag| flag.help("Write to FILE, which appears only when whole; .gz compresses")))]
pub struct Flags {
    /// The reference: FASTA or FASTQ, plain or compressed; - is standard input
    #[arg(value_name = "REF")]
    reference: Option<PathBuf>,

    /// A pattern of bases and IUPAC codes, in either case; repeatable
    #[arg(short, long, value_parser = parse_pattern, help_heading = "What to report")]
    pattern: Vec<Pattern>,

    /// A file of named patterns
    #[arg(long, value_name = "FASTA", help_heading = "What to report")]
    patterns: Option<PathBuf>,

    /// Most mismatches in an occurrence
    #[arg(short = 'k', long, value_name = "N", default_value = "0", help_heading = "What to report")]
    max_mismatches: usize,

    /// The patterns as given (forward), their reverse complements (reverse), or both
    #[arg(long, value_enum, default_value = "both", help_heading = "What to report")]
    strand: StrandFlag,

    /// Variants of REF, as VCF or BCF; if it has no samples, any combination of alleles counts
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    vcf: Option<PathBuf>,

    /// In place of REF and --vcf: aligned sequences, of which the first is the reference
    #[arg(long, value_name = "FASTA", help_heading = "Input")]
    aligned: Option<PathBuf>,

    /// Names between commas, or a file with one name a line [default: every sample]
    #[arg(long, value_name = "LIST", requires = "population", help_heading = "Input")]
    samples: Option<PathBuf>,

    #[command(flatten)]
    circular: CircularFlag,

    #[command(flatten)]
    common: CommonFlags,

    #[command(flatten)]
    shard: ShardFlag,
}

pub fn run(flags: Flags) -> Result<()> {
    flags.common.run_with_output(&flags.inputs()?, |output, reporter| {
        reporter.progress.begin("reading", 0);
        let patterns = flags.read_patterns(reporter)?;
        let selection = flags.selection()?;
        let (reference, aligned) = flags.read_reference(&selection, reporter)?;
        let regions = region_offsets(&reference, &flags.common.region)?;
        let genome = &flags.circular.apply(slice::from_ref(&reference), reporter)[0];
        let population = aligned.map_or_else(|| flags.read_variants(genome, &selection, reporter), Ok)?;
        let mut plan = Plan::new(genome, &population, &patterns, flags.max_mismatches, flags.strand.into());
        plan.skip_lowercase = flags.common.skip_lowercase;
        if !genome.is_unrolled() {
            plan.regions = regions;
        }

        let table = OccurrenceTable::new(&plan);
        let (mut total, mut in_reference, mut is_found) = (0, 0, vec![false; patterns.len()]);
        let shard = flags.shard.announce(reporter);
        if shard.is_first() {
            table.write_header(output)?;
        }
        search(
            &plan,
            in_middle_turns(shard.offsets(&reference), &reference, genome),
            &reporter.progress,
            |occurrences| {
                total += occurrences.len();
                in_reference += occurrences.iter().filter(|occurrence| occurrence.alleles.is_empty()).count();
                occurrences.iter().for_each(|occurrence| is_found[occurrence.pattern] = true);
                table.write(occurrences, output)
            },
        )?;
        let found = is_found.iter().filter(|&&is_found| is_found).count();
        reporter.record(
            "parameters",
            json!({ "patterns": patterns.len(), "max_mismatches": flags.max_mismatches }),
        );
        reporter.record(
            "results",
            json!({ "occurrences": total, "in_reference": in_reference, "patterns_found": found }),
        );
        Ok(format!(
            "{}, {} in the reference; found {} of {}",
            counted(total, "occurrence"),
            grouped(in_reference),
            grouped(found),
            counted(patterns.len(), "pattern"),
        ))
    })
}

impl Flags {
    fn sample_file(&self) -> Option<&Path> {
        self.samples.as_deref().filter(|list| is_stdin(list) || list.exists() && !list.is_dir())
    }

    fn inputs(&self) -> Result<Vec<&Path>> {
        let named = [&self.reference, &self.aligned, &self.vcf, &self.patterns].map(Option::as_deref);
        let paths: Vec<&Path> = named.into_iter().chain([self.sample_file()]).flatten().collect();
        check_one_stdin(&paths)?;
        Ok(paths)
    }

    fn read_patterns(&self, reporter: &Reporter) -> Result<Vec<Pattern>> {
        let mut names = HashSet::new();
        let given = self.pattern.iter().filter(|pattern| names.insert(&pattern.name)).cloned().collect();
        let (patterns, warnings) = self.patterns.as_deref().map_or(Ok((given, Vec::new())), read_patterns)?;
        reporter.warn_all(&warnings);
        if let Some(short) = patterns.iter().find(|pattern| pattern.length() <= self.max_mismatches) {
            let name = short.name.escape_ascii();
            reporter.warn(&format!("pattern '{name}' is no longer than -k, so it matches everywhere"));
        }
        reporter.note(&format!("{}, -k {}", counted(patterns.len(), "pattern"), self.max_mismatches));
        Ok(patterns)
    }

    fn selection(&self) -> Result<Selection> {
        let Some(list) = &self.samples else { return Ok(Selection::All) };
        let names = list.as_os_str().as_encoded_bytes().split(|&byte| byte == b',');
        let named = Selection::Named(names.map(|name| name.trim_ascii().to_vec()).collect());
        self.sample_file().map_or(Ok(named), Selection::read)
    }

    /// The reference and, if it is the first row of an alignment, how the rows differ from it.
    fn read_reference(
        &self,
        selection: &Selection,
        reporter: &Reporter,
    ) -> Result<(Genome, Option<Population>)> {
        let path = self.reference.as_ref().or(self.aligned.as_ref()).expect("clap requires one");
        if self.aligned.is_none() {
            let genome = read_genomes(MemoryFlag::default(), 1, &[path], reporter)?.swap_remove(0);
            describe(&genome, path, self.common.skip_lowercase, reporter);
            return Ok((genome, None));
        }
        let read = read_alignment(path, selection, self.circular.circular)?;
        reporter.warn_all(&read.warnings);
        describe(&read.genome, path, self.common.skip_lowercase, reporter);
        let rows = counted(read.population.roster.samples.len(), "aligned sequence");
        let variants = counted(read.population.site_count(), "variant");
        reporter.note(&format!("{}: {rows}, {variants}", display_name(path)));
        Ok((read.genome, Some(read.population)))
    }

    fn read_variants(
        &self,
        genome: &Genome,
        selection: &Selection,
        reporter: &Reporter,
    ) -> Result<Population> {
        let Some(path) = &self.vcf else { return Ok(Population::default()) };
        let read = read_variants(path, genome, selection)?;
        reporter.warn_all(&read.warnings);
        describe_variants(path, &read.population, &read.tally, reporter);
        Ok(read.population)
    }
}

/// Where `offsets` of the `reference` lie in the `searched` genome, which may be it unrolled.
fn in_middle_turns(offsets: Range<usize>, reference: &Genome, searched: &Genome) -> Range<usize> {
    let moved = |offset: usize| {
        let mut records = reference.records().zip(searched.middle_turns());
        let holder = records.find(|((_, record), _)| offset < record.end);
        holder.map_or(searched.offsets().end, |((_, record), turn)| turn.start + offset - record.start)
    };
    moved(offsets.start)..moved(offsets.end)
}

fn parse_pattern(text: &str) -> Result<Pattern> {
    Pattern::new(text.as_bytes(), text.as_bytes()).map_err(|error| match Path::new(text).is_file() {
        true => anyhow::anyhow!("that is a file; give it to --patterns"),
        false => error,
    })
}

fn describe_variants(path: &Path, population: &Population, tally: &Tally, reporter: &Reporter) {
    let skipped = [
        (tally.uncarried, "that no sample carries"),
        (tally.unchanged, "that change no base"),
        (tally.symbolic, "symbolic"),
        (tally.elsewhere, "on other contigs"),
    ];
    let total = tally.applied + skipped.iter().map(|(count, _)| count).sum::<usize>();
    let mut records = format!("{}: {} applied", counted(total, "record"), grouped(tally.applied));
    for (count, reason) in skipped.into_iter().filter(|&(count, _)| count > 0) {
        records += &format!(", skipped {} {reason}", grouped(count));
    }
    let samples = match population.roster.samples.len() {
        0 => "no samples, so any combination of alleles counts".to_owned(),
        samples => format!(
            "{}, {}; {} read as the reference; {} lost to an earlier overlapping one on some haplotype",
            counted(samples, "sample"),
            counted(population.roster.haplotype_count(), "haplotype"),
            counted(tally.missing_alleles, "missing allele"),
            counted(tally.overlapping, "record"),
        ),
    };
    for line in [records, samples] {
        reporter.note(&format!("{}: {line}", display_name(path)));
    }
    reporter.record(
        "variants",
        json!({
            "applied": tally.applied, "uncarried": tally.uncarried, "unchanged": tally.unchanged,
            "symbolic": tally.symbolic, "on_other_contigs": tally.elsewhere,
            "missing_alleles": tally.missing_alleles, "overlapping": tally.overlapping,
        }),
    );
}
