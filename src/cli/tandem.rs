//! `refrain tandem`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{ArgAction, Args, ValueEnum};
use serde_json::{Value, json};

use super::circular::CircularFlag;
use super::common::{CommonFlags, parse_percent};
use super::memory::MemoryFlag;
use super::report::{Reporter, counted, grouped};
use super::shard::ShardFlag;
use super::usage_error;
use crate::output::{RepeatFormat, RepeatWriter};
use crate::tandem::{Census, Model, Options, Tally, perfect_score, tandem};

const EXAMPLES: &str = "\
Examples:
  refrain tandem genome.fa -o arrays.bed
  refrain tandem genome.fa --model perfect --min-copies 10,6,5,5,5,5 --canonical -o ssr.gff3";

/// A shorter array may have too few matches for a seed.
const SHORTEST_SURE_ARRAY: usize = 20;

/// Find microsatellites, minisatellites and satellites, with their motifs and copy numbers
///
/// A minisatellite and the microsatellite (AT)15, among those of some human DNA:
///
///   $ refrain tandem genome.fa
///   #chrom       start  end   period  copies  identity  errors  score  consensus
///   chr20_slice  944    3291  18      128.44  74.83     596     1152   AGGCCCCAGGTGGACATC
///   chr20_slice  4573   4603  2       15.00   100.00    0       60     AT
///
/// A line is an array: a run of copies of one motif, aligned with their consensus,
/// as in Tandem Repeats Finder. The period is the length of the motif. For a
/// survey of perfect microsatellites, as with MISA, see the last example below.
#[derive(Args)]
#[command(after_help = EXAMPLES, verbatim_doc_comment)]
pub struct Flags {
    /// FASTA or FASTQ, plain or compressed; - is standard input
    file: PathBuf,

    /// What counts as a repeat. All but arrays are exact, and report every repeat of their kind
    #[arg(long, value_enum, default_value = "arrays", help_heading = "What to report")]
    model: ModelFlag,

    /// Maximum number of error columns (columns), mismatches (hamming) or edits (edit) [default: 2]
    #[arg(short = 'k', long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=Options::MAX_ERRORS as i64), help_heading = "What to report")]
    max_errors: Option<u8>,

    /// Minimum length of the motif [default: 1]
    #[arg(long, value_name = "N", help_heading = "What to report")]
    min_period: Option<NonZeroUsize>,

    /// Maximum length of the motif, up to 100000 [default: 2000, and 10000 within a satellite; perfect has
    /// no limit]
    #[arg(long, value_name = "N", help_heading = "What to report")]
    max_period: Option<NonZeroUsize>,

    /// Minimum length of the whole repeat [default: no limit]
    #[arg(short = 'l', long, value_name = "N", help_heading = "What to report")]
    min_length: Option<NonZeroUsize>,

    /// Minimum copy number, which may have decimals. A list such as 10,6,5,5,5,5 gives one for each period
    /// from 1 up, and longer periods are then not reported [default: 1.8 for arrays]
    #[arg(long, value_name = "N[,N...]", value_parser = parse_copies, value_delimiter = ',', action = ArgAction::Set, help_heading = "What to report")]
    min_copies: Option<Vec<f64>>,

    /// Minimum percent identity with the consensus; of an array below it, the parts that reach it are
    /// reported. In the exact models it lowers k for short periods [default: 70 for columns, else no limit]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, help_heading = "What to report")]
    min_identity: Option<f64>,

    /// Minimum score, at 2 for each matching base [default: for arrays 50, or twice the shortest length
    /// that --min-length or a list of --min-copies allows, if that is less]
    #[arg(long, value_name = "N", help_heading = "What to report")]
    min_score: Option<u32>,

    /// Overrides the output's extension [default: bed]
    #[arg(short, long, value_enum, help_heading = "Output")]
    format: Option<FormatFlag>,

    /// Write each motif as its alphabetically first rotation on either strand: AG for GA, CT and TC
    #[arg(long, help_heading = "Output")]
    canonical: bool,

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
enum ModelFlag {
    /// One line for each array, with substitutions and indels, and its consensus
    Arrays,
    /// Runs of identical copies, such as perfect microsatellites
    Perfect,
    /// Runs whose copies, written one under another, differ in at most k columns
    Columns,
    /// Two adjacent copies with at most k mismatches
    Hamming,
    /// Two adjacent copies with at most k mismatches, insertions and deletions
    Edit,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatFlag {
    Bed,
    #[value(alias = "gff")]
    Gff3,
    /// As trf -ngs writes
    Trf,
    /// As trf -d writes
    Dat,
    #[value(alias = "txt")]
    Text,
}

pub fn run(flags: Flags) -> Result<()> {
    let options = flags.options()?;
    flags.common.run(flags.memory, &[&flags.file], |genomes, output, reporter| {
        let format = match flags.common.format(flags.format, reporter) {
            FormatFlag::Bed => RepeatFormat::Bed,
            FormatFlag::Gff3 => RepeatFormat::Gff3,
            FormatFlag::Trf => RepeatFormat::Trf,
            FormatFlag::Dat if flags.format.is_none() => {
                reporter
                    .note("a .dat file gets the layout of trf -ngs; add -f dat for that of TRF's .dat files");
                RepeatFormat::Trf
            }
            FormatFlag::Dat => RepeatFormat::Dat,
            FormatFlag::Text => RepeatFormat::Text,
        };
        let (input, searched) = (&genomes[0], flags.circular.apply(genomes, reporter));
        let genome = &searched[0];
        reporter.note(&describe_options(&options));
        warn_of_short_arrays(&options, reporter);
        let mut budget = flags.memory.budget(genomes);
        // The unrolled records, and the one that is being searched: its letters, and itself turned.
        budget.held += if genome.is_unrolled() { 4 * genome.bytes() } else { 0 };
        let allowance = budget.allow_without_index(Options::BYTES_PER_THREAD)?;
        let (shard, writer) = (
            flags.shard.announce(reporter),
            RepeatWriter::new(format, flags.canonical, options.min_score, options.longest_period(), genome),
        );
        let mut census = Census::default();
        let summary = flags.memory.confine(allowance, reporter, || {
            if shard.is_first() {
                writer.write_header(output)?;
            }
            tandem(
                genome,
                &options,
                genome.starts_for(shard.offsets(input)),
                &reporter.progress,
                |starts, repeats| {
                    if flags.common.writes_summary() {
                        repeats.iter().for_each(|repeat| census.add(genome, repeat));
                    }
                    writer.write(starts, repeats, output)
                },
            )
        })?;
        reporter.record("parameters", parameters(&options));
        reporter.record("results", counts(&summary));
        reporter.record("results", describe_census(&census));
        Ok(describe_result(&summary, options.model, input.offsets().len()))
    })
}

impl Flags {
    fn options(&self) -> Result<Options> {
        let model = match self.model {
            ModelFlag::Arrays => Model::Arrays,
            ModelFlag::Perfect => Model::Perfect,
            ModelFlag::Columns => Model::Columns,
            ModelFlag::Hamming => Model::Hamming,
            ModelFlag::Edit => Model::Edit,
        };
        ensure!(
            self.max_errors.is_none_or(|k| model.has_error_limit() || (model == Model::Perfect && k == 0)),
            usage_error("-k needs --model columns, hamming or edit; for arrays, see --min-identity")
        );
        let defaults = model.options();
        let min_length = self.min_length.map(NonZeroUsize::get);
        let by_period = self.min_copies.as_deref().filter(|list| list.len() > 1).unwrap_or_default();
        let max_period =
            self.max_period.map(NonZeroUsize::get).or((!by_period.is_empty()).then_some(by_period.len()));
        ensure!(
            by_period.is_empty()
                || max_period.max(self.min_period.map(NonZeroUsize::get)) <= Some(by_period.len()),
            usage_error(format!(
                "--min-copies ends at period {}; list more, or ask for no longer periods",
                by_period.len()
            ))
        );
        // The default score must not hide what the other limits ask for.
        let listed =
            by_period.iter().zip(1..).map(|(copies, period)| (copies * f64::from(period)) as usize).min();
        let default_score = min_length
            .max(listed)
            .map_or(defaults.min_score, |length| defaults.min_score.min(perfect_score(length)));
        let options = Options {
            max_errors: self.max_errors.map_or(defaults.max_errors, usize::from),
            min_period: self.min_period.map_or(defaults.min_period, NonZeroUsize::get),
            max_period: max_period.unwrap_or(defaults.max_period),
            max_unit: max_period.map_or(defaults.max_unit, |_| 0),
            min_length: min_length.unwrap_or(defaults.min_length),
            min_copies: self.min_copies.clone().unwrap_or(defaults.min_copies),
            min_identity: self.min_identity.unwrap_or(defaults.min_identity),
            min_score: self.min_score.map_or(default_score, i64::from),
            skip_lowercase: self.common.skip_lowercase,
            ..defaults
        };
        check_periods(&options)?;
        Ok(options)
    }
}

fn check_periods(options: &Options) -> Result<()> {
    let Options { model, min_period, max_period, .. } = *options;
    ensure!(
        max_period <= Options::MAX_PERIOD || model == Model::Perfect,
        usage_error(format!(
            "--max-period can be at most {}; refrain find reports longer duplications",
            Options::MAX_PERIOD
        ))
    );
    ensure!(
        min_period <= max_period,
        usage_error(format!(
            "--min-period {min_period} is above --max-period {max_period}; raise --max-period"
        ))
    );
    ensure!(
        options.shortest_period() <= max_period,
        usage_error(format!("with so many errors any text repeats at periods up to {max_period}; lower -k"))
    );
    Ok(())
}

fn warn_of_short_arrays(options: &Options, reporter: &Reporter) {
    if options.model == Model::Arrays && options.min_score < perfect_score(SHORTEST_SURE_ARRAY) {
        reporter.warn(&format!(
            "arrays under {SHORTEST_SURE_ARRAY} bases may be missed; --model perfect finds all that have no errors"
        ));
    }
}

fn parse_copies(text: &str) -> Result<f64> {
    let copies: f64 = text.parse()?;
    ensure!(
        copies.is_finite() && copies >= Options::MIN_COPIES,
        "give {} or more; less is no tandem repeat",
        Options::MIN_COPIES
    );
    Ok(copies)
}

fn parameters(options: &Options) -> Value {
    let Options { max_errors, min_period, max_period, min_length, min_identity, min_score, .. } = *options;
    let min_copies = if let [one] = options.min_copies[..] { json!(one) } else { json!(options.min_copies) };
    json!({
        "model": options.model.name(), "max_errors": max_errors, "min_period": min_period,
        "max_period": (max_period < usize::MAX).then_some(max_period), "min_length": min_length,
        "min_copies": min_copies, "min_identity": min_identity, "min_score": min_score.max(0),
        "max_unit": (options.max_unit > 0).then_some(options.max_unit),
    })
}

fn counts(tally: &Tally) -> Value {
    json!({ "repeats": tally.repeats, "bases": tally.bases })
}

fn describe_census(census: &Census) -> Value {
    let periods =
        (1..).zip(&census.by_period).map(|(period, tally): (usize, _)| (period.to_string(), counts(tally)));
    let motifs = census.by_motif.iter().map(|(motif, tally)| (String::from_utf8_lossy(motif), counts(tally)));
    json!({ "by_period": periods.collect::<Value>(), "by_motif": motifs.collect::<Value>() })
}

fn describe_options(options: &Options) -> String {
    let Options { model, max_errors, max_period, max_unit, min_length, min_identity, min_score, .. } =
        *options;
    let min_copies: Vec<String> = options.min_copies.iter().map(f64::to_string).collect();
    let longest = if max_period == usize::MAX { "up".to_owned() } else { format!("to {max_period}") };
    let parts = [
        Some(format!("model {}", model.name())),
        model.has_error_limit().then(|| format!("k = {max_errors}")),
        Some(format!("periods from {} {longest}", options.shortest_period())),
        (max_unit > max_period).then(|| format!("or to {max_unit} in satellites")),
        (min_length > 0).then(|| format!("length at least {min_length}")),
        (options.min_copies[0] > 0.0).then(|| format!("at least {} copies", min_copies.join(","))),
        (min_identity > 0.0).then(|| format!("identity at least {min_identity}%")),
        (min_score > 0).then(|| format!("score at least {min_score}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn describe_result(&Tally { repeats, bases, .. }: &Tally, model: Model, input_bases: usize) -> String {
    format!(
        "{} on {} bases, {:.2}% of the input",
        counted(repeats, if model == Model::Arrays { "array" } else { "repeat" }),
        grouped(bases),
        100.0 * bases as f64 / input_bases.max(1) as f64,
    )
}
