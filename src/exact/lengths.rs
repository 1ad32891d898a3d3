//! The length of a match, without walking all of it where it is periodic.
//!
//! A perfect array of n bases has a match for every multiple of its period, and walking each would
//! take n² steps. But if two sides agree for one period, they agree until either stops being
//! periodic, and those two places need finding only once.

use std::collections::BTreeMap;

use crate::extend::{Cell, common_length};
use crate::sequence::{Inputs, Packed, Site, WORD};

/// Bases walked before a period is first looked for.
const PLAIN_WALK: usize = 512;

/// Stretches that each side remembers. Forgetting costs only time.
const MAX_REMEMBERED: usize = 1 << 14;

pub struct Lengths<'a> {
    query: Side<'a>,
    target: Side<'a>,
}

impl<'a> Lengths<'a> {
    pub fn new(inputs: Inputs<'a>) -> Self {
        let side = |bases: &'a Packed| Side { bases, periodic: BTreeMap::new() };
        Self { query: side(inputs.query.bases()), target: side(inputs.target.bases()) }
    }

    /// How many bases agree from `start` on, before either side reaches its site in `ends`.
    #[inline(always)]
    pub fn matching(&mut self, start: Cell, ends: Cell) -> usize {
        let length = self.walk(start, ends, PLAIN_WALK);
        if length < PLAIN_WALK { length } else { self.leap_and_walk(start, ends) }
    }

    #[inline(always)]
    fn walk(&self, from: Cell, ends: Cell, most: usize) -> usize {
        let room = (ends.query - from.query).min(ends.target - from.target) as usize;
        common_length(self.query.bases, from.query, self.target.bases, from.target, room.min(most))
    }

    /// Each round doubles the length at least, and looks for a period for as long as it walks.
    fn leap_and_walk(&mut self, start: Cell, ends: Cell) -> usize {
        let mut length = PLAIN_WALK;
        loop {
            length += self.leap(start.slid(length as i64), ends, length).unwrap_or(0);
            let walked = self.walk(start.slid(length as i64), ends, length);
            if walked < length {
                return length + walked;
            }
            length += walked;
        }
    }

    /// Bases after `cell` that a period shows to agree, given that `matched` before it do.
    fn leap(&mut self, cell: Cell, ends: Cell, matched: usize) -> Option<usize> {
        let (bases, last) = (self.query.bases, cell.query.offset() - WORD);
        let mut periods =
            (1..=matched / WORD).filter(|&period| bases.word(last - period) == bases.word(last));
        periods.find_map(|period| {
            let in_query = self.query.periodic_length(cell.query, period, ends.query)?;
            Some(in_query.min(self.target.periodic_length(cell.target, period, ends.target)?))
        })
    }
}

struct Side<'a> {
    bases: &'a Packed,
    /// The ends of periodic stretches, by their period and start.
    periodic: BTreeMap<(usize, Site), Site>,
}

impl Side<'_> {
    /// How many bases from `site` to `end` equal those a period before, if that is worth a leap.
    fn periodic_length(&mut self, site: Site, period: usize, end: Site) -> Option<usize> {
        if let Some((_, &known_end)) = self.periodic.range((period, Site::MIN)..=(period, site)).next_back()
            && site < known_end
        {
            return Some(site.bases_to(known_end));
        }
        // The walk need only reach the next stretch that is known.
        let ahead = self
            .periodic
            .range((period, site)..(period, end.max(site)))
            .next()
            .map(|(&key, &end)| (key, end));
        let stop = ahead.map_or(end, |((_, start), _)| start);
        let mut reached =
            site.ahead(common_length(self.bases, site, self.bases, site.back(period), site.bases_to(stop)));
        if let Some((key, known_end)) = ahead.filter(|_| reached == stop) {
            self.periodic.remove(&key);
            reached = known_end;
        }
        let length = Some(site.bases_to(reached)).filter(|&length| length >= PLAIN_WALK)?;
        if self.periodic.len() == MAX_REMEMBERED {
            self.periodic.clear();
        }
        self.periodic.insert((period, site), reached);
        Some(length)
    }
}
