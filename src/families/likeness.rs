//! Which consensus sequences are of one family, by the usual rule: 80% identity over 80% of the length.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::claims::Claims;
use super::index::GenomeIndex;
use super::search::Search;
use crate::sequence::{Genome, Intervals, Strand};

pub const MAX_DIVERGENCE: f64 = 0.2;
const MIN_COVER: f64 = 0.8;

/// Columns of a sequence that are close to another.
#[derive(Clone, Debug)]
pub struct Match {
    pub other: usize,
    pub columns: Range<usize>,
    pub strand: Strand,
    pub score: i64,
}

/// For each of `sequences`, where `others` match it. One of those may match in several places.
pub fn matches_within(
    sequences: &[impl AsRef<[u8]>],
    others: &[impl AsRef<[u8]> + Sync],
) -> Result<Vec<Vec<Match>>> {
    let library = Genome::nameless(sequences.iter().map(AsRef::as_ref));
    let index = GenomeIndex::new(&library, &Intervals::default())?;
    let records = Vec::from_iter(library.records().map(|(_, offsets)| offsets));
    let of_other = |other: usize| {
        let search = Search::new(&index, others[other].as_ref());
        let rows =
            search.all(&Claims::default(), |found| found.into_iter().map(|each| search.row(each)).collect());
        let close = rows.into_iter().filter(|row| row.divergence <= MAX_DIVERGENCE);
        close.map(move |row| (other, row))
    };
    let mut matches = vec![Vec::new(); sequences.len()];
    for (other, row) in (0..others.len()).into_par_iter().flat_map_iter(of_other).collect::<Vec<_>>() {
        let offsets = row.offsets();
        let sequence = records.partition_point(|record| record.end <= offsets.start);
        let columns = offsets.start - records[sequence].start..offsets.end - records[sequence].start;
        matches[sequence].push(Match { other, columns, strand: row.sites.start.strand(), score: row.score });
    }
    Ok(matches)
}

/// Whether `matches` together put a sequence of `length` in their family.
pub fn covers<'a>(matches: impl Iterator<Item = &'a Match>, length: usize) -> bool {
    Intervals::union(matches.map(|found| found.columns.clone())).total() as f64 >= MIN_COVER * length as f64
}
