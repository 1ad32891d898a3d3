//! Reading the genomes that a command line names, and saying what they hold.

use std::path::Path;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde_json::json;

use super::memory::MemoryFlag;
use super::report::{Reporter, counted, grouped};
use super::usage_error;
use crate::input::{Meter, display_name, is_stdin};
use crate::sequence::Genome;

pub fn check_one_stdin(paths: &[&Path]) -> Result<()> {
    ensure!(
        paths.iter().filter(|path| is_stdin(path)).count() <= 1,
        usage_error("only one input can be standard input; give - once")
    );
    Ok(())
}

/// Reads whole genomes side by side, if there is room for so many `copies` of them.
pub fn read_genomes(
    memory: MemoryFlag,
    copies: usize,
    paths: &[&Path],
    reporter: &Reporter,
) -> Result<Vec<Genome>> {
    let (meter, mut genomes) = (Meter::new(memory.room_for_inputs() / copies), Vec::new());
    for loaded in paths.par_iter().map(|path| meter.read_genome(path)).collect::<Vec<_>>() {
        let loaded = loaded?;
        reporter.warn_all(&loaded.warnings);
        genomes.push(loaded.genome);
    }
    memory.check_inputs(&meter, copies)?;
    Ok(genomes)
}

/// Says what was read.
pub fn describe(genome: &Genome, path: &Path, skip_lowercase: bool, reporter: &Reporter) {
    let name = display_name(path);
    let (bases, sequences) = (genome.offsets().len(), genome.records().len());
    let (unknown, lowercase) = (genome.unknown().total(), genome.lowercase().total());
    let gc = 100.0 * genome.strong_count() as f64 / genome.known_count().max(1) as f64;
    reporter.note(&format!(
        "{name}: {} bases in {}; {gc:.1}% GC, {} unknown, {} in lower case",
        grouped(bases),
        counted(sequences, "sequence"),
        grouped(unknown),
        grouped(lowercase)
    ));
    reporter.record(
        "inputs",
        json!({
            "name": name, "bases": bases, "sequences": sequences,
            "gc_percent": gc, "unknown_bases": unknown, "lowercase_bases": lowercase,
        }),
    );
    if skip_lowercase && bases > 0 && lowercase == bases {
        reporter.warn(&format!(
            "{name}: every base is in lower case, so --skip-lowercase leaves nothing to search"
        ));
    }
}
