//! The share of each family, as a table.

use std::cmp::Reverse;

use crate::annotate::Tally;

const HEADER: &str = "#family\tclass\tinsertions\tpieces\tbases\tpercent\tdivergence\n";

/// The largest family comes first. Percentages are of so many `bases`.
pub fn render(tally: &Tally, bases: usize) -> String {
    let mut families = Vec::from_iter(&tally.families);
    families.sort_by_key(|(_, share)| Reverse(share.bases));
    let rows = families.into_iter().map(|((class, family), share)| {
        let (percent, divergence) = (100.0 * share.bases as f64 / bases as f64, share.mean_divergence());
        format!(
            "{family}\t{class}\t{}\t{}\t{}\t{percent:.4}\t{divergence:.1}\n",
            share.insertions, share.pieces, share.bases
        )
    });
    std::iter::once(HEADER.to_owned()).chain(rows).collect()
}
