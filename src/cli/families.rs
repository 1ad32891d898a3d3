//! `refrain families`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::annotate::load_library;
use super::common::{CommonFlags, check_distinct, parse_copies};
use super::inputs::check_one_stdin;
use super::memory::MemoryFlag;
use super::report::{Reporter, counted, grouped};
use crate::families::{self, Family, Options, Pangenome, families};
use crate::output::Output;
use crate::output::families::{render, stockholm, table};
use crate::sequence::{Genome, Intervals};

const EXAMPLES: &str = "\
Examples:
  refrain families genome.fa -o library.fa
  refrain families genome.fa --known curated.fa --table families.tsv -o library.fa";

/// Build a library of a genome's transposons from the genome alone
///
/// The first entry for 300 kbp of human DNA, which is Alu:
///
///   $ refrain families genome.fa
///   >fam1#SINE copies=172 bases=43339 divergence=17.1
///
/// Each family gets one consensus sequence, as FASTA that refrain annotate and
/// RepeatMasker read. Its class comes from its structure, such as LTRs or a poly-A tail.
#[derive(Args)]
#[command(after_help = EXAMPLES, verbatim_doc_comment)]
#[command(mut_arg("memory", |flag| flag.help("Stay under SIZE, such as 500M or 8G, or refuse to start")))]
#[command(mut_arg("output", |flag| flag.help("Write the library to FILE, which appears only when whole; .gz compresses")))]
pub struct Flags {
    /// An assembly as FASTA, plain or compressed; - is standard input. Several give one library
    #[arg(value_name = "GENOME", required = true)]
    genomes: Vec<PathBuf>,

    /// Give families the class of the entry in this curated library that they match; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    known: Vec<PathBuf>,

    /// Minimum number of copies in a family
    #[arg(long, value_name = "N", default_value_t = Options::MIN_COPIES as u32, value_parser = parse_copies, help_heading = "What to report")]
    min_copies: u32,

    /// Write each family's copies and the evidence for its class
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    table: Option<PathBuf>,

    /// Write the copies behind each consensus, aligned, as Stockholm
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    alignments: Option<PathBuf>,

    #[command(flatten)]
    common: CommonFlags,

    #[command(flatten)]
    memory: MemoryFlag,
}

pub fn run(flags: Flags) -> Result<()> {
    let paths: Vec<&Path> = flags.genomes.iter().chain(&flags.known).map(PathBuf::as_path).collect();
    let (genome_paths, known_paths) = paths.split_at(flags.genomes.len());
    check_one_stdin(&paths)?;
    let (table_path, alignments_path) = (flags.table.as_deref(), flags.alignments.as_deref());
    check_distinct(flags.common.outputs().chain(table_path).chain(alignments_path))?;

    flags.common.run_with_output(&paths, |output, reporter| {
        let create = |path: Option<&Path>| Output::create_if_named(path, &paths);
        let (mut table_file, mut alignments_file) = (create(table_path)?, create(alignments_path)?);
        let known = (!known_paths.is_empty()).then(|| load_library(known_paths, reporter)).transpose()?;
        let Pangenome { genome, shared } = &flags.read(genome_paths, reporter)?;
        warn_of_reads(genome, reporter);
        let options = Options {
            min_copies: flags.min_copies as usize,
            skip_lowercase: flags.common.skip_lowercase,
            excluded: shared,
            known: known.as_ref(),
        };
        let mut budget = flags.memory.budget(std::slice::from_ref(genome));
        budget.held += families::bytes(genome);
        let allowance = budget.allow_without_index(families::BYTES_PER_THREAD)?;
        let families =
            flags.memory.confine(allowance, reporter, || families(genome, options, &reporter.progress))?;

        output.write_records(&families, render)?;
        if let Some(file) = &mut table_file {
            file.write(table::render(&families, known.is_some()).as_bytes())?;
        }
        if let Some(file) = &mut alignments_file {
            file.write_records(&families, |family, out| stockholm::render(family, genome, out))?;
        }
        table_file.into_iter().chain(alignments_file).try_for_each(Output::finish)?;
        reporter.record("parameters", json!({ "min_copies": flags.min_copies }));
        Ok(describe(&families, genome.offsets().len() - shared.total(), reporter))
    })
}

impl Flags {
    fn read(&self, paths: &[&Path], reporter: &Reporter) -> Result<Pangenome> {
        let genomes = match <[Genome; 1]>::try_from(self.common.read(self.memory, paths, reporter)?) {
            Ok([genome]) => return Ok(Pangenome { genome, shared: Intervals::default() }),
            Err(genomes) => genomes,
        };
        let mut budget = self.memory.budget(&genomes);
        budget.held += genomes.iter().map(Genome::bytes).sum::<usize>();
        let pangenome = Pangenome::new(&genomes, &labels(paths), budget, &reporter.progress)?;
        let shared = pangenome.shared.total();
        reporter.note(&format!(
            "{} bases are at a locus that an earlier genome has, and count once",
            grouped(shared)
        ));
        Ok(pangenome)
    }
}

/// A locus that many reads cover is not a repeat, and a family is longer than a read.
fn warn_of_reads(genome: &Genome, reporter: &Reporter) {
    const MANY_RECORDS: usize = 100;
    const SHORT_RECORD: usize = 1200;
    let records = genome.records().len();
    if records >= MANY_RECORDS && genome.offsets().len() < SHORT_RECORD * records {
        reporter.warn(
            "the records are as short as reads, so families will be missed or in pieces; give an assembly",
        );
    }
}

/// The names of the files without their extensions, or their numbers if those would not tell them apart.
fn labels(paths: &[&Path]) -> Vec<String> {
    let stem = |path: &&Path| path.file_name()?.to_str()?.split(['.', ' ', '\t']).next().map(str::to_owned);
    let stems = Vec::from_iter(paths.iter().filter_map(stem));
    let is_unique = |stem: &String| stems.iter().filter(|&other| other == stem).count() == 1;
    match stems.len() == paths.len() && stems.iter().all(is_unique) {
        true => stems,
        false => (1..=paths.len()).map(|number| format!("genome{number}")).collect(),
    }
}

/// Reports each class, and returns the line for the whole. Shares are of so many `bases`.
fn describe(families: &[Family], bases: usize, reporter: &Reporter) -> String {
    let percent = |covered: usize| 100.0 * covered as f64 / bases.max(1) as f64;
    let mut classes: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for family in families {
        let (entries, covered) = classes.entry(&family.class).or_default();
        (*entries, *covered) = (*entries + 1, *covered + family.census.bases);
    }
    let facts = |(class, &(entries, bases))| json!({ "class": class, "entries": entries, "bases": bases });
    reporter.record("classes", classes.iter().map(facts).collect());
    let covered = families.iter().map(|family| family.census.bases).sum();
    reporter.record(
        "results",
        json!({ "entries": families.len(), "bases": covered, "percent": percent(covered) }),
    );
    if families.is_empty() {
        return "no family, so the library is empty".into();
    }
    let width = classes.keys().map(|class| class.chars().count()).fold("class".len(), usize::max);
    reporter.note(&format!("{:width$} {:>10} {:>14} {:>7}", "class", "sequences", "bases", "share"));
    for (class, (entries, covered)) in classes {
        let bases = grouped(covered).to_string();
        reporter.note(&format!("{class:width$} {entries:>10} {bases:>14} {:6.2}%", percent(covered)));
    }
    let (sequences, share) = (counted(families.len(), "consensus sequence"), percent(covered));
    format!("{sequences}, with copies on {} bases, {share:.2}% of the input", grouped(covered))
}
