//! `refrain search`.

mod summary;

use std::collections::HashSet;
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
use crate::input::{
    SampleChoice, display_name, is_stdin, read_alignment, read_patterns, read_variants, variants_name,
};
use crate::output::OccurrenceTable;
use crate::population::Population;
use crate::search::{Pattern, Plan, search};
use crate::sequence::{Genome, region_offsets};
use summary::{describe_variants, warn_of};

const EXAMPLES: &str = "\
Examples:
  refrain search genome.fa -p GAGTCCGAGCAGAAGAAGAA --pam NGG -k 3
  refrain search genome.fa --vcf panel.vcf.gz --patterns primers.csv -o sites.tsv";

/// Find where a primer or a CRISPR guide matches a genome, and who in a population carries each site
///
/// This guide cuts twice in 300 kbp of human DNA:
///
///   $ refrain search genome.fa -p GCCTGAGCCCCTCAATCCTG --pam NGG -k 3 | cut -f 1-3,5-7
///   #chrom       start  end    mismatches  strand  sequence
///   chr20_slice  15144  15167  0           +       GCCTGAGCCCCTCAATCCTGTGG
///   chr20_slice  77089  77112  0           +       GCCTGAGCCCCTCAATCCTGTGG
///
/// A line is a site with at most -k mismatches and no gaps. None is missed. With
/// --vcf every haplotype is searched too, and the last columns name the carriers
/// of each site and the variants that make it.
#[derive(Args)]
#[command(after_help = EXAMPLES, verbatim_doc_comment)]
#[command(
    override_usage = "refrain search [OPTIONS] <REF> [--vcf <FILE>]... <-p <PATTERN>|--patterns <FILE>>
       refrain search [OPTIONS] --aligned <FASTA> <-p <PATTERN>|--patterns <FILE>>"
)]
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

    /// A primer, a probe or a guide without its PAM, as bases and IUPAC codes; repeatable
    #[arg(short, long, value_parser = parse_pattern, help_heading = "What to report")]
    pattern: Vec<Pattern>,

    /// Patterns in FASTA, one a line, or in a table with their names; - is standard input
    #[arg(long, value_name = "FILE", help_heading = "What to report")]
    patterns: Option<PathBuf>,

    /// Bases that must follow each pattern with no mismatch, such as NGG for SpCas9
    #[arg(long, value_name = "PAM", value_parser = parse_pam, help_heading = "What to report")]
    pam: Option<Pattern>,

    /// Bases that must lead each pattern with no mismatch, such as TTTV for Cas12a
    #[arg(long, value_name = "PAM", value_parser = parse_pam, help_heading = "What to report")]
    pam_before: Option<Pattern>,

    /// Maximum number of mismatches
    #[arg(short = 'k', long, value_name = "N", default_value = "0", help_heading = "What to report")]
    max_mismatches: usize,

    /// The patterns as given (forward), their reverse complements (reverse), or both
    #[arg(long, value_enum, default_value = "both", help_heading = "What to report")]
    strand: StrandFlag,

    /// Variants of REF, as VCF or BCF; if it has no samples, any combination of alleles counts.
    /// Repeatable, for files with the same samples
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    vcf: Vec<PathBuf>,

    /// Leave out the records whose FILTER is neither PASS nor missing
    #[arg(long, requires = "vcf", conflicts_with = "aligned", help_heading = "Input")]
    pass_only: bool,

    /// In place of REF and --vcf: aligned sequences, of which the first is the reference
    #[arg(long, value_name = "FASTA", help_heading = "Input")]
    aligned: Option<PathBuf>,

    /// Names between commas, or a file with one name a line [default: every sample]
    #[arg(long, value_name = "LIST", requires = "population", help_heading = "Input")]
    samples: Option<PathBuf>,

    /// Read every base with Morris-Pratt's on-line scan, where it applies; slower, with the same output
    #[arg(long, help_heading = "Method")]
    no_filter: bool,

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
        if flags.no_filter {
            plan.drop_filter();
        }

        let table = OccurrenceTable::new(genome, &population, &patterns);
        let (mut total, mut in_reference, mut is_found) = (0, 0, vec![false; patterns.len()]);
        let shard = flags.shard.announce(reporter);
        if shard.is_first() {
            table.write_header(output)?;
        }
        let offsets = genome.starts_for(shard.offsets(&reference));
        let caveats = search(&plan, offsets, &reporter.progress, |occurrences| {
            total += occurrences.len();
            in_reference += occurrences.iter().filter(|occurrence| occurrence.alleles.is_empty()).count();
            occurrences.iter().for_each(|occurrence| is_found[occurrence.pattern] = true);
            table.write(occurrences, output)
        })?;
        if !flags.vcf.is_empty() {
            warn_of(&caveats, genome, reporter);
        }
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
        let named = [&self.reference, &self.aligned, &self.patterns].map(Option::as_deref);
        let variants = self.vcf.iter().map(PathBuf::as_path);
        let paths: Vec<&Path> =
            named.into_iter().chain([self.sample_file()]).flatten().chain(variants).collect();
        check_one_stdin(&paths)?;
        Ok(paths)
    }

    fn read_patterns(&self, reporter: &Reporter) -> Result<Vec<Pattern>> {
        let mut names = HashSet::new();
        let given = self.pattern.iter().filter(|pattern| names.insert(&pattern.name)).cloned().collect();
        let (mut patterns, warnings) =
            self.patterns.as_deref().map_or(Ok((given, Vec::new())), read_patterns)?;
        reporter.warn_all(&warnings);
        patterns.iter_mut().for_each(|pattern| pattern.add_pam(self.pam_before.as_ref(), self.pam.as_ref()));
        if let Some(short) = patterns.iter().find(|pattern| pattern.length() <= self.max_mismatches) {
            let name = short.name.escape_ascii();
            reporter.warn(&format!("pattern '{name}' is no longer than -k, so it matches everywhere"));
        }
        for (key, pam) in [("pam", &self.pam), ("pam_before", &self.pam_before)] {
            pam.iter().for_each(|pam| {
                reporter.record("parameters", json!({ key: String::from_utf8_lossy(&pam.name) }))
            });
        }
        reporter.note(&format!("{}, -k {}", counted(patterns.len(), "pattern"), self.max_mismatches));
        Ok(patterns)
    }

    fn selection(&self) -> Result<SampleChoice> {
        let Some(list) = &self.samples else { return Ok(SampleChoice::All) };
        let names = list.as_os_str().as_encoded_bytes().split(|&byte| byte == b',');
        let named = SampleChoice::Named(names.map(|name| name.trim_ascii().to_vec()).collect());
        self.sample_file().map_or(Ok(named), SampleChoice::read)
    }

    /// The reference and, if it is the first row of an alignment, how the rows differ from it.
    fn read_reference(
        &self,
        selection: &SampleChoice,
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
        selection: &SampleChoice,
        reporter: &Reporter,
    ) -> Result<Population> {
        if self.vcf.is_empty() {
            return Ok(Population::default());
        }
        let read = read_variants(&self.vcf, genome, selection, self.pass_only)?;
        reporter.warn_all(&read.warnings);
        describe_variants(&variants_name(&self.vcf), &read.population, &read.tally, reporter);
        Ok(read.population)
    }
}

fn parse_pam(text: &str) -> Result<Pattern> {
    Pattern::new(text.as_bytes(), text.as_bytes())
}

fn parse_pattern(text: &str) -> Result<Pattern> {
    Pattern::new(text.as_bytes(), text.as_bytes()).map_err(|error| match Path::new(text).is_file() {
        true => anyhow::anyhow!("that is a file; give it to --patterns"),
        false => error,
    })
}
