//! Matches between circles.
//!
//! A match goes on round both circles until a mismatch ends it. One that is longer than the shorter
//! circle is reported a turn at a time, from its start. One that nothing ends, as between two
//! rotations of a plasmid, is cut at each origin of the shorter circle.
//!
//! The search of the unrolled records gives each match that starts in the middle turns. A match that
//! crosses the query's origin also shows at the very start of the query's record.

use std::cmp::Reverse;

use anyhow::Result;
use rayon::prelude::*;

use super::unique::Outermost;
use super::{Diagonal, Match, Options, Report};
use crate::sequence::{Genome, Inputs, Intervals, Site};

/// The length of a match that nothing ends. Sites can be added to it.
const ENDLESS: i64 = i64::MAX / 2;

/// A match, from where it starts or enters a turn of the query.
#[derive(Clone, Copy)]
struct Passage {
    rest: Match,
    /// Its columns before that. If it is endless, those since it was last cut.
    behind: i64,
}

/// Turns the matches of unrolled records into lines.
pub struct Circles<'a> {
    inputs: Inputs<'a>,
    options: Options,
    starts: &'a Intervals,
    /// Lines that start further on than the search has come; or with `unique`, the matches to judge.
    held: Vec<Match>,
}

impl<'a> Circles<'a> {
    pub fn new(inputs: Inputs<'a>, options: Options, starts: &'a Intervals) -> Self {
        Self { inputs, options, starts, held: Vec::new() }
    }

    /// The starts, in the unrolled records, of all matches that bear on the wanted lines.
    pub fn scope(&self) -> Intervals {
        let query = self.inputs.query;
        let needs_all = self.options.unique && self.inputs.is_self_comparison();
        let mut scope = Intervals::default();
        for ((_, record), turn) in query.records().zip(query.middle_turns()) {
            if !turn.is_empty() && (needs_all || self.starts.within(turn.clone()).next().is_some()) {
                scope.push(record.start..record.start + 1);
                scope.push(turn);
            }
        }
        scope
    }

    /// Takes the matches of the unrolled records in order.
    pub fn add(&mut self, unrolled: &[Match], report: Report) -> Result<()> {
        let Some(last) = unrolled.last() else { return Ok(()) };
        let passages = unrolled.par_iter().filter_map(|&found| self.passage(found));
        let mut new: Vec<Match> = if self.options.unique {
            let is_whole = |passage: &Passage| passage.behind == 0 || passage.rest.length == ENDLESS;
            passages.filter(is_whole).map(|passage| passage.rest).collect()
        } else {
            passages.flat_map_iter(|passage| self.lines_within_turn(passage)).collect()
        };
        self.held.append(&mut new);
        match (self.options.unique, self.inputs.is_self_comparison()) {
            (false, _) => self.release(last.query, report),
            (true, false) => {
                self.release(Site::at(self.inputs.query.record_around(last.query.offset()).start), report)
            }
            (true, true) => Ok(()),
        }
    }

    /// Reports all that starts before `horizon`.
    pub fn release(&mut self, horizon: Site, report: Report) -> Result<()> {
        let mut lines: Vec<Match> = self.held.extract_if(.., |found| found.query < horizon).collect();
        if self.options.unique {
            let whole = |rest: Match| self.lines(Passage { rest, behind: 0 }, rest.length);
            lines = self.unique(lines).into_iter().flat_map(whole).collect();
        }
        lines.retain(|line| self.starts.free_after(line.query.offset()) == 0);
        lines.par_sort_unstable();
        report(&lines)
    }

    /// `None` for the images that a match has in other turns.
    fn passage(&self, found: Match) -> Option<Passage> {
        let diagonal = Diagonal::through(self.inputs, found.start());
        let (start, turn) = (diagonal.cell(0), diagonal.turn());
        let is_itself = self.inputs.is_self_comparison() && start.query == start.target;
        if start.target != found.target || is_itself || turn < self.options.min_length as i64 {
            return None;
        }
        let (crosses_origin, is_long) = (start.query != found.query, found.length >= turn);
        let are_as_long = diagonal.record_lengths() == [turn; 2];
        let end = match (is_long, are_as_long) {
            (false, _) => Some(found.length),
            (true, true) => None,
            (true, false) => diagonal.mismatches(turn).next(),
        };
        let behind = match end {
            None => diagonal.past_origin(0),
            Some(_) if !crosses_origin => 0,
            // It is one line, which starts before the origin.
            Some(_) if are_as_long => return None,
            Some(_) => diagonal.backwards().mismatches(0).next().filter(|&behind| behind > 0)?,
        };
        Some(Passage { rest: diagonal.stretch(0..end.unwrap_or(ENDLESS)), behind })
    }

    fn lines_within_turn(&self, passage: Passage) -> impl Iterator<Item = Match> {
        let turn = self.inputs.query.middle_turn_around(passage.rest.query.offset());
        self.lines(passage, passage.rest.length.min(Site::at(turn.end) - passage.rest.query))
    }

    /// The lines that start in the first `columns` of a passage.
    fn lines(&self, Passage { rest, behind }: Passage, columns: i64) -> impl Iterator<Item = Match> {
        let diagonal = Diagonal::through(self.inputs, rest.start());
        let turn = diagonal.turn();
        ((-behind).rem_euclid(turn)..columns).step_by(turn as usize).filter_map(move |start| {
            let line = start..rest.length.min(start + turn);
            let is_mirror_image = self.inputs.is_self_comparison() && diagonal.is_mirror_image(line.clone());
            Some(diagonal.stretch(line))
                .filter(|line| line.length >= self.options.min_length as i64 && !is_mirror_image)
        })
    }

    /// Those of `matches` whose text occurs once, as it is read round the circles. `matches` are all
    /// that some records of the query have.
    fn unique(&self, mut matches: Vec<Match>) -> Vec<Match> {
        let Inputs { query, target } = self.inputs;
        let scope = |found: &Match| {
            let record =
                (!self.inputs.is_self_comparison()).then(|| query.record_around(found.query.offset()));
            (record.map(|record| record.start), found.start().strand())
        };
        matches.par_sort_by_cached_key(scope);
        let mut unique = Vec::new();
        for rivals in matches.chunk_by(|a, b| scope(a) == scope(b)) {
            let in_query = outermost(rivals.to_vec(), query, |found| &mut found.query);
            unique.append(&mut outermost(in_query, target, |found| &mut found.target));
        }
        // The longer of two circles that match without end has the text at each turn of the shorter.
        unique.retain_mut(|found| {
            let [length, other] = Diagonal::through(self.inputs, found.start()).record_lengths();
            if found.length == ENDLESS && length == other {
                found.length = length;
            }
            found.length != ENDLESS
        });
        unique
    }
}

/// The matches whose stretch of `genome` lies in no other's, whether or not across the origin.
fn outermost(mut matches: Vec<Match>, genome: &Genome, site: fn(&mut Match) -> &mut Site) -> Vec<Match> {
    let start = |found: &Match| *site(&mut { *found });
    let offset = |found: &Match| start(found).next_base();
    let turn = |found: &Match| genome.middle_turn_around(offset(found));
    matches.sort_unstable_by_key(|found| (start(found), Reverse(found.length)));
    let mut kept = Vec::new();
    for circle in matches.chunk_by(|a, b| turn(a) == turn(b)) {
        let (turn, mut outermost) = (turn(&circle[0]), Outermost::default());
        for mut image in circle.iter().copied() {
            *site(&mut image) -= turn.len() as i64;
            outermost.add(image, start);
        }
        circle.iter().for_each(|&found| outermost.add(found, start));
        kept.extend(outermost.kept.into_iter().filter(|found| turn.contains(&offset(found))));
    }
    kept
}
