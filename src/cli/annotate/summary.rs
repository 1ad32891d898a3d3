//! The insertions, bases and share of each class.

use serde_json::{Value, json};

use crate::annotate::{Share, Tally};
use crate::cli::report::{Reporter, counted, grouped};

/// Reports each class, and returns the line for the whole. Shares are of so many `bases`.
pub fn describe(tally: &Tally, bases: usize, reporter: &Reporter) -> String {
    let percent = |share: &Share| 100.0 * share.bases as f64 / bases.max(1) as f64;
    let facts = |share: &Share| json!({ "insertions": share.insertions, "pieces": share.pieces, "bases": share.bases, "percent": percent(share) });
    let (classes, total) = (tally.classes(), tally.total());
    let width = classes.iter().map(|(class, _)| class.chars().count() + 2).max().unwrap_or(0);
    if !classes.is_empty() {
        reporter.note(&format!("{:width$} {:>11} {:>14} {:>7}", "class", "insertions", "bases", "share"));
    }
    let mut listed = Vec::new();
    for (class, share) in &classes {
        let name = format!("{}{class}", if class.contains('/') { "  " } else { "" });
        let [insertions, covered] = [share.insertions, share.bases].map(|count| grouped(count).to_string());
        reporter.note(&format!("{name:width$} {insertions:>11} {covered:>14} {:6.2}%", percent(share)));
        let mut row = facts(share);
        row["class"] = (*class).into();
        listed.push(row);
    }
    reporter.record("results", facts(&total));
    reporter.record("classes", Value::Array(listed));
    format!(
        "{} on {} bases, {:.2}% of the input",
        counted(total.insertions, "insertion"),
        grouped(total.bases),
        percent(&total)
    )
}
