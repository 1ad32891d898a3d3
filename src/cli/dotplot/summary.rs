//! What `refrain dotplot` says about its work.

use std::path::Path;

use serde_json::json;

use super::inputs::Skipped;
use crate::cli::report::{Reporter, counted, grouped};
use crate::dotplot::{Extras, Findings, Integral, Kind, Letters, Plan, Reason, Sides};
use crate::input::display_name;

pub fn report_plan(plan: &Plan, sides: Sides, inputs: &[Letters], paths: &[&Path], reporter: &Reporter) {
    let Plan { window, fragment, step, row_step, coefficients, min_length, .. } = plan;
    reporter.note(&format!(
        "{}, window {window}, fragment {fragment}, step {step} ({row_step} up the plot), {coefficients} {} coefficients; a repeat needs length {min_length}",
        counted(sides.a.curves, "curve"),
        if plan.raw { "raw" } else { "normalised" },
    ));
    for (letters, path) in inputs.iter().zip(paths.iter().cycle()) {
        if letters.offsets().len() < plan.span() || letters.visible.total() == 0 {
            reporter.warn(&format!(
                "{}: too few letters to fill a fragment, so there are no dots",
                display_name(path)
            ));
        }
    }
}

/// Returns the closing line.
pub fn report_findings(plan: &Plan, found: &Findings, extras: Extras, reporter: &Reporter) -> String {
    let Findings { segments, short_parts, tiles, stray_dots, integral } = found;
    reporter.note(&describe_threshold(integral));
    if let Some(bin) = tiles.usual_bin().filter(|_| !tiles.tiles.is_empty()) {
        let (count, bin) = (counted(tiles.tiles.len(), "tile"), grouped(bin));
        reporter.note(&format!("{count} in tandem arrays, from bins of about {bin} bases"));
    }
    if plan.joins_short_parts && *short_parts > 0 {
        let parts = counted(*short_parts, "part");
        reporter.note(&format!("left out {parts} of longer repeats, each shorter than -l and unlike the rest; lower -l to see them"));
    }
    if tiles.left_out > 0 {
        let arrays = counted(tiles.left_out, "array");
        reporter.warn(&format!(
            "too many arrays to compare them all: the shortest {arrays} with no other; raise --size or zoom in with --region"
        ));
    }
    if stray_dots.untried > 0 {
        let dots = counted(stray_dots.untried, "dot");
        reporter.warn(&format!(
            "too many dots to verify them all: {dots} left untried; lower --epsilon or zoom in with --region"
        ));
    }
    let Plan { window, fragment, step, coefficients, min_length, .. } = plan;
    reporter.record(
        "parameters",
        json!({
            "window": window, "fragment": fragment, "step": step, "coefficients": coefficients,
            "min_length": min_length, "epsilon": integral.epsilon, "bin": tiles.usual_bin(),
        }),
    );
    reporter.record(
        "results",
        json!({ "segments": segments.len(), "dots": integral.dot_count(), "tiles": tiles.tiles.len() }),
    );
    let kinds = [Kind::Direct, Kind::Inverted, Kind::Tandem].map(|kind| {
        format!(
            "{} {}",
            grouped(segments.iter().filter(|segment| segment.kind() == kind).count()),
            kind.name()
        )
    });
    let (noun, kinds) = if extras.rectangles { ("segment", &kinds[..]) } else { ("line", &kinds[..2]) };
    let (segments, dots) = (counted(segments.len(), noun), counted(stray_dots.middles.len(), "dot"));
    format!("{segments}: {}; {dots} drawn as unverified", kinds.join(", "))
}

/// Returns the closing line.
pub fn report_alignments(
    count: usize,
    Skipped { left_out, unmapped }: Skipped,
    path: &Path,
    reporter: &Reporter,
) -> String {
    if count == 0 {
        reporter.warn(&format!("{}: there is no alignment to draw", display_name(path)));
    }
    reporter.record("results", json!({ "alignments": count, "left_out": left_out, "unmapped": unmapped }));
    let [left_out, unmapped] = [left_out, unmapped].map(grouped);
    format!("{}; {left_out} left out by length or strand, {unmapped} unmapped", counted(count, "alignment"))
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
