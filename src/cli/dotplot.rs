//! `refrain dotplot`.

mod flags;
mod inputs;
mod outputs;
mod summary;

use std::path::Path;

use anyhow::Result;

pub use flags::Flags;

use super::report::Reporter;
use super::usage_error;
use crate::dotplot::{Extras, Plan, Sides, dotplot};
use crate::input::display_name;
use crate::output::plot::{Style, chart_repeats};
use outputs::Outputs;

pub fn run(flags: Flags) -> Result<()> {
    let paths = flags.paths()?;
    flags.check_layout()?;
    flags.run.run(&paths, |reporter| {
        let mut outputs = Outputs::create(&flags.outputs, flags.run.summary.as_deref(), &paths)?;
        reporter.progress.begin("reading", 0);
        let result = match &flags.paf {
            Some(path) => plot_alignments(&flags, path, &mut outputs, reporter)?,
            None => plot_sequences(&flags, &paths, &mut outputs, reporter)?,
        };
        outputs.finish()?;
        Ok(result)
    })
}

fn plot_alignments(flags: &Flags, path: &Path, outputs: &mut Outputs, reporter: &Reporter) -> Result<String> {
    let (plot, skipped) = inputs::read_alignments(flags, path)?;
    let result = summary::report_alignments(plot.count(), skipped, path, reporter);
    reporter.progress.begin("drawing", 0);
    let chart =
        plot.chart([&flags.region, &flags.region_a, &flags.region_b], flags.size.into(), flags.layout)?;
    outputs.draw(|| chart)?;
    Ok(result)
}

fn plot_sequences(
    flags: &Flags,
    paths: &[&Path],
    outputs: &mut Outputs,
    reporter: &Reporter,
) -> Result<String> {
    let (script, inputs) = inputs::read_sequences(flags, paths, reporter)?;
    let sides = Sides::new(&inputs[0], inputs.get(1));
    let plan = Plan::new(sides, &flags.options()).map_err(usage_error)?;
    summary::report_plan(&plan, sides, &inputs, paths, reporter);

    outputs.begin_matrix()?;
    let extras = Extras {
        dots_in_arrays: outputs.need_every_dot(),
        rectangles: outputs.list_segments() || flags.layout || flags.run.summary.is_some(),
    };
    let found =
        dotplot(sides, &plan, extras, &reporter.progress, |dots| outputs.write_dots(sides, &plan, dots))?;

    reporter.progress.begin("drawing", 0);
    let labels =
        [paths[0], paths[paths.len() - 1]].map(|path| display_name(path.file_name().map_or(path, Path::new)));
    let style = Style {
        labels: [&labels[0], &labels[1]],
        units: inputs::units(script),
        size: flags.size.into(),
        is_arranged: flags.layout,
    };
    outputs.write_tables(sides, &found, style.size)?;
    outputs.draw(|| chart_repeats(sides, &plan, &found, &style))?;
    Ok(summary::report_findings(&plan, &found, extras, reporter))
}
