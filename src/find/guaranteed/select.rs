//! Choosing the lines of an island, so that every pair in it overlaps one.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::Plan;
use super::columns::Columns;
use crate::exact::Diagonal;
use crate::extend::{Identity, Thresholds};
use crate::sequence::Site;

impl Plan {
    pub(super) fn select(&self, diagonal: &Diagonal, island: Range<i64>) -> Vec<Range<i64>> {
        match self.bounds.max_mismatches {
            _ if island.end - island.start < self.bounds.min_length as i64 => Vec::new(),
            None => self.best_scoring(diagonal, island),
            Some(_) => self.maximal(diagonal, island),
        }
    }

    /// As the heuristic search cuts an alignment into parts that pass.
    fn best_scoring(&self, diagonal: &Diagonal, island: Range<i64>) -> Vec<Range<i64>> {
        let min_length = self.bounds.min_length;
        // A part runs from match to match. If it is too short, any columns can fill it up.
        let thresholds = Thresholds {
            min_length: 0,
            min_matches: min_length - self.bounds.mismatches(min_length),
            min_identity: self.bounds.min_identity,
            identity: Identity::PerColumn,
            max_edits: None,
            min_score: i64::MIN,
        };
        let (whole, mut parts) = (diagonal.alignment(island.clone(), &self.scores), Vec::new());
        thresholds.split(&whole, &self.scores, &mut parts);
        let filled_up = |start: i64, length: i64| {
            let start = start.min(island.end - length);
            start..start + length
        };
        let column = |query: Site| island.start + (query - whole.start.query);
        parts
            .iter()
            .map(|part| filled_up(column(part.start.query), part.counts.columns.max(min_length as i64)))
            .collect()
    }

    /// Pairs that no other holds with more matches, the best first. One is left out if it adds no
    /// pair to the lines so far: a repeat's mismatches can be spent at either end, in many ways.
    fn maximal(&self, diagonal: &Diagonal, island: Range<i64>) -> Vec<Range<i64>> {
        let (columns, length) = (Columns::read(diagonal, &island, self.bounds), island.end - island.start);
        let mut pairs = columns.maximal_pairs(island.clone());
        pairs.sort_by_cached_key(|pair| Reverse(columns.matches_in(pair)));
        if diagonal.is_own_mirror_image(island.clone()) {
            let mirrored = |column: i64| island.start + island.end - column;
            for pair in pairs.iter_mut().filter(|pair| mirrored(pair.end) < pair.start) {
                *pair = mirrored(pair.end)..mirrored(pair.start);
            }
            pairs.splice(..0, self.hairpin(&columns, &island));
        }
        let mut lines = BTreeMap::new();
        for pair in pairs {
            // Any pair that has no other matches than this one lies here.
            let Range { start, end } = columns.padded(pair.clone());
            let from = lines.range(..=start).next_back().map_or(start, |(_, &end)| start.max(end));
            let to = lines.range(start + 1..).next().map_or(end, |(&start, _)| end.min(start));
            if columns.longest_pairs(from..to, length).next().is_some() {
                lines.insert(pair.start, pair.end);
            }
        }
        lines.into_iter().map(|(start, end)| start..end).collect()
    }

    /// The longest pair around the middle of an island that is its own mirror image.
    fn hairpin(&self, columns: &Columns, island: &Range<i64>) -> Option<Range<i64>> {
        let from = |start: i64| start..island.start + island.end - start;
        let mut start = columns.run_starts(island).find(|&start| columns.is_pair(&from(start)))?;
        while columns.is_mismatch(start) && columns.is_pair(&from(start + 1)) {
            start += 1;
        }
        Some(from(start))
    }
}
