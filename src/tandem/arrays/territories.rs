//! Cutting the input into parts that can be searched alone.
//!
//! The search for arrays is greedy, so it cannot stop and resume just anywhere. A *cut* is a place
//! that no array crosses, and a *territory* lies between two cuts. Cuts follow from their
//! surroundings alone, so every run agrees on them, whatever range it reports.

use std::ops::Range;

use rayon::prelude::*;

use super::Array;
use super::finder::Finder;
use crate::run::chunks;
use crate::tandem::Options;
use crate::tandem::contig::{Contig, Contigs};

/// Arrays that end this near a place rule out a cut there, as they might have gone on. Empirical.
const CUT_CLEARANCE: usize = 100;

/// A search that reaches so far to both sides of a place sees any array that crosses it.
const REACH_COPIES: usize = 3;
const REACH_BASES: usize = 1000;

/// Chunks grow with a longer reach, so that looking for cuts stays a small part of the work.
const REACH_PER_CHUNK: usize = 1 << 15;

/// The territories that overlap `starts`. Each chunk of the input has a cut near its start, or none.
pub fn overlapping(contigs: &Contigs, options: &Options, starts: &Range<usize>) -> Vec<Range<usize>> {
    let all = contigs.genome.offsets();
    let reach = REACH_COPIES * options.max_period + REACH_BASES;
    let chunks = chunks(all.clone(), options.chunk * reach.div_ceil(REACH_PER_CHUNK));
    let cut = |finder: &mut Finder, chunk: &Range<usize>| cut_in(contigs, finder, chunk, reach);

    let first = chunks.partition_point(|chunk| chunk.end <= starts.start);
    let last = chunks.partition_point(|chunk| chunk.start < starts.end);
    let mut cuts: Vec<usize> =
        chunks[first..last].par_iter().map_init(|| Finder::new(options), cut).flatten().collect();
    let finder = &mut Finder::new(options);
    if cuts.first().is_none_or(|&cut| cut > starts.start) {
        let earlier = chunks[..first].iter().rev().find_map(|chunk| cut(finder, chunk));
        cuts.insert(0, earlier.unwrap_or(all.start));
    }
    if cuts.last().is_some_and(|&cut| cut < starts.end) {
        cuts.push(chunks[last..].iter().find_map(|chunk| cut(finder, chunk)).unwrap_or(all.end));
    }
    cuts.windows(2).map(|cuts| cuts[0]..cuts[1]).collect()
}

/// A record's end or a gap if one is at hand, or else the first place within `reach` of the start of
/// `chunk` that no array crosses.
fn cut_in(contigs: &Contigs, finder: &mut Finder, chunk: &Range<usize>, reach: usize) -> Option<usize> {
    let places = chunk.start..chunk.end.min(chunk.start + reach);
    let contig = match contigs.within(&places).next() {
        Some((contig, _)) if contig.start < places.start => contig,
        _ => return Some(places.start),
    };
    if contig.end < chunk.end {
        return Some(contig.end);
    }
    let surroundings =
        contig.start.max(places.start.saturating_sub(reach))..contig.end.min(places.end + reach);
    let mut place = places.start;
    for offsets in finder.find(Contig::new(contigs.genome, surroundings)).iter().map(Array::offsets) {
        if offsets.start < place + CUT_CLEARANCE {
            place = place.max(offsets.end + CUT_CLEARANCE);
        }
    }
    places.contains(&place).then_some(place)
}
