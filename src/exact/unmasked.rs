//! What `--skip-lowercase` keeps. The rule speaks of columns and not of tags, so that the result
//! does not depend on the gauge.

use super::Match;
use crate::sequence::{Genome, Inputs, Site, offsets_of};

/// Whether `needed` columns of `found` in a row have both bases in upper case.
pub fn has_unmasked_columns(inputs: Inputs, found: Match, needed: usize) -> bool {
    let mut from = 0;
    while from + needed as i64 <= found.length {
        let cell = found.start().slid(from);
        let masked = masked_until(inputs.query, cell.query, needed).max(masked_until(
            inputs.target,
            cell.target,
            needed,
        ));
        if masked == 0 {
            return true;
        }
        from += masked;
    }
    false
}

/// Bases from `site` to the end of a lower-case run that the next `length` touch, or 0 if none.
fn masked_until(genome: &Genome, site: Site, length: usize) -> i64 {
    let Some(touched) = genome.lowercase().within(offsets_of(site..site.ahead(length))).next() else {
        return 0;
    };
    let inside = Site::around(touched, site.strand()).start;
    genome.lowercase().sites_around(inside).end - site
}
