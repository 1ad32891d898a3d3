//! `refrain find`.

mod guaranteed;

use std::num::NonZeroU32;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use serde_json::json;

use super::circular::CircularFlag;
use super::common::{CommonFlags, PairInputs, StrandFlag, parse_percent};
use super::memory::MemoryFlag;
use super::report::{Reporter, counted, grouped};
use super::shard::ShardFlag;
use super::usage_error;
use crate::extend::{Alignment, Scheme, Scores};
use crate::find::{Options, Plan, Preset, Selection, find};
use crate::input::Lines;
use crate::output::PairFormat;
use crate::seed::{SeedSet, Steps};
use crate::sequence::Inputs;
use guaranteed::GuaranteedFlag;

const EXAMPLES: &str = "\
Examples:
  refrain find genome.fa --preset duplications -o duplications.bedpe
  refrain find reference.fa assembly.fa --best -f maf";

/// No list of seeds is longer; a genome given by mistake is.
const MAX_SEED_FILE: usize = 1 << 16;

/// Find segmental duplications and other repeats, or align two genomes
///
/// The repeats of 1 kbp or more in 300 kbp of human DNA begin with:
///
///   $ refrain find genome.fa -l 1000 -f bedpe
///   chr20_slice  13843  39152  chr20_slice  75791   109058  direct    70.91  +  +
///   chr20_slice  17176  75788  chr20_slice  241393  300000  inverted  99.92  +  -
///
/// A line has two copies, their orientation, percent identity and strands. It is
/// a local alignment, found from seeds as in BLAST, so a short or diverged pair
/// can be missed. No library or masking is needed.
#[derive(Args)]
#[command(after_help = EXAMPLES, verbatim_doc_comment)]
pub struct Flags {
    #[command(flatten)]
    inputs: PairInputs,

    /// Sets the defaults of the other flags
    #[arg(long, value_enum, default_value = "default", help_heading = "What to report")]
    preset: PresetFlag,

    /// Minimum length of each copy [default: 100]
    #[arg(short = 'l', long, value_name = "N", help_heading = "What to report")]
    min_length: Option<NonZeroU32>,

    /// Minimum percent identity, as matches over alignment columns [default: 70]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, help_heading = "What to report")]
    min_identity: Option<f64>,

    /// Maximum number of mismatches plus gap bases in a pair [default: no limit]
    #[arg(short = 'D', long, value_name = "N", help_heading = "What to report")]
    max_edits: Option<usize>,

    /// E-value: how many alignments this good are expected by chance [default: 0.01]
    #[arg(long, value_name = "E", value_parser = parse_evalue, help_heading = "What to report")]
    evalue: Option<f64>,

    /// Report all pairs in a family of up to N copies; in a larger one, pair each copy only with its
    /// closest relatives. 0 reports all pairs [default: 20]
    #[arg(long, value_name = "N", help_heading = "What to report")]
    max_copies: Option<usize>,

    /// Join collinear alignments into one line across indels of up to N bases; 0 turns that off
    /// [default: 10000]
    #[arg(long, value_name = "N", conflicts_with_all = ["guaranteed", "no_gaps"], help_heading = "What to report")]
    max_gap: Option<u32>,

    /// Give each stretch of QUERY only its best alignment, as when comparing two assemblies
    #[arg(long, requires = "query", conflicts_with_all = ["guaranteed", "max_copies"], help_heading = "What to report")]
    best: bool,

    #[command(flatten)]
    guaranteed: GuaranteedFlag,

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
    circular: CircularFlag,

    #[command(flatten)]
    common: CommonFlags,

    #[command(flatten)]
    memory: MemoryFlag,

    #[command(flatten)]
    shard: ShardFlag,
}

#[derive(Clone, Copy, ValueEnum)]
enum PresetFlag {
    /// Down to about 85% identity
    Fast,
    /// Down to about 75% identity
    Default,
    /// Down to about 50% identity, across long gaps
    Sensitive,
    /// Segmental duplications: 1 kbp and 90% identity, and not only a transposon or an array
    Duplications,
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
    let guaranteed = flags.guaranteed.resolve(&options, flags.memory)?;
    let (paths, seed_file) = (flags.inputs.paths()?, flags.seeds.as_deref().map(Path::new));
    flags.common.run_with_output(&[&paths, seed_file.as_slice()].concat(), |output, reporter| {
        let format = match flags.common.format(flags.format, reporter) {
            FormatFlag::Paf => PairFormat::Paf,
            FormatFlag::Bedpe => PairFormat::Bedpe,
            FormatFlag::Maf => PairFormat::Maf,
            FormatFlag::Text => PairFormat::Text,
        };
        let genomes = &flags.common.read(flags.memory, &paths, reporter)?;
        let (budget, genomes) =
            (flags.circular.budget(flags.memory, genomes), flags.circular.apply(genomes, reporter));
        let inputs = Inputs::new(&genomes[0], genomes.get(1));
        let shard = flags.shard.announce(reporter);
        let (starts, progress) = (shard.offsets(inputs.query), &reporter.progress);
        // The header waits until the plan is accepted, so that a refusal writes nothing.
        let (mut needs_header, mut pairs) = (shard.is_first(), 0);
        let mut write = |batch: &[Alignment]| {
            if std::mem::take(&mut needs_header) {
                format.write_header(output)?;
            }
            pairs += batch.len();
            output.write_records(batch, |pair, out| {
                format.render_with(options.identity, inputs, pair.as_pair(), out)
            })
        };
        let thinned_bases = if let Some(search) = &guaranteed {
            search.run(inputs, budget, starts, reporter, &mut write)?;
            0
        } else {
            let plan = Plan::new(inputs, &options, budget)?;
            describe_plan(&plan, reporter);
            flags.memory.confine(plan.layout.allowance, reporter, || {
                find(inputs, &plan, starts, progress, &mut write)
            })?
        };
        write(&[])?;
        reporter.record("results", json!({ "pairs": pairs, "thinned_bases": thinned_bases }));
        Ok(format!("{}; {}", counted(pairs, "pair"), describe_thinning(thinned_bases, inputs, &options)))
    })
}

impl Flags {
    fn options(&self) -> Result<Options> {
        let preset = match self.preset {
            PresetFlag::Fast => Preset::Fast,
            PresetFlag::Default => Preset::Default,
            PresetFlag::Sensitive => Preset::Sensitive,
            PresetFlag::Duplications => Preset::Duplications,
            PresetFlag::Thesis => Preset::Thesis,
        };
        let defaults = preset.options();
        let selection = match (defaults.selection, self.max_copies) {
            (Selection::LowCopy { .. }, _) if self.best => {
                return Err(usage_error(
                    "--best keeps one alignment, and --preset duplications all copies; drop one",
                ));
            }
            _ if self.best => Selection::Best { candidates: Options::MAX_COPIES },
            (selection, None) => selection,
            (Selection::LowCopy { .. }, Some(0)) => Selection::LowCopy { max_copies: usize::MAX },
            (Selection::LowCopy { .. }, Some(max_copies)) => Selection::LowCopy { max_copies },
            (_, Some(0)) => Selection::All,
            (_, Some(max_copies)) => Selection::Thinned { max_copies },
        };
        Ok(Options {
            min_length: self.min_length.map(|length| length.get() as usize).or(defaults.min_length),
            min_identity: self.min_identity.unwrap_or(defaults.min_identity),
            max_edits: self.max_edits.or(defaults.max_edits),
            evalue: self.evalue.unwrap_or(defaults.evalue),
            seeds: self.seeds.as_deref().map(resolve_seeds).transpose()?.or(defaults.seeds),
            steps: self.step,
            scores: self.scores.unwrap_or(defaults.scores),
            adapts_scores: self.scores.is_none(),
            xdrop: self.xdrop.or(defaults.xdrop),
            gapped: !self.no_gaps,
            max_gap: self.max_gap.map_or(defaults.max_gap, |gap| gap as usize),
            selection,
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
        let (mut lines, mut patterns) = (Lines::open(Path::new(text))?.short(), String::new());
        while lines.advance()? {
            patterns.extend([&String::from_utf8_lossy(lines.text()), "\n"]);
            ensure!(
                patterns.len() <= MAX_SEED_FILE,
                "too large for a file of seeds; write one pattern a line"
            );
        }
        patterns.parse()
    };
    read().with_context(|| text.to_owned())
}

fn parse_evalue(text: &str) -> Result<f64> {
    let evalue: f64 = text.parse()?;
    ensure!(evalue > 0.0, "give a number above 0, or inf for no limit");
    Ok(evalue)
}

pub fn describe_plan(plan: &Plan, reporter: &Reporter) {
    let Plan { seeds, steps, scheme: Scheme { scores, xdrop, gapped }, gapless_cutoff, thresholds, .. } =
        plan;
    let gaps = match plan.gaps.longest {
        _ if !gapped => ", no gaps".into(),
        0 => String::new(),
        longest => format!(", chains across gaps of up to {longest}"),
    };
    let edits = thresholds.max_edits.map_or(String::new(), |limit| format!(", at most {limit} edits"));
    reporter.note(&format!(
        "seeds {seeds}, step {steps}, scores {scores}, X-drop {xdrop}, gapless cut-off {gapless_cutoff}{gaps}"
    ));
    reporter.note(&format!(
        "a pair needs length {}, identity {}% and score {}{edits}",
        thresholds.min_length, thresholds.min_identity, thresholds.min_score
    ));
    reporter.note_blocks(plan.layout.blocks.len());
    reporter.record(
        "parameters",
        json!({
            "seeds": seeds.to_string(), "target_step": steps.target, "query_step": steps.query,
            "scores": scores.to_string(), "xdrop": xdrop, "gapless_cutoff": gapless_cutoff, "gapped": gapped,
            "min_length": thresholds.min_length, "min_identity": thresholds.min_identity,
            "min_score": thresholds.min_score, "max_edits": thresholds.max_edits,
            "max_copies": copy_limit(plan.selection), "max_gap": plan.gaps.longest,
        }),
    );
}

/// The size above which a family loses pairs, if it depends on that.
fn copy_limit(selection: Selection) -> Option<usize> {
    let is_best = matches!(selection, Selection::Best { .. });
    selection.max_copies().filter(|&copies| copies < usize::MAX && !is_best)
}

fn describe_thinning(thinned_bases: usize, inputs: Inputs, options: &Options) -> String {
    let share =
        100.0 * thinned_bases as f64 / (inputs.query.offsets().len() / inputs.query.turns()).max(1) as f64;
    let bases = format!("{} bases ({share:.1}%)", grouped(thinned_bases));
    match (options.selection, copy_limit(options.selection)) {
        (Selection::Best { .. }, _) => "each is the best for its stretch of the query".into(),
        (Selection::LowCopy { .. }, Some(copies)) => {
            format!(
                "none starts in the {bases} that lie in arrays or have over {copies} copies (see --max-copies)"
            )
        }
        (Selection::Thinned { .. }, Some(copies)) if thinned_bases > 0 => {
            format!("thinned {bases} that have over {copies} copies (see --max-copies)")
        }
        _ => "nothing thinned".into(),
    }
}
