//! The flags that every command has, and what they set up.

use std::env;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};
use rayon::prelude::*;

use super::report::{Reporter, grouped};
use super::usage_error;
use crate::input::{display_name, is_stdin, read_genome};
use crate::output::{Output, format_extension};
use crate::sequence::{Genome, Strand, Strands, restrict};
use crate::simd::{LEVEL_VARIABLE, Level};

const MAX_THREADS: i64 = 1024;

#[derive(Args)]
pub struct CommonFlags {
    /// Search only NAME or NAME:FROM-TO (from 1, inclusive), in each input that has that record;
    /// repeatable
    #[arg(long, value_name = "REGION", help_heading = "Input")]
    region: Vec<String>,

    /// Start no repeat in soft-masked (lower-case) bases
    #[arg(long, help_heading = "Input")]
    pub skip_lowercase: bool,

    /// Write to FILE, which appears only when whole; its extension picks the format, and .gz
    /// compresses
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Print only warnings and errors on standard error
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,

    /// Use at most N threads [default: what Slurm or the cgroup grants]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS), help_heading = "Resources")]
    threads: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum StrandFlag {
    Both,
    Forward,
    Reverse,
}

impl From<StrandFlag> for Strands {
    fn from(flag: StrandFlag) -> Self {
        match flag {
            StrandFlag::Both => Self::Both,
            StrandFlag::Forward => Self::Only(Strand::Forward),
            StrandFlag::Reverse => Self::Only(Strand::Reverse),
        }
    }
}

/// The two positional arguments of a search for pairs.
#[derive(Args)]
pub struct PairInputs {
    /// FASTA or FASTQ, plain or compressed; - is standard input
    target: PathBuf,

    /// A second file to compare with the first [default: compare TARGET with itself]
    query: Option<PathBuf>,
}

impl PairInputs {
    pub fn paths(&self) -> Result<Vec<&Path>> {
        let paths: Vec<&Path> = [Some(&*self.target), self.query.as_deref()].into_iter().flatten().collect();
        if paths.iter().filter(|path| is_stdin(path)).count() > 1 {
            bail!(usage_error("only one input can be standard input; give - once to compare it with itself"));
        }
        Ok(paths)
    }
}

impl CommonFlags {
    /// The format that the output's extension names, if any.
    pub fn format_by_extension<Format: ValueEnum>(&self) -> Option<Format> {
        Format::from_str(&format_extension(self.output.as_ref()?)?, false).ok()
    }

    /// Opens the output, reads the inputs, and runs `command` on the threads that were granted. The
    /// output gets its name, and the summary is printed, only if all went well.
    pub fn run(
        &self,
        paths: &[&Path],
        command: impl FnOnce(&[Genome], &mut Output, &Reporter) -> Result<String> + Send,
    ) -> Result<()> {
        if env::var(LEVEL_VARIABLE)
            .is_ok_and(|name| !name.is_empty() && !Level::NAMES.contains(&name.as_str()))
        {
            bail!(usage_error(format!("{LEVEL_VARIABLE} must be one of {}", Level::NAMES.join(", "))));
        }
        let threads = self.threads.map_or_else(granted_threads, usize::from);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.with_context(|| format!("cannot start {threads} threads; ask for fewer with -t"))?;
        let mut output = Output::create(self.output.as_deref(), paths)?;
        Reporter::watch(self.quiet, |reporter| {
            let result = pool.install(|| command(&self.read(paths, reporter)?, &mut output, reporter))?;
            output.finish()?;
            reporter.close(&result, threads);
            Ok(())
        })
    }

    fn read(&self, paths: &[&Path], reporter: &Reporter) -> Result<Vec<Genome>> {
        reporter.progress.begin("reading", 0);
        let mut genomes = Vec::new();
        for loaded in paths.par_iter().map(|path| read_genome(path)).collect::<Vec<_>>() {
            let loaded = loaded?;
            loaded.warnings.iter().for_each(|warning| reporter.warn(warning));
            genomes.push(loaded.genome);
        }
        restrict(&mut genomes, &self.region)?;
        for (genome, path) in genomes.iter().zip(paths) {
            let (name, bases) = (display_name(path), genome.offsets().len());
            reporter.note(&format!("{name}: {}", describe(genome)));
            if self.skip_lowercase && bases > 0 && genome.lowercase().total() == bases {
                reporter.warn(&format!(
                    "{name}: every base is in lower case, so --skip-lowercase leaves nothing to search"
                ));
            }
        }
        Ok(genomes)
    }
}

fn describe(genome: &Genome) -> String {
    let (bases, sequences) = (genome.offsets().len(), genome.records().len());
    format!(
        "{} bases in {} sequence{}; {:.1}% GC, {} unknown, {} in lower case",
        grouped(bases),
        grouped(sequences),
        if sequences == 1 { "" } else { "s" },
        100.0 * genome.strong_count() as f64 / genome.known_count().max(1) as f64,
        grouped(genome.unknown().total()),
        grouped(genome.lowercase().total()),
    )
}

/// The standard library heeds affinity and cgroups; a Slurm without either says it by a variable.
fn granted_threads() -> usize {
    let available = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let granted = |name: &str| env::var(name).ok()?.parse::<NonZeroUsize>().ok();
    granted("SLURM_CPUS_PER_TASK")
        .or_else(|| granted("SLURM_CPUS_ON_NODE"))
        .map_or(available, |cpus| cpus.get().min(available))
}
