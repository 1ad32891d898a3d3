//! Counting the partners of each window of the query.
//!
//! A window keeps one anchor for each partner. With more partners than a family of `max_copies` would
//! give it, it is *crowded*: it seeks no more, and keeps only its best few. Windows count from the start
//! of their record, so that neighbouring records never crowd each other.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Plan;
use super::anchor::{Anchor, DIAGONAL_SLACK, Reason, gapless_score, stranded_diagonal};
use super::arrays::is_next_copy;
use crate::extend::Cell;
use crate::sequence::{Inputs, Intervals, WORD};

/// Bases of the query that share one list of partners.
pub const WINDOW: usize = 64;

/// What the seeds found in a stretch of the query.
#[derive(Default)]
pub struct Hits {
    /// Window by window.
    pub anchors: Vec<Anchor>,
    pub crowded: Intervals,
}

/// A hit, with the score of the word around it.
#[derive(Clone, Copy)]
struct Partner {
    cell: Cell,
    score: i64,
}

#[derive(Default)]
struct Window {
    offsets: Range<usize>,
    partners: Vec<Partner>,
    is_crowded: bool,
}

/// The windows of one batch of the query.
pub struct Windows<'a> {
    inputs: Inputs<'a>,
    plan: &'a Plan,
    start: usize,
    /// The window of each base.
    numbers: Vec<u16>,
    /// Those beyond the batch's last are spare.
    windows: Vec<Window>,
    /// Where a window keeps its partner in a band of diagonals.
    slots: FxHashMap<(u32, i64), u32>,
    band_bits: u32,
    max_partners: usize,
}

impl<'a> Windows<'a> {
    pub fn new(inputs: Inputs<'a>, plan: &'a Plan) -> Self {
        Self {
            inputs,
            plan,
            start: 0,
            numbers: Vec::new(),
            windows: Vec::new(),
            slots: FxHashMap::default(),
            band_bits: if plan.scheme.gapped { DIAGONAL_SLACK.ilog2() } else { 0 },
            // An indel can put one partner in two bands.
            max_partners: plan
                .selection
                .max_copies()
                .map_or(usize::MAX, |copies| copies.saturating_add(copies / 4)),
        }
    }

    /// `earlier` are the anchors that these windows kept from other blocks of the target.
    pub fn restart(&mut self, batch: Range<usize>, earlier: &[Anchor]) {
        self.start = batch.start;
        self.numbers.clear();
        self.slots.clear();
        let (mut offset, mut record, mut number) = (batch.start, 0..0, 0);
        while offset < batch.end {
            if offset >= record.end {
                record = self.inputs.query.record_around(offset);
            }
            let end = (offset + WINDOW - (offset - record.start) % WINDOW).min(record.end).min(batch.end);
            self.windows.resize_with(self.windows.len().max(number + 1), Window::default);
            self.windows[number].offsets = offset..end;
            self.numbers.resize(end - batch.start, number as u16);
            (offset, number) = (end, number + 1);
        }
        for &anchor in earlier {
            let number = self.number(anchor.cell);
            self.keep(self.partner(anchor.cell));
            self.windows[number].is_crowded |= anchor.reason == Reason::Thinned;
        }
    }

    #[inline(always)]
    fn number(&self, cell: Cell) -> usize {
        self.numbers[cell.query.offset() - self.start].into()
    }

    #[inline(always)]
    fn band(&self, cell: Cell) -> i64 {
        stranded_diagonal(cell) >> self.band_bits
    }

    /// `index` counts from the start of the batch.
    #[inline(always)]
    pub fn is_crowded(&self, index: usize) -> bool {
        self.windows[usize::from(self.numbers[index])].is_crowded
    }

    /// Keeps a hit if it passes the gapless cut-off and is the first in its window and band: first by
    /// its place, so that the order of the hits, which depends on the blocks, does not matter.
    #[inline(always)]
    pub fn offer(&mut self, cell: Cell) {
        let (number, band) = (self.number(cell), self.band(cell));
        let Window { partners, is_crowded: false, .. } = &self.windows[number] else { return };
        // Between close copies most hits are of the partner met last.
        let last = partners.last().filter(|last| self.band(last.cell) == band);
        let known =
            last.or_else(|| self.slots.get(&(number as u32, band)).map(|&slot| &partners[slot as usize]));
        if known.is_some_and(|known| known.cell <= cell) {
            return;
        }
        // Most hits that get here are in large families, and pass without the dearer X-drop.
        let (partner, cutoff) = (self.partner(cell), self.plan.gapless_cutoff);
        if partner.score >= cutoff || gapless_score(self.inputs, self.plan, cell) >= cutoff {
            self.keep(partner);
        }
    }

    #[inline(always)]
    fn partner(&self, cell: Cell) -> Partner {
        let (Inputs { query, target }, start) = (self.inputs, cell.slid(-(WORD as i64) / 2));
        let differences = query.bases().word_at(start.query).compare(target.bases().word_at(start.target));
        Partner { cell, score: self.plan.scheme.scores.of_word(differences) }
    }

    #[inline(always)]
    fn keep(&mut self, partner: Partner) {
        let (number, band) = (self.number(partner.cell), self.band(partner.cell));
        let window = &mut self.windows[number];
        let slot = *self.slots.entry((number as u32, band)).or_insert(window.partners.len() as u32);
        match window.partners.get_mut(slot as usize) {
            Some(known) => *known = partner,
            None => window.partners.push(partner),
        }
        window.is_crowded |= window.partners.len() > self.max_partners;
    }

    /// Empties the windows into `hits`.
    #[inline(always)]
    pub fn drain_into(&mut self, hits: &mut Hits) {
        let Self { inputs, plan, .. } = *self;
        let count = self.numbers.last().map_or(0, |&last| usize::from(last) + 1);
        for Window { offsets, partners, is_crowded } in &mut self.windows[..count] {
            let later = (0..partners.len()).filter(|&index| partners[index].cell.diagonal() > 0);
            if inputs.is_self_comparison()
                && let Some(nearest) =
                    later.min_by_key(|&index| (partners[index].cell.diagonal(), partners[index].cell))
                && is_next_copy(inputs.query, partners[nearest].cell)
            {
                hits.anchors.push(Anchor::new(
                    inputs,
                    plan,
                    partners.swap_remove(nearest).cell,
                    Reason::Tandem,
                ));
            }
            let reason = if std::mem::take(is_crowded) { Reason::Thinned } else { Reason::Rare };
            if reason == Reason::Thinned {
                hits.crowded.push(offsets.clone());
                if partners.len() > plan.partners {
                    partners.select_nth_unstable_by_key(plan.partners, |partner| {
                        (Reverse(partner.score), partner.cell)
                    });
                    partners.truncate(plan.partners);
                }
            }
            for partner in partners.drain(..) {
                hits.anchors.push(Anchor::new(inputs, plan, partner.cell, reason));
            }
        }
    }
}
