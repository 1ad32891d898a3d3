//! `refrain dotplot`.

mod flags;
mod outputs;

use std::path::Path;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde_json::json;

pub use flags::Flags;

use super::inputs::describe;
use super::report::{Reporter, counted, grouped};
use super::usage_error;
use crate::dotplot::{Code, Integral, Kind, Letters, Plan, Reason, Sides, Verified, count_bytes, dotplot};
use crate::input::paf::{Stretch, read_paf};
use crate::input::{Script, Symbols, display_name, read_symbols};
use crate::output::dots::{INTEGRAL_HEADER, MATRIX_HEADER, render_dot, render_point, render_segment};
use crate::output::plot::{BASE_UNITS, Pairs, draw_integral, draw_repeats};
use outputs::Outputs;

pub fn run(flags: Flags) -> Result<()> {
    let paths = flags.paths()?;
    flags.run.run(&paths, |reporter| {
        let mut outputs = Outputs::create(&flags.outputs, flags.run.summary.as_deref(), &paths)?;
        let result = match &flags.paf {
            Some(path) => plot_alignments(&flags, path, &mut outputs, reporter)?,
            None => plot_sequences(&flags, &paths, &mut outputs, reporter)?,
        };
        outputs.finish()?;
        Ok(result)
    })
}

fn plot_alignments(flags: &Flags, path: &Path, outputs: &mut Outputs, reporter: &Reporter) -> Result<String> {
    reporter.progress.begin("reading", 0);
    let (mut pairs, strands, mut left_out) = (Pairs::default(), flags.options().strands, 0);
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
        pairs.add(stretches, record.strand, identity, blocks)
    })?;
    let count = pairs.count();
    if count == 0 {
        reporter.warn(&format!("{}: there is no alignment to draw", display_name(path)));
    }
    reporter.progress.begin("drawing", 0);
    let scene = pairs.draw([&flags.region, &flags.region_a, &flags.region_b], flags.size.into())?;
    outputs.draw(|| scene)?;
    reporter.record("results", json!({ "alignments": count, "left_out": left_out, "unmapped": unmapped }));
    Ok(format!(
        "{}; {} left out by length or strand, {} unmapped",
        counted(count, "alignment"),
        grouped(left_out),
        grouped(unmapped as usize)
    ))
}

fn plot_sequences(
    flags: &Flags,
    paths: &[&Path],
    outputs: &mut Outputs,
    reporter: &Reporter,
) -> Result<String> {
    let (script, inputs) = read(flags, paths, reporter)?;
    let sides = Sides::new(&inputs[0], inputs.get(1));
    let plan = Plan::new(sides, &flags.options()).map_err(usage_error)?;
    reporter.note(&describe_plan(&plan, sides));
    for (letters, path) in inputs.iter().zip(paths.iter().cycle()) {
        if letters.offsets().len() < plan.span() || letters.visible.total() == 0 {
            reporter.warn(&format!(
                "{}: too few letters to fill a fragment, so there are no dots",
                display_name(path)
            ));
        }
    }

    outputs.matrix.iter_mut().try_for_each(|matrix| matrix.write(MATRIX_HEADER))?;
    let needs_every_dot = outputs.matrix.is_some() || outputs.integral.is_some();
    let (integral, found) = dotplot(sides, &plan, needs_every_dot, &reporter.progress, |dots| {
        let Some(matrix) = &mut outputs.matrix else { return Ok(()) };
        matrix.write_records(dots, |dot, out| render_dot(sides, plan.span(), dot, out))
    })?;
    reporter.note(&describe_threshold(&integral));
    if found.untried > 0 {
        let dots = counted(found.untried, "dot");
        reporter.warn(&format!(
            "too many dots to verify them all: {dots} left untried; lower --epsilon or zoom in with --region"
        ));
    }

    reporter.progress.begin("drawing", 0);
    if let Some(segments) = &mut outputs.segments {
        segments.write_records(&found.segments, |segment, out| render_segment(sides, segment, out))?;
    }
    match &mut outputs.integral {
        Some((output, Some(format))) => {
            output.write(&format.render(&draw_integral(&integral.points(), flags.size.into()))?)?
        }
        Some((output, None)) => {
            output.write(INTEGRAL_HEADER)?;
            output.write_records(&integral.points(), render_point)?;
        }
        None => {}
    }
    let labels =
        [paths[0], paths[paths.len() - 1]].map(|path| display_name(path.file_name().map_or(path, Path::new)));
    outputs.draw(|| {
        draw_repeats(sides, &plan, &found, [&labels[0], &labels[1]], units(script), flags.size.into())
    })?;
    let Plan { window, fragment, step, coefficients, min_length, .. } = plan;
    reporter.record(
        "parameters",
        json!({
            "window": window, "fragment": fragment, "step": step, "coefficients": coefficients,
            "min_length": min_length, "epsilon": integral.epsilon,
        }),
    );
    reporter.record("results", json!({ "segments": found.segments.len(), "dots": integral.dot_count() }));
    Ok(describe_result(&found))
}

/// One input if it is compared with itself, and two otherwise.
fn read(flags: &Flags, paths: &[&Path], reporter: &Reporter) -> Result<(Script, Vec<Letters>)> {
    reporter.progress.begin("reading", 0);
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

fn units(script: Script) -> [&'static str; 4] {
    match script {
        Script::Dna => BASE_UNITS,
        Script::Protein => ["residues", "thousand residues", "million residues", "billion residues"],
        Script::Text => ["bytes", "kB", "MB", "GB"],
    }
}

fn describe_plan(plan: &Plan, sides: Sides) -> String {
    let Plan { window, fragment, step, row_step, coefficients, min_length, .. } = plan;
    format!(
        "{}, window {window}, fragment {fragment}, step {step} ({row_step} up the plot), {coefficients} {} coefficients; a segment needs length {min_length}",
        counted(sides.a.curves, "curve"),
        if plan.raw { "raw" } else { "normalised" },
    )
}

fn describe_threshold(integral: &Integral) -> String {
    let reason = match integral.reason {
        Reason::Given => "as given",
        Reason::Valley => "in the valley of the density",
        Reason::Chance => "where chance gives few dots",
    };
    let (dots, pairs) = (counted(integral.dot_count(), "dot"), counted(integral.pairs as usize, "pair"));
    format!("epsilon {}, {reason}; {dots} among {pairs} of fragments", integral.epsilon)
}

fn describe_result(found: &Verified) -> String {
    let kinds = [Kind::Direct, Kind::Inverted, Kind::Tandem].map(|kind| {
        format!(
            "{} {}",
            grouped(found.segments.iter().filter(|segment| segment.kind() == kind).count()),
            kind.name()
        )
    });
    let (segments, dots) = (counted(found.segments.len(), "segment"), counted(found.stray_dots.len(), "dot"));
    format!("{segments}: {}; {dots} drawn as unverified", kinds.join(", "))
}
