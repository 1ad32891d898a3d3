//! Unique matches, as `mummer -mum` has them: the text occurs once in the target, and once on that
//! strand of its record of the query. Within one input, it occurs at its two copies alone.
//!
//! Another occurrence of the text would lie in another match. So a match is unique if no other one
//! of its strand holds its stretch of the query, or its stretch of the target.

use std::cmp::Reverse;
use std::ops::Range;

use anyhow::Result;

use super::{Match, Report};
use crate::sequence::{Inputs, Intervals, Site};

pub struct UniqueFilter<'a> {
    inputs: Inputs<'a>,
    starts: &'a Intervals,
    /// The offsets within which the query's copy must be unique.
    current: Range<usize>,
    /// For each strand, by the query's stretch.
    outermost: [Outermost; 2],
}

impl<'a> UniqueFilter<'a> {
    pub fn new(inputs: Inputs<'a>, starts: &'a Intervals) -> Self {
        Self { inputs, starts, current: 0..0, outermost: Default::default() }
    }

    /// The starts of all matches that bear on the wanted ones.
    pub fn scope(&self) -> Intervals {
        let mut scope = Intervals::default();
        for starts in self.starts.iter() {
            scope.push(self.scope_around(starts.start).start..self.scope_around(starts.end - 1).end);
        }
        scope
    }

    fn scope_around(&self, offset: usize) -> Range<usize> {
        let query = self.inputs.query;
        if self.inputs.is_self_comparison() { query.offsets() } else { query.record_around(offset) }
    }

    /// Takes the matches in order.
    pub fn add(&mut self, matches: &[Match], report: Report) -> Result<()> {
        for &found in matches {
            if !self.current.contains(&found.query.offset()) {
                self.flush(report)?;
                self.current = self.scope_around(found.query.offset());
            }
            self.outermost[found.start().strand() as usize].add(found, |found| found.query);
        }
        Ok(())
    }

    pub fn flush(&mut self, report: Report) -> Result<()> {
        let mut unique = Vec::new();
        for Outermost { mut kept, .. } in std::mem::take(&mut self.outermost) {
            kept.sort_unstable_by_key(|found| (found.target, Reverse(found.length)));
            let mut in_target = Outermost::default();
            kept.into_iter().for_each(|found| in_target.add(found, |found| found.target));
            unique.append(&mut in_target.kept);
        }
        unique.retain(|found| self.starts.free_after(found.query.offset()) == 0);
        unique.retain(|found| !(self.inputs.is_self_comparison() && found.is_mirror_image()));
        unique.sort_unstable();
        report(&unique)
    }
}

/// Keeps the matches whose stretch on one side lies in no other's.
#[derive(Default)]
pub struct Outermost {
    pub kept: Vec<Match>,
    furthest_end: Option<Site>,
}

impl Outermost {
    /// Takes the matches in the order of their `start`.
    pub fn add(&mut self, found: Match, start: impl Fn(&Match) -> Site) {
        self.kept.pop_if(|last| start(last) == start(&found) && last.length <= found.length);
        let end = Some(start(&found) + found.length);
        if end > self.furthest_end {
            self.kept.push(found);
            self.furthest_end = end;
        }
    }
}
