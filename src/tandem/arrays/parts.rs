//! The parts of an array that have the minimum identity, where the whole has not.

use super::array::Array;
use crate::extend::{Counts, Identity, Keep, Thresholds};
use crate::tandem::Options;
use crate::tandem::repeat::SCORES;

/// Parts that do not overlap, the best first, until none is left that passes. They come in order.
pub fn passing(array: &Array, options: &Options) -> Vec<Array> {
    let thresholds = Thresholds {
        min_length: 0,
        min_matches: 0,
        min_identity: options.min_identity,
        identity: Identity::PerColumn,
        max_edits: None,
        min_score: options.score_to_search_for(),
    };
    // Backwards, so that a part is the longest from its start, and not the longest to its end.
    let runs = &array.fit.cigar;
    let backwards = Vec::from_iter(runs.iter().rev().copied());
    let mut parts = thresholds.passing_parts(&backwards, &SCORES, Keep::Longest);
    parts.sort_unstable_by_key(|part| part.runs.start);
    let parts = parts.into_iter().rev().map(|part| {
        let own = &runs[runs.len() - part.runs.end..runs.len() - part.runs.start];
        let part = array.part_after(array.fit.counts - part.before - Counts::of(own, &SCORES), own);
        Some(part.clone().best_part()).filter(|best| best.has_identity(options)).unwrap_or(part)
    });
    parts.collect()
}
