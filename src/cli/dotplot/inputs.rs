//! Reading what `refrain dotplot` compares or draws.

use std::path::Path;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde_json::json;

use super::Flags;
use crate::cli::inputs::describe;
use crate::cli::report::{Reporter, counted};
use crate::dotplot::{Code, Letters, count_bytes};
use crate::input::paf::{Stretch, read_paf};
use crate::input::{Script, Symbols, display_name, read_symbols};
use crate::output::plot::{BASE_UNITS, PafPlot, Units};

/// The lines of a PAF file that are not drawn.
pub struct Skipped {
    /// By length or strand.
    pub left_out: usize,
    pub unmapped: usize,
}

pub fn read_alignments(flags: &Flags, path: &Path) -> Result<(PafPlot, Skipped)> {
    let (mut plot, strands, mut left_out) = (PafPlot::default(), flags.options().strands, 0);
    let unmapped = read_paf(path, |record| {
        let is_long =
            |stretch: &Stretch| stretch.range.end - stretch.range.start >= flags.min_length.unwrap_or(0);
        if !(strands.include(record.strand) && is_long(&record.query) && is_long(&record.target)) {
            left_out += 1;
            return Ok(());
        }
        let (blocks, identity) = record.chain().unwrap_or((Vec::new(), record.identity));
        let stretches = [record.target, record.query]
            .map(|Stretch { name, record_length, range }| (name, record_length, range));
        plot.add(stretches, record.strand, identity, blocks)
    })?;
    Ok((plot, Skipped { left_out, unmapped: unmapped as usize }))
}

/// One input if it is compared with itself, and two otherwise.
pub fn read_sequences(flags: &Flags, paths: &[&Path], reporter: &Reporter) -> Result<(Script, Vec<Letters>)> {
    let inputs: Vec<_> = paths.par_iter().map(|path| read_symbols(path, flags.script())).collect();
    let mut inputs = inputs.into_iter().collect::<Result<Vec<Symbols>>>()?;
    inputs.iter().for_each(|input| reporter.warn_all(&input.warnings));
    let (script, other) = (inputs[0].script, inputs[inputs.len() - 1].script);
    ensure!(
        script == other,
        "{} looks like {} and {} like {}; give two of a kind, or say which with --alphabet",
        display_name(paths[0]),
        name_of(script),
        display_name(paths[paths.len() - 1]),
        name_of(other)
    );

    Symbols::restrict(&mut inputs, &flags.region)?;
    if inputs.len() == 1 && flags.region_a != flags.region_b {
        inputs.push(inputs[0].clone());
    }
    for (input, regions) in inputs.iter_mut().zip([&flags.region_a, &flags.region_b]) {
        Symbols::restrict(std::slice::from_mut(input), regions)?;
    }

    let code = match script {
        Script::Dna => None,
        Script::Protein => Some(Code::protein()),
        Script::Text => Some(Code::balanced(&count_bytes(inputs.iter().map(|input| &input.bytes[..])))),
    };
    let as_letters = |(Symbols { genome, bytes, .. }, path): (Symbols, &&Path)| {
        let name = display_name(path);
        let Some(code) = &code else {
            describe(&genome, path, flags.skip_lowercase, reporter);
            return Letters::dna(genome, flags.skip_lowercase);
        };
        let (letters, records) =
            (counted(bytes.len(), "letter"), counted(genome.records().len(), "sequence"));
        reporter.note(&format!("{name}: {letters} of {} in {records}", name_of(script)));
        reporter.record(
            "inputs",
            json!({ "name": name, "bases": bytes.len(), "sequences": genome.records().len() }),
        );
        Letters::coded(genome, &bytes, code, flags.skip_lowercase)
    };
    Ok((script, inputs.into_iter().zip(paths.iter().cycle()).map(as_letters).collect()))
}

fn name_of(script: Script) -> &'static str {
    match script {
        Script::Dna => "DNA",
        Script::Protein => "protein",
        Script::Text => "text",
    }
}

pub fn units(script: Script) -> Units {
    match script {
        Script::Dna => BASE_UNITS,
        Script::Protein => ["residues", "thousand residues", "million residues", "billion residues"],
        Script::Text => ["bytes", "kB", "MB", "GB"],
    }
}
