//! `refrain exact`.

use std::num::NonZeroUsize;

use anyhow::Result;
use clap::{Args, ValueEnum};
use serde_json::json;

use super::circular::CircularFlag;
use super::common::{CommonFlags, PairInputs, StrandFlag};
use super::memory::MemoryFlag;
use super::report::{Reporter, counted};
use super::shard::ShardFlag;
use super::usage_error;
use crate::exact::{MIN_LENGTH, Match, Options, Overrides, Plan, exact};
use crate::output::{MummerWriter, Output, PairFormat};
use crate::run::Shard;
use crate::seed::Steps;
use crate::sequence::{Inputs, Intervals};

const EXAMPLES: &str = "\
Examples:
  refrain exact genome.fa -l 50 -o matches.paf
  refrain exact reference.fa assembly.fa -l 20 --unique -f mummer";

/// List every identical repeat of a genome, or the exact matches between two, as MUMmer does
///
/// Those of 200 bases or more in 300 kbp of human DNA begin with:
///
///   $ refrain exact genome.fa -l 200 -f bedpe
///   chr20_slice  14151  14534  chr20_slice  76096  76479  direct  100.00  +  +
///   chr20_slice  15055  15680  chr20_slice  77000  77625  direct  100.00  +  +
///
/// A line has two copies, their orientation, percent identity and strands. It is
/// a maximal exact match (MEM): one that cannot be extended at either end. None is
/// missed, on either strand.
#[derive(Args)]
#[command(after_help = EXAMPLES, verbatim_doc_comment)]
pub struct Flags {
    #[command(flatten)]
    inputs: PairInputs,

    /// Minimum length of a match, from 12 up
    #[arg(short = 'l', long, value_name = "N", default_value_t = 100, value_parser = parse_length, help_heading = "What to report")]
    min_length: usize,

    /// Only matches that occur once in the target and once in their record of the query (MUMs)
    #[arg(long, help_heading = "What to report")]
    unique: bool,

    /// Direct repeats (forward), inverted ones (reverse), or both
    #[arg(long, value_enum, default_value = "both", help_heading = "What to report")]
    strand: StrandFlag,

    /// Sample every Tth position of the target and every Qth of the query; T and Q must be coprime
    /// [default: the fastest that miss nothing]
    #[arg(short = 'K', long, value_name = "T[,Q]", help_heading = "How to search")]
    step: Option<Steps>,

    /// Bases compared at each sample [default: the fastest that misses nothing]
    #[arg(long, value_name = "M", help_heading = "How to search")]
    tag_length: Option<NonZeroUsize>,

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
enum FormatFlag {
    Paf,
    Bedpe,
    #[value(alias = "mums", alias = "mems")]
    Mummer,
}

pub fn run(flags: Flags) -> Result<()> {
    let options = Options {
        min_length: flags.min_length,
        overrides: Overrides { steps: flags.step, tag_length: flags.tag_length.map(NonZeroUsize::get) },
        strands: flags.strand.into(),
        unique: flags.unique,
        skip_lowercase: flags.common.skip_lowercase,
    };
    options.overrides.check(options.min_length).map_err(usage_error)?;
    flags.common.run(flags.memory, &flags.inputs.paths()?, |genomes, output, reporter| {
        let format = flags.common.format(flags.format, reporter);
        let (budget, genomes) =
            (flags.circular.budget(flags.memory, genomes), flags.circular.apply(genomes, reporter));
        let inputs = Inputs::new(&genomes[0], genomes.get(1));
        let plan = Plan::new(inputs, options, budget)?;
        describe_plan(&plan, reporter);
        let shard = flags.shard.announce(reporter);
        let count = flags.memory.confine(plan.allowance, reporter, || match format {
            FormatFlag::Paf => write_pairs(inputs, &plan, shard, PairFormat::Paf, output, reporter),
            FormatFlag::Bedpe => write_pairs(inputs, &plan, shard, PairFormat::Bedpe, output, reporter),
            FormatFlag::Mummer => write_mummer(inputs, &plan, shard, output, reporter),
        })?;
        reporter.record("results", json!({ "matches": count }));
        Ok(counted(count, "match"))
    })
}

fn write_pairs(
    inputs: Inputs,
    plan: &Plan,
    shard: Shard,
    format: PairFormat,
    output: &mut Output,
    reporter: &Reporter,
) -> Result<usize> {
    let mut count = 0;
    exact(inputs, plan, &Intervals::of(shard.offsets(inputs.query)), &reporter.progress, &mut |matches| {
        count += matches.len();
        output.write_records(matches, |found: &Match, out| {
            found.with_pair(|pair| format.render(inputs, pair, out))
        })
    })?;
    Ok(count)
}

fn write_mummer(
    inputs: Inputs,
    plan: &Plan,
    shard: Shard,
    output: &mut Output,
    reporter: &Reporter,
) -> Result<usize> {
    let mut writer = MummerWriter::new(inputs, plan.options.strands, shard);
    exact(inputs, plan, &writer.starts(), &reporter.progress, &mut |matches| writer.write(matches, output))?;
    writer.finish(output)
}

fn parse_length(text: &str) -> Result<usize> {
    let length = text.parse::<u32>()? as usize;
    anyhow::ensure!(length >= MIN_LENGTH, "give {MIN_LENGTH} or more; shorter matches are nearly all chance");
    Ok(length)
}

pub fn describe_plan(plan: &Plan, reporter: &Reporter) {
    let (steps, tag_length, min_length) = (plan.gauge.steps, plan.gauge.tag_length, plan.options.min_length);
    reporter.note(&format!(
        "step {steps} and tag length {tag_length} find every exact match of {min_length} bases or more"
    ));
    reporter.note_blocks(plan.blocks.len());
    reporter.record(
        "parameters",
        json!({ "min_length": min_length, "target_step": steps.target, "query_step": steps.query, "tag_length": tag_length }),
    );
}
