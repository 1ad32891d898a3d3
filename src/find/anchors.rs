//! Choosing, in each window of the query, the hits that deserve a gapped extension.
//!
//! A window with more partners than a family of `max_copies` would give it is *crowded*, and keeps
//! only its best few. Seeds that only two copies share lead to the closer partners, so those are
//! among the first that a window meets.

use std::cmp::Reverse;

use bytemuck::{CheckedBitPattern, NoUninit};
use rustc_hash::FxHashMap;

use super::Plan;
use super::arrays::look_tandem;
use crate::extend::{Cell, gapless};
use crate::sequence::{Inputs, Site, Strand};

/// Bases of the query that share one list of partners.
pub const WINDOW: usize = 64;

/// With gaps, diagonals this near each other count as one partner.
pub const DIAGONAL_SLACK: i64 = 16;

/// Why an anchor was kept, in the order in which anchors are extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, NoUninit, CheckedBitPattern)]
#[repr(u32)]
pub enum Reason {
    /// The next copy in what may be a tandem array.
    Tandem,
    /// In a window that keeps all its partners.
    Rare,
    /// Among the best of a crowded window.
    Best,
    /// The best of a window of the target.
    Rescued,
}

#[derive(Clone, Copy, Debug, NoUninit, CheckedBitPattern)]
#[repr(C)]
pub struct Anchor {
    /// Just before the pivot.
    pub cell: Cell,
    /// Of the gapless alignment around it, up to a word each way.
    pub score: i32,
    pub reason: Reason,
}

/// The diagonal of `cell`, as a number that tells the strands apart.
#[inline(always)]
pub fn stranded_diagonal(cell: Cell) -> i64 {
    cell.diagonal() - i64::from(cell.strand() == Strand::Reverse) * (1 << 48)
}

#[derive(Default)]
struct Window {
    partners: Vec<Anchor>,
    is_crowded: bool,
}

/// The windows of one batch of the query.
pub struct Windows<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    start: usize,
    windows: Vec<Window>,
    /// Where a window keeps its partner in a band of diagonals.
    places: FxHashMap<(u32, i64), u32>,
    band_bits: u32,
    max_partners: usize,
}

impl<'a> Windows<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan) -> Self {
        Self {
            inputs,
            plan,
            start: 0,
            windows: Vec::new(),
            places: FxHashMap::default(),
            band_bits: if plan.gapped { DIAGONAL_SLACK.ilog2() } else { 0 },
            // An indel can put one partner in two bands.
            max_partners: plan.max_copies.map_or(usize::MAX, |copies| copies.saturating_add(copies / 4)),
        }
    }

    /// `earlier` are the anchors that these windows kept from other blocks of the target.
    pub fn restart(&mut self, start: usize, bases: usize, earlier: &[Anchor]) {
        self.start = start;
        self.windows.resize_with(bases.div_ceil(WINDOW), Window::default);
        self.places.clear();
        for &anchor in earlier {
            let number = self.number(anchor.cell);
            self.keep(Anchor { reason: Reason::Rare, ..anchor });
            self.windows[number].is_crowded |= anchor.reason == Reason::Best;
        }
    }

    #[inline(always)]
    fn number(&self, cell: Cell) -> usize {
        (cell.query as usize - self.start) / WINDOW
    }

    #[inline(always)]
    fn band(&self, cell: Cell) -> i64 {
        stranded_diagonal(cell) >> self.band_bits
    }

    /// `place` counts from the start of the batch.
    #[inline(always)]
    pub fn is_crowded(&self, place: usize) -> bool {
        self.windows[place / WINDOW].is_crowded
    }

    /// Keeps a hit if it passes the gapless cut-off and is the first in its window and band: first by
    /// its place, so that the order of the hits, which depends on the blocks, does not matter.
    #[inline(always)]
    pub fn offer(&mut self, cell: Cell) {
        let (number, band) = (self.number(cell), self.band(cell));
        let partners = &self.windows[number].partners;
        // Between close copies most hits are of the partner met last.
        let last = partners.last().filter(|last| self.band(last.cell) == band);
        let known =
            last.or_else(|| self.places.get(&(number as u32, band)).map(|&place| &partners[place as usize]));
        if known.is_some_and(|known| known.cell <= cell) {
            return;
        }
        let score =
            self.gapless_score(cell.query, cell.target) + self.gapless_score(-cell.query, -cell.target);
        if score >= self.plan.gapless_cutoff {
            self.keep(Anchor { cell, score: score as i32, reason: Reason::Rare });
        }
    }

    #[inline(always)]
    fn keep(&mut self, anchor: Anchor) {
        let (number, band) = (self.number(anchor.cell), self.band(anchor.cell));
        let window = &mut self.windows[number];
        let place = *self.places.entry((number as u32, band)).or_insert(window.partners.len() as u32);
        match window.partners.get_mut(place as usize) {
            Some(known) => *known = anchor,
            None => window.partners.push(anchor),
        }
        window.is_crowded |= window.partners.len() > self.max_partners;
    }

    /// Blind to unknown bases and the ends of records, which a filter can afford.
    #[inline(always)]
    fn gapless_score(&self, query: Site, target: Site) -> i64 {
        let differences =
            self.inputs.query.bases().word_at(query).compare(self.inputs.target.bases().word_at(target));
        let mut extension = gapless::Extension::default();
        extension.advance(differences, &self.plan.scores, self.plan.filter_xdrop);
        extension.best_score
    }

    /// Moves the anchors that are kept to `anchors`, and returns the number of crowded windows.
    pub fn select(&mut self, anchors: &mut Vec<Anchor>) -> usize {
        let mut crowded = 0;
        for Window { partners, is_crowded } in &mut self.windows {
            let forward =
                (0..partners.len()).filter(|&index| partners[index].cell.strand() == Strand::Forward);
            if self.inputs.is_self_comparison()
                && let Some(nearest) = forward.min_by_key(|&index| partners[index].cell.diagonal())
                && let Cell { query, target } = partners[nearest].cell
                && look_tandem(self.inputs.target.bases(), query as usize, target as usize)
            {
                anchors.push(Anchor { reason: Reason::Tandem, ..partners.swap_remove(nearest) });
            }
            if std::mem::take(is_crowded) {
                crowded += 1;
                if partners.len() > self.plan.partners {
                    partners.select_nth_unstable_by_key(self.plan.partners, |anchor| {
                        (Reverse(anchor.score), anchor.cell)
                    });
                    partners.truncate(self.plan.partners);
                }
                partners.iter_mut().for_each(|anchor| anchor.reason = Reason::Best);
            }
            anchors.append(partners);
        }
        crowded
    }
}
