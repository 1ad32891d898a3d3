//! The flags of `refrain dotplot`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum, value_parser};

use super::outputs::OutputFlags;
use crate::cli::common::StrandFlag;
use crate::cli::inputs::check_one_stdin;
use crate::cli::resources::RunFlags;
use crate::cli::usage_error;
use crate::dotplot::{DEFAULT_SIZE, MAX_COEFFICIENTS, MIN_BIN, Options};
use crate::input::Script;

const EXAMPLES: &str = "\
Examples:
  refrain dotplot centromere.fa -o plot.png --identity tiles.bedpe
  refrain dotplot reference.fa draft.fa --layout -o plot.html --segments repeats.bedpe";

const USAGE: &str = "refrain dotplot [OPTIONS] <A> [B]\n       refrain dotplot [OPTIONS] --paf <FILE>";

/// What has no meaning for alignments that are only drawn.
const SEQUENCE_FLAGS: [&str; 14] = [
    "a",
    "alphabet",
    "skip_lowercase",
    "window",
    "fragment",
    "step",
    "coefficients",
    "epsilon",
    "raw",
    "bin",
    "segments",
    "identity",
    "matrix",
    "integral",
];

/// Draw a dot plot of a centromere, a plasmid or a chromosome, or of two assemblies
///
/// The picture, and the overlap of 127 bases that shows a contig to be a circle:
///
///   $ refrain dotplot contig.fa -o plot.png --segments -
///   contig  0  127  contig  6000  6127  direct  100.00  +  +
///
/// A line is a repeat: blue if direct, orange if inverted. A satellite is a square
/// of tiles, each coloured by the identity of its two windows.
#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = USAGE, verbatim_doc_comment)]
pub struct Flags {
    /// Runs along the width: FASTA, FASTQ or text, plain or compressed; - is standard input
    #[arg(required_unless_present = "paf")]
    a: Option<PathBuf>,

    /// Runs up the height [default: compare A with itself]
    b: Option<PathBuf>,

    /// Draw these alignments instead, coloured by identity; their targets are A and their queries B
    #[arg(long, value_name = "FILE", conflicts_with_all = SEQUENCE_FLAGS, help_heading = "Input")]
    pub paf: Option<PathBuf>,

    /// What the letters are [default: guessed]
    #[arg(long, value_enum, help_heading = "Input")]
    alphabet: Option<AlphabetFlag>,

    /// Show only NAME or NAME:FROM-TO (from 1, inclusive), in each input that has that record;
    /// repeatable
    #[arg(long, value_name = "REGION", conflicts_with_all = ["region_a", "region_b"], help_heading = "Input")]
    pub region: Vec<String>,

    /// The same, along the width only
    #[arg(long, value_name = "REGION", help_heading = "Input")]
    pub region_a: Vec<String>,

    /// The same, up the height only
    #[arg(long, value_name = "REGION", help_heading = "Input")]
    pub region_b: Vec<String>,

    /// Start no repeat in soft-masked (lower-case) letters
    #[arg(long, help_heading = "Input")]
    pub skip_lowercase: bool,

    /// Pixels along the longer input; more of them show shorter repeats
    #[arg(long, value_name = "PIXELS", default_value_t = DEFAULT_SIZE, value_parser = value_parser!(u16).range(100..=8000), help_heading = "What to show")]
    pub size: u16,

    /// Minimum length of each copy [default: a quarter of a fragment; 7000 in a chromosome]
    #[arg(short = 'l', long, value_name = "N", value_parser = value_parser!(u64).range(1..), help_heading = "What to show")]
    pub min_length: Option<u64>,

    /// Direct repeats (forward), inverted ones (reverse), or both
    #[arg(long, value_enum, default_value = "both", help_heading = "What to show")]
    strand: StrandFlag,

    /// Order and flip the records of B along A, so that a good draft assembly is one diagonal
    #[arg(long, help_heading = "What to show")]
    pub layout: bool,

    /// Bases along each side of a tile in tandem arrays; a third of a higher-order unit or less shows it
    /// as stripes [default: by the identity, and at least two pixels]
    #[arg(long, value_name = "N", value_parser = letters(MIN_BIN as u64), help_heading = "What to show")]
    bin: Option<usize>,

    /// Letters in the window that gives the content curves [default: the fragment over the
    /// coefficients]
    #[arg(long, value_name = "K", value_parser = letters(1), help_heading = "How to compare")]
    window: Option<usize>,

    /// Length of the fragments of curve that are compared [default: about a pixel]
    #[arg(long, value_name = "W", value_parser = letters(2), help_heading = "How to compare")]
    fragment: Option<usize>,

    /// Letters from one fragment to the next [default: half the default window]
    #[arg(long, value_name = "D", value_parser = letters(1), help_heading = "How to compare")]
    step: Option<usize>,

    /// Fourier coefficients kept for each curve of a fragment [default: 64]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(2..=MAX_COEFFICIENTS as u64), help_heading = "How to compare")]
    coefficients: Option<usize>,

    /// Fragments nearer than this on every curve make a dot; unrelated ones lie about 1.41 apart,
    /// unless --raw [default: from the correlation integral]
    #[arg(long, value_name = "E", value_parser = parse_epsilon, help_heading = "How to compare")]
    epsilon: Option<f32>,

    /// Compare the curves as they are, without normalising each fragment
    #[arg(long, help_heading = "How to compare")]
    raw: bool,

    #[command(flatten)]
    pub outputs: OutputFlags,

    #[command(flatten)]
    pub run: RunFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum AlphabetFlag {
    Dna,
    Protein,
    Text,
}

impl Flags {
    pub fn paths(&self) -> Result<Vec<&Path>> {
        let paths: Vec<&Path> =
            [&self.a, &self.b, &self.paf].into_iter().filter_map(Option::as_deref).collect();
        check_one_stdin(&paths)?;
        Ok(paths)
    }

    pub fn check_layout(&self) -> Result<()> {
        let has_two_sides = self.b.is_some() || self.paf.is_some() || self.region_a != self.region_b;
        ensure!(
            has_two_sides || !self.layout,
            usage_error("--layout orders the records of B along A; give two files, the reference first")
        );
        Ok(())
    }

    pub fn script(&self) -> Option<Script> {
        self.alphabet.map(|alphabet| match alphabet {
            AlphabetFlag::Dna => Script::Dna,
            AlphabetFlag::Protein => Script::Protein,
            AlphabetFlag::Text => Script::Text,
        })
    }

    pub fn options(&self) -> Options {
        let Self { window, fragment, step, coefficients, epsilon, raw, bin, .. } = *self;
        let (size, strands) = (self.size.into(), self.strand.into());
        let min_length = self.min_length.map(|length| length as usize);
        Options { size, window, fragment, step, coefficients, epsilon, raw, strands, min_length, bin }
    }
}

fn letters(least: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least..=1_000_000_000)
}

fn parse_epsilon(text: &str) -> Result<f32> {
    let epsilon: f32 = text.parse()?;
    ensure!((1e-3..=1e9).contains(&epsilon), "give a distance from 0.001 to 1e9");
    Ok(epsilon)
}
