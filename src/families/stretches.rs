//! Mending the length of a stretch that copies align with in many ways.
//!
//! In a run of A or a microsatellite each copy puts its gap elsewhere, so no indel gets a majority, however
//! many copies agree that the guide is too long or too short there.

use std::cmp::Reverse;
use std::ops::Range;

use super::row::Row;
use crate::consensus::Outcome;
use crate::sequence::{Genome, Site};

/// Stretches have so many steps of so many columns, and start at every step.
const STEP: usize = 20;
const STEPS: usize = 3;

/// A smaller change is left to the vote.
const MIN_CHANGE: usize = 3;

const MIN_COPIES: usize = 5;

/// The voted letters of `columns`, but for stretches where two thirds of `rows` are longer, or shorter. Those
/// get the letters of a copy of middling length, for the next vote to correct.
pub fn mended(outcome: &Outcome, columns: Range<usize>, rows: &[Row], genome: &Genome) -> Vec<u8> {
    let marks = Vec::from_iter(columns.clone().step_by(STEP));
    let sites = Vec::from_iter(rows.iter().map(|row| row.sites_at(&marks)));
    let voted =
        Vec::from_iter(marks.iter().map(|&mark| outcome.letters(mark..columns.end.min(mark + STEP), 0)));
    let change = |first: usize| {
        let spanning = sites.iter().filter_map(|sites| Some(sites[first]?..sites[first + STEPS]?));
        let mut copies: Vec<Range<Site>> = spanning.collect();
        copies.sort_by_key(|sites| sites.end - sites.start);
        let length: usize = voted[first..first + STEPS].iter().map(Vec::len).sum();
        let excess = |rank: usize| copies[rank].end - copies[rank].start - length as i64;
        let count = Some(copies.len()).filter(|&count| count >= MIN_COPIES)?;
        let size = excess(count / 2).unsigned_abs() as usize;
        let is_agreed = excess(count / 3) * excess(count - 1 - count / 3) > 0;
        (is_agreed && size >= MIN_CHANGE).then(|| (size, first, copies[count / 2].clone()))
    };
    let mut changes = Vec::from_iter((0..marks.len().saturating_sub(STEPS)).filter_map(change));
    changes.sort_by_key(|&(size, ..)| Reverse(size));
    let (mut pieces, mut is_changed) = (voted, vec![false; marks.len()]);
    for (_, first, sites) in changes {
        // Neighbours stay as they are, or an indel at the edge could be mended twice.
        let near = &mut is_changed[first.saturating_sub(1)..=first + STEPS];
        if !near.contains(&true) {
            near.fill(true);
            pieces[first..first + STEPS].iter_mut().for_each(Vec::clear);
            pieces[first] = genome.letters(sites).to_ascii_uppercase();
        }
    }
    pieces.concat()
}
