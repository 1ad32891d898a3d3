//! `refrain mask`.

mod summary;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use serde_json::json;

use super::annotate::{NO_MATCH, load_library};
use super::common::CommonFlags;
use super::inputs::{check_one_stdin, describe};
use super::memory::MemoryFlag;
use super::report::{Reporter, counted};
use super::usage_error;
use crate::annotate::{self, Annotator};
use crate::find::{self, Preset, Selection};
use crate::input::{Contents, Meter, display_name, read_repeats};
use crate::mask::{Marker, Style, mark_annotation, mark_repeats};
use crate::output::masked::{write_bed, write_fasta};
use crate::run::Budget;
use crate::sequence::{Genome, Inputs, Names, Runs, region_offsets, restrict};
use crate::tandem;
use summary::{describe_mask, describe_regions};

const EXAMPLES: &str = "\
Examples:
  refrain mask genome.fa -o masked.fa
  refrain mask genome.fa --from repeats.paf arrays.bed --hard -o masked.fa.gz";

/// Write a genome with its repeats in lower case, with or without a library of repeats
#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "refrain mask [OPTIONS] <FILE> [--from <REPEATS>...]")]
#[command(mut_arg("region", |flag| flag.help("Search and mask only in NAME or NAME:FROM-TO (from 1, inclusive), and still write the whole file; repeatable")))]
pub struct Flags {
    /// FASTA or FASTQ, plain or compressed; - is standard input
    #[arg(required_unless_present = "from")]
    file: Option<PathBuf>,

    /// Copies that make a repeat
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = parse_copies, help_heading = "What to mask")]
    min_copies: u32,

    /// Add to the lower case that FILE has
    #[arg(long, help_heading = "What to mask")]
    keep_case: bool,

    /// Mask what refrain annotate finds with these consensus sequences; repeatable
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "min_copies"], help_heading = "What to mask")]
    library: Vec<PathBuf>,

    /// Take the repeats from PAF, BEDPE, BED, GFF3 or RepeatMasker's .out, and do not search
    #[arg(long, value_name = "REPEATS", num_args = 1.., conflicts_with = "skip_lowercase", help_heading = "What to mask")]
    from: Vec<PathBuf>,

    /// Write N in place of repeats
    #[arg(long, help_heading = "Output")]
    hard: bool,

    /// Overrides the output's extension [default: fasta]
    #[arg(short, long, value_enum, help_heading = "Output")]
    format: Option<FormatFlag>,

    #[command(flatten)]
    common: CommonFlags,

    #[command(flatten)]
    memory: MemoryFlag,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatFlag {
    /// The input, masked
    Fasta,
    /// The masked intervals with their kind: tandem, dispersed or kept
    Bed,
}

fn parse_copies(text: &str) -> Result<u32> {
    text.parse().ok().filter(|&copies| copies >= 2).context("give a whole number of copies, from 2 up")
}

pub fn run(flags: Flags) -> Result<()> {
    let file = flags
        .file
        .as_ref()
        .ok_or_else(|| usage_error("--from takes every name after it; put the genome before it"))?;
    let paths: Vec<&Path> =
        [file].into_iter().chain(&flags.from).chain(&flags.library).map(PathBuf::as_path).collect();
    check_one_stdin(&paths)?;
    flags.common.run_with_output(&paths, |output, reporter| {
        let format = flags.common.format(flags.format, reporter);
        if flags.hard && matches!(format, FormatFlag::Bed) {
            reporter.warn("BED holds no letters, so --hard changes nothing");
        }
        let (genome, style) = flags.read(file, reporter)?;
        let regions = region_offsets(&genome, &flags.common.region)?;
        let mut budget = flags.memory.budget(std::slice::from_ref(&genome));
        budget.held += style.bytes() + Marker::bytes(&genome, flags.min_copies as usize);

        let mut marker = Marker::new(&genome, flags.min_copies as usize);
        if !flags.library.is_empty() {
            flags.annotate(&genome, budget, &mut marker, reporter)?;
        } else if flags.from.is_empty() {
            flags.search(&genome, budget, &mut marker, reporter)?;
        } else {
            flags.take_repeats(&genome, budget, &mut marker, reporter)?;
        }
        let nothing = Runs::default();
        let mask = marker.finish(&regions, if flags.keep_case { genome.lowercase() } else { &nothing })?;

        reporter.progress.begin("writing", 0);
        match format {
            FormatFlag::Fasta => write_fasta(&genome, &style, &mask, flags.hard, output)?,
            FormatFlag::Bed => write_bed(&genome, &mask, output)?,
        }
        reporter.record("parameters", json!({ "min_copies": flags.min_copies }));
        if !flags.common.region.is_empty() {
            describe_regions(&mask, &regions, reporter);
        }
        Ok(describe_mask(&genome, &mask, flags.common.writes_summary(), reporter))
    })
}

impl Flags {
    fn read(&self, file: &Path, reporter: &Reporter) -> Result<(Genome, Style)> {
        reporter.progress.begin("reading", 0);
        // The marks take about twice as much again, and regions are copied out.
        let copies = if self.common.region.is_empty() { 4 } else { 5 };
        let meter = Meter::new(self.memory.room_for_inputs());
        let (loaded, style) = meter.read_styled(file)?;
        self.memory.check_inputs(&meter, copies)?;
        reporter.warn_all(&loaded.warnings);
        if style.outline.comments > 0 {
            let comments = counted(style.outline.comments, "';' comment line");
            reporter.warn(&format!("{}: the output leaves out {comments}", display_name(file)));
        }
        describe(&loaded.genome, file, self.common.skip_lowercase, reporter);
        let is_partial = self.common.skip_lowercase || !self.common.region.is_empty();
        if is_partial && !self.keep_case && loaded.genome.lowercase().total() > 0 {
            reporter
                .warn("the input's lower case is lost also where nothing is searched; --keep-case keeps it");
        }
        Ok((loaded.genome, style))
    }

    /// A copy of the regions, if any are given.
    fn regions_of(&self, genome: &Genome, budget: &mut Budget) -> Result<Option<Genome>> {
        if self.common.region.is_empty() {
            return Ok(None);
        }
        let mut parts = vec![genome.clone()];
        restrict(&mut parts, &self.common.region)?;
        budget.held += parts[0].bytes();
        Ok(parts.pop())
    }

    fn annotate(
        &self,
        genome: &Genome,
        mut budget: Budget,
        marker: &mut Marker,
        reporter: &Reporter,
    ) -> Result<()> {
        let library = &load_library(&Vec::from_iter(self.library.iter().map(PathBuf::as_path)), reporter)?;
        let options = annotate::Options {
            skip_lowercase: self.common.skip_lowercase,
            ..annotate::Preset::Default.options()
        };
        let regions = self.regions_of(genome, &mut budget)?;
        budget.held += Annotator::bytes(library, &options);
        let has_match = self.memory.confine(
            budget.allow_without_index(Annotator::BYTES_PER_THREAD)?,
            reporter,
            || {
                let (searched, annotator) =
                    (regions.as_ref().unwrap_or(genome), Annotator::new(library, options));
                mark_annotation(genome, searched, (&annotator, library), &reporter.progress, marker)
            },
        )?;
        if !has_match {
            reporter.warn(NO_MATCH);
        }
        Ok(())
    }

    fn search(
        &self,
        genome: &Genome,
        mut budget: Budget,
        marker: &mut Marker,
        reporter: &Reporter,
    ) -> Result<()> {
        let regions = self.regions_of(genome, &mut budget)?;
        let (searched, skip_lowercase) = (regions.as_ref().unwrap_or(genome), self.common.skip_lowercase);

        // A family is counted by its pairs, so one of the least size must get them all.
        let selection =
            Selection::Thinned { max_copies: find::Options::MAX_COPIES.max(self.min_copies as usize) };
        let pairs = find::Plan::new(
            Inputs::new(searched, None),
            &find::Options { selection, skip_lowercase, ..Preset::Default.options() },
            budget,
        )?;
        let arrays = tandem::Options { skip_lowercase, ..tandem::Model::Arrays.options() };
        super::find::describe_plan(&pairs, reporter);
        self.memory.confine(pairs.layout.allowance, reporter, || {
            mark_repeats(genome, searched, (&pairs, &arrays), &reporter.progress, marker)
        })
    }

    fn take_repeats(
        &self,
        genome: &Genome,
        budget: Budget,
        marker: &mut Marker,
        reporter: &Reporter,
    ) -> Result<()> {
        let names = Names::of(genome);
        self.memory.confine(budget.allow_without_index(0)?, reporter, || {
            self.from.iter().try_for_each(|path| {
                let (contents, name) = (read_repeats(path, &names, marker)?, display_name(path));
                reporter.note(&format!("{name}: {}", counted(contents.repeats(), "repeat")));
                self.doubts(&contents).for_each(|doubt| reporter.warn(&format!("{name}: {doubt}")));
                Ok(())
            })
        })
    }

    /// Why the mask may not be the one that was meant.
    fn doubts(&self, contents: &Contents) -> impl Iterator<Item = String> {
        let (copies, foreign_name) = (self.min_copies, &contents.foreign_name);
        let is_thinned = find::Options::MAX_COPIES < copies as usize;
        [
            (contents.repeats() == 0).then(|| "it holds no repeat; check the step that wrote it".into()),
            (contents.halves > 0 && contents.pairs > 0).then(|| {
                let pairs = counted(contents.halves, "pair");
                format!("only one copy is masked of {pairs}, whose other is in no record of the genome, such as '{foreign_name}'")
            }),
            (contents.unfit_cigars > 0).then(|| {
                let cigars = counted(contents.unfit_cigars, "CIGAR");
                format!("ignored {cigars} of the wrong length; check that the file is whole")
            }),
            (contents.hidden_gaps > 0).then(|| {
                let pairs = counted(contents.hidden_gaps, "pair");
                format!("what lies in the long gaps of {pairs} is masked too, as no CIGAR says where they are; give the PAF of refrain find")
            }),
            (contents.wrapped > 0).then(|| {
                let stretches = counted(contents.wrapped, "interval");
                format!("wrapped {stretches} round the end of a record; unless it is a circle, check that both are of one assembly")
            }),
            (copies > 2 && contents.halves + contents.intervals > 0)
                .then(|| "stretches without a partner or a number of copies are masked whatever --min-copies says".into()),
            (copies > 2 && contents.has_mirror_images).then(|| {
                "it lists pairs both ways, so copies count twice; list each once, as minimap2 -X does".into()
            }),
            (is_thinned && contents.pairs > 0).then(|| {
                format!("copies are counted by their pairs, so these must come from find --max-copies {copies} or more")
            }),
        ]
        .into_iter()
        .flatten()
    }
}
