//! The flags that every command has, and what they set up.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};

use super::inputs::{check_one_stdin, describe, read_genomes};
use super::memory::MemoryFlag;
use super::report::Reporter;
use super::resources::RunFlags;
use super::usage_error;
use crate::output::{Output, format_extension};
use crate::sequence::{Genome, Strand, Strands, restrict};

/// Extensions that promise a format.
const KNOWN_FORMATS: [&str; 13] =
    ["bam", "bed", "bedpe", "fastq", "fq", "gff", "gff3", "maf", "mummer", "paf", "png", "sam", "vcf"];

#[derive(Args)]
pub struct CommonFlags {
    /// Search only NAME or NAME:FROM-TO (from 1, inclusive), in each input that has that record;
    /// repeatable
    #[arg(long, value_name = "REGION", help_heading = "Input")]
    pub region: Vec<String>,

    /// Start no repeat in soft-masked (lower-case) bases
    #[arg(long, help_heading = "Input")]
    pub skip_lowercase: bool,

    /// Write to FILE, which appears only when whole; its extension picks the format, and .gz
    /// compresses
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    #[command(flatten)]
    run: RunFlags,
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
        check_one_stdin(&paths)?;
        Ok(paths)
    }
}

impl CommonFlags {
    pub fn writes_summary(&self) -> bool {
        self.run.summary.is_some()
    }

    /// Where the results and the summary go.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        [self.output.as_deref().unwrap_or(Path::new("-"))].into_iter().chain(self.run.summary.as_deref())
    }

    /// The format that was `given`, or else the one that the output's extension names, or else the first.
    pub fn format<Format: ValueEnum>(&self, given: Option<Format>, reporter: &Reporter) -> Format {
        let extension = self.output.as_deref().and_then(format_extension).unwrap_or_default();
        given.or_else(|| Format::from_str(&extension, false).ok()).unwrap_or_else(|| {
            let default = Format::value_variants()[0].clone();
            if let Some(name) = default.to_possible_value().filter(|_| KNOWN_FORMATS.contains(&&*extension)) {
                reporter.warn(&format!(
                    "this command has no format {extension}, so it writes {}; choose with -f",
                    name.get_name()
                ));
            }
            default
        })
    }

    /// Opens the output, reads the inputs, and runs `command` on them.
    pub fn run(
        &self,
        memory: MemoryFlag,
        paths: &[&Path],
        command: impl FnOnce(&[Genome], &mut Output, &Reporter) -> Result<String> + Send,
    ) -> Result<()> {
        self.run_with_output(paths, |output, reporter| {
            command(&self.read(memory, paths, reporter)?, output, reporter)
        })
    }

    /// For a command that reads `inputs` itself. The output gets its name only if all went well.
    pub fn run_with_output(
        &self,
        inputs: &[&Path],
        command: impl FnOnce(&mut Output, &Reporter) -> Result<String> + Send,
    ) -> Result<()> {
        check_distinct(self.outputs())?;
        self.run.run(inputs, |reporter| {
            let mut output = Output::create(self.output.as_deref(), inputs)?;
            let result = command(&mut output, reporter)?;
            output.finish()?;
            Ok(result)
        })
    }

    /// Reads genomes, cuts them down to the regions, and describes them.
    pub fn read(&self, memory: MemoryFlag, paths: &[&Path], reporter: &Reporter) -> Result<Vec<Genome>> {
        reporter.progress.begin("reading", 0);
        // Regions are copied out of the whole.
        let copies = if self.region.is_empty() { 1 } else { 2 };
        let mut genomes = read_genomes(memory, copies, paths, reporter)?;
        restrict(&mut genomes, &self.region)?;
        for (genome, path) in genomes.iter().zip(paths) {
            describe(genome, path, self.skip_lowercase, reporter);
        }
        Ok(genomes)
    }
}

/// The last of two outputs with one name would silently replace the first.
pub fn check_distinct<'a>(paths: impl Iterator<Item = &'a Path>) -> Result<()> {
    let mut seen = Vec::new();
    for path in paths.filter(|&path| path != Path::new("/dev/null")) {
        let named = if path == Path::new("-") { Path::new("/dev/stdout") } else { path };
        let in_real_folder =
            || Some(std::path::absolute(named).ok()?.parent()?.canonicalize().ok()?.join(named.file_name()?));
        let real = named.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| named.into());
        ensure!(
            !seen.contains(&real),
            usage_error(format!("two outputs would go to {}; give each its own file", path.display()))
        );
        seen.push(real);
    }
    Ok(())
}

pub fn parse_copies(text: &str) -> Result<u32> {
    text.parse().ok().filter(|&copies| copies >= 2).context("give a whole number of copies, from 2 up")
}

pub fn parse_percent(text: &str) -> Result<f64> {
    let percent: f64 = text.trim_end_matches('%').parse()?;
    ensure!((0.0..=100.0).contains(&percent), "give a percentage from 0 to 100");
    ensure!(
        percent == 0.0 || percent > 1.0,
        "give a percentage, such as {}, not a fraction",
        (100.0 * percent).round()
    );
    Ok(percent)
}
