//! `refrain find`.

use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};

use super::common::{CommonFlags, PairInputs, StrandFlag};
use super::report::grouped;
use super::usage_error;
use crate::extend::Scores;
use crate::find::{Options, Plan, Preset, Summary, find};
use crate::output::PairFormat;
use crate::seed::{SeedSet, Steps};
use crate::sequence::Inputs;

const EXAMPLES: &str = "\
Examples:
  refrain find genome.fa -o repeats.paf
  refrain find human.fa mouse.fa --preset sensitive -f maf";

/// No list of seeds is longer; a genome given by mistake is.
const MAX_SEED_FILE: u64 = 1 << 16;

/// Report pairs of similar stretches, within one file or between two
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    #[command(flatten)]
    inputs: PairInputs,

    /// Sets the defaults of the other flags
    #[arg(long, value_enum, default_value = "default", help_heading = "What to report")]
    preset: PresetFlag,

    /// Least length of both copies [default: 100]
    #[arg(short = 'l', long, value_name = "N", help_heading = "What to report")]
    min_length: Option<NonZeroUsize>,

    /// Least identity, as matches over alignment columns [default: 70]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, help_heading = "What to report")]
    min_identity: Option<f64>,

    /// Most mismatches and gap bases in a pair [default: no limit]
    #[arg(short = 'D', long, value_name = "N", help_heading = "What to report")]
    max_edits: Option<usize>,

    /// Pairs as good that chance may be expected to give in the whole search [default: 0.01]
    #[arg(long, value_name = "E", value_parser = parse_evalue, help_heading = "What to report")]
    evalue: Option<f64>,

    /// A family of up to N copies gets all its pairs, and a larger one a few for each copy; 0 gives
    /// all pairs [default: 20]
    #[arg(long, value_name = "N", help_heading = "What to report")]
    max_copies: Option<usize>,

    /// Direct repeats (forward), inverted ones (reverse), or both
    #[arg(long, value_enum, default_value = "both", help_heading = "What to report")]
    strand: StrandFlag,

    /// A named set (2w11, 2w16, 2w22, 2w27, 2w32, 4w11, or 1t8 to 4t20), patterns of 1, T and *
    /// between commas, or a file of patterns [default: by the input's size and composition]
    #[arg(long, value_name = "SEEDS", help_heading = "How to search")]
    seeds: Option<String>,

    /// Sample every Tth position of the target and every Qth of the query; T and Q must be coprime
    /// [default: 1,1 unless the target is huge]
    #[arg(short = 'K', long, value_name = "T[,Q]", help_heading = "How to search")]
    step: Option<Steps>,

    /// Match, mismatch, transition, gap open and gap extend [default: 2,-3,-2,-5,-2]
    #[arg(long, value_name = "SCORES", help_heading = "How to search")]
    scores: Option<Scores>,

    /// Stop extending when the score falls this far below its best, or by half [default: the cost of
    /// a gap of 40 bases]
    #[arg(short, long, value_name = "X", value_parser = clap::value_parser!(i32).range(0..=i64::from(Options::MAX_XDROP)), help_heading = "How to search")]
    xdrop: Option<i32>,

    /// Allow substitutions only
    #[arg(long, help_heading = "How to search")]
    no_gaps: bool,

    /// Overrides the output's extension [default: paf]
    #[arg(short, long, value_enum, help_heading = "Output")]
    format: Option<FormatFlag>,

    #[command(flatten)]
    common: CommonFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum PresetFlag {
    /// One heavy seed, for pairs of about 85% identity and more
    Fast,
    /// Down to about 75% identity
    Default,
    /// Down to about 50% identity, across long gaps
    Sensitive,
    /// The seeds, scores and limits of Banyassady's thesis
    Thesis,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatFlag {
    Paf,
    Bedpe,
    Maf,
    #[value(alias = "txt")]
    Text,
}

pub fn run(flags: Flags) -> Result<()> {
    let options = flags.options()?;
    let format = match flags.format.or_else(|| flags.common.format_by_extension()) {
        None | Some(FormatFlag::Paf) => PairFormat::Paf,
        Some(FormatFlag::Bedpe) => PairFormat::Bedpe,
        Some(FormatFlag::Maf) => PairFormat::Maf,
        Some(FormatFlag::Text) => PairFormat::Text,
    };
    flags.common.run_within(Default::default(), &flags.inputs.paths()?, |genomes, output, reporter| {
        let inputs = Inputs::new(&genomes[0], genomes.get(1));
        let plan = Plan::new(inputs, &options)?;
        describe_plan(&plan).iter().for_each(|line| reporter.note(line));
        format.write_header(output)?;
        let summary = find(inputs, &plan, &reporter.progress, |pairs| {
            output.write_records(pairs, |pair, out| format.render(inputs, pair.as_pair(), out))
        })?;
        Ok(describe_result(summary, inputs, &plan))
    })
}

impl Flags {
    fn options(&self) -> Result<Options> {
        let preset = match self.preset {
            PresetFlag::Fast => Preset::Fast,
            PresetFlag::Default => Preset::Default,
            PresetFlag::Sensitive => Preset::Sensitive,
            PresetFlag::Thesis => Preset::Thesis,
        };
        let defaults = preset.options();
        Ok(Options {
            min_length: self.min_length.map(NonZeroUsize::get).or(defaults.min_length),
            min_identity: self.min_identity.unwrap_or(defaults.min_identity),
            max_edits: self.max_edits.or(defaults.max_edits),
            evalue: self.evalue.unwrap_or(defaults.evalue),
            seeds: self.seeds.as_deref().map(resolve_seeds).transpose()?.or(defaults.seeds),
            steps: self.step,
            scores: self.scores.unwrap_or(defaults.scores),
            xdrop: self.xdrop.or(defaults.xdrop),
            gapped: !self.no_gaps,
            max_copies: self.max_copies.map_or(defaults.max_copies, |copies| (copies > 0).then_some(copies)),
            strands: self.strand.into(),
            skip_lowercase: self.common.skip_lowercase,
            ..defaults
        })
    }
}

fn resolve_seeds(text: &str) -> Result<SeedSet> {
    let spelt = SeedSet::named(text).map_or_else(|| text.parse(), Ok);
    if spelt.is_ok() || !Path::new(text).exists() {
        return spelt.map_err(|error| {
            usage_error(format!(
                "--seeds {text} is no named set, no file and no valid list of patterns: {error}"
            ))
        });
    }
    let read = || {
        ensure!(
            std::fs::metadata(text)?.len() <= MAX_SEED_FILE,
            "too large for a file of seeds; write one pattern a line"
        );
        String::from_utf8_lossy(&std::fs::read(text)?).parse()
    };
    read().with_context(|| text.to_owned())
}

fn parse_percent(text: &str) -> Result<f64> {
    let percent: f64 = text.trim_end_matches('%').parse()?;
    ensure!((0.0..=100.0).contains(&percent), "give a percentage from 0 to 100");
    ensure!(
        percent == 0.0 || percent > 1.0,
        "give a percentage, such as {}, not a fraction",
        (100.0 * percent).round()
    );
    Ok(percent)
}

fn parse_evalue(text: &str) -> Result<f64> {
    let evalue: f64 = text.parse()?;
    ensure!(evalue > 0.0, "give a number above 0, or inf for no limit");
    Ok(evalue)
}

fn describe_plan(plan: &Plan) -> [String; 2] {
    let Plan { seeds, steps, scores, xdrop, gapless_cutoff, thresholds, .. } = plan;
    let gaps = if plan.gapped { "" } else { ", no gaps" };
    let edits = thresholds.max_edits.map_or(String::new(), |limit| format!(", at most {limit} edits"));
    [
        format!(
            "seeds {seeds}, step {steps}, scores {scores}, X-drop {xdrop}, gapless cut-off {gapless_cutoff}{gaps}"
        ),
        format!(
            "a pair needs length {}, identity {}% and score {}{edits}",
            thresholds.min_length, thresholds.min_identity, thresholds.min_score
        ),
    ]
}

fn describe_result(summary: Summary, inputs: Inputs, plan: &Plan) -> String {
    let pairs = format!("{} pair{}", grouped(summary.pairs), if summary.pairs == 1 { "" } else { "s" });
    match plan.max_copies.filter(|_| summary.thinned_bases > 0) {
        None => format!("{pairs}; nothing thinned"),
        Some(copies) => format!(
            "{pairs}; thinned {} bases ({:.1}%) that have over {copies} copies (see --max-copies)",
            grouped(summary.thinned_bases),
            100.0 * summary.thinned_bases as f64 / inputs.query.offsets().len() as f64,
        ),
    }
}
