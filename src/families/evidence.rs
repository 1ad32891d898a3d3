//! All that is known of a draft: its structure, its ends, and how its copies lie.

use std::ops::Range;

use super::claims::Claims;
use super::draft::{Consensus, Source};
use super::flanks::{Flanks, SLACK, new_aligner};
use super::host::HostSigns;
use super::row::{Row, depths, typical_depth};
use super::search::Search;
use super::structure::{InvertedRepeat, Tail, direct_repeats, inverted_repeat, open_frame, tail};
use super::target_site::{Junctions, TargetSite};
use crate::sequence::{Site, reverse_complement};

/// Copies for each column that are looked at.
const DEPTH: usize = 100;

/// The guide may run this far past an LTR, where the element prefers a target.
const LTR_SLACK: usize = 40;

/// Each pair is of the left end and the right, or of the reverse strand and the forward.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub length: usize,
    pub direct_repeats: Option<[Range<usize>; 2]>,
    pub inverted_repeat: InvertedRepeat,
    pub target_site: Option<TargetSite>,
    /// Columns that the target site shows to lie outside the element.
    pub overhang: [usize; 2],
    pub tails: [Option<Tail>; 2],
    /// In bases.
    pub open_frames: [usize; 2],
    /// How many unrelated flanks the copies have that end there. None if most go on together.
    pub flanks: [usize; 2],
    /// How many of the two ends are seen in enough independent places.
    pub true_ends: usize,
    /// Copies that reach each end.
    pub reaching: [usize; 2],
    pub copies: usize,
    pub whole: usize,
    /// Copies over a typical column.
    pub depth: usize,
    /// The share of the copies' bases that belong to commoner families.
    pub owned: f64,
    /// Whether a part of it, other than an LTR, has far more copies than the rest.
    pub holds_common: bool,
    /// Copies that stop short of an end, though their record goes on.
    pub broken: usize,
    pub host: HostSigns,
}

impl Evidence {
    pub fn of(consensus: &Consensus, source: Source) -> Self {
        let (genome, letters, length) = (source.index.genome, &consensus.letters, consensus.letters.len());
        let (flipped, mut aligner) = (consensus.flipped(), new_aligner());
        let strands = [&flipped, consensus];
        let flanks = strands.map(|strand| {
            let flanks = Flanks::at(length, &strand.rows, genome, &mut aligner);
            if flanks.go_on() { 0 } else { flanks.independent() }
        });
        let search = Search::new(source.index, letters);
        let mut copies = search.sample_copies(source.claims, DEPTH);
        copies.sort_by_key(|pieces| -pieces.iter().map(|row| row.score).sum::<i64>());
        let ends = || copies.iter().map(|pieces| [&pieces[0], &pieces[pieces.len() - 1]]);
        let reaches =
            |[first, last]: &[&Row; 2]| [first.columns.start <= SLACK, last.columns.end + SLACK >= length];
        let whole = || ends().filter(|ends| reaches(ends) == [true; 2]);
        let target_site = Junctions::new(whole(), length, genome).target_site();

        let rows = || consensus.rows.iter().map(Row::offsets);
        let direct_repeats = direct_repeats(letters)
            .filter(|[left, right]| left.start <= LTR_SLACK && right.end + LTR_SLACK >= length);
        let goes_on = |row: &Row, site: Site| row.ray_from(site, genome).starts_with_known_word();
        let is_broken = |ends @ [first, last]: &[&Row; 2]| {
            let [starts, finishes] = reaches(ends);
            !starts && goes_on(first, -first.sites.start) || !finishes && goes_on(last, last.sites.end)
        };
        Self {
            length,
            holds_common: holds_common(&search, length, direct_repeats.as_ref(), source.near),
            broken: ends().filter(is_broken).count(),
            direct_repeats,
            inverted_repeat: inverted_repeat(letters),
            target_site: target_site.map(|(site, _)| site),
            overhang: target_site.map_or([0; 2], |(_, overhang)| overhang),
            tails: [tail(&reverse_complement(letters)), tail(letters)],
            flanks,
            true_ends: flanks.iter().filter(|&&flanks| flanks >= source.min_copies).count(),
            reaching: [0, 1].map(|side| ends().filter(|ends| reaches(ends)[side]).count()),
            copies: copies.len(),
            whole: whole().count(),
            depth: typical_depth(copies.iter().flatten().map(|row| &row.columns), length),
            owned: rows().map(|offsets| source.claims.owned_bases(&offsets)).sum::<usize>() as f64
                / rows().map(|offsets| offsets.len()).sum::<usize>().max(1) as f64,
            open_frames: strands.map(|strand| open_frame(&strand.letters).len()),
            host: HostSigns::of(consensus, ends().map(|[first, _]| first.offsets().start).collect(), genome),
        }
    }
}

/// Owned copies count too, as the common family has mostly been built.
fn holds_common(search: &Search, length: usize, ltrs: Option<&[Range<usize>; 2]>, near: usize) -> bool {
    /// The 3' end of a LINE is some times as common as its middle, but not so many.
    const RATIO: usize = 7;
    const COMMON: usize = 20;
    let rows = search.sample(&Claims::default(), near, DEPTH);
    let columns = ltrs.map_or(0..length, |[left, right]| left.end..right.start);
    let depths = &mut depths(rows.iter().map(|row| &row.columns), length)[columns];
    depths.sort_unstable();
    // The least deep quarter, as the common family may take up most of it.
    depths[depths.len() - 1] >= COMMON.max(RATIO * depths[depths.len() / 4]) && depths[depths.len() / 4] < 10
}
