//! Islands on circles, where one may be longer than a turn, or close on itself and have no first run.
//!
//! Every choice here follows from the letters and not from the origins, so that a rotation of the
//! input gives the same lines.

use std::cmp::Ordering;
use std::ops::Range;

use super::columns::Columns;
use super::islands::Islands;
use crate::exact::{Diagonal, Match};
use crate::extend::Alignment;
use crate::sequence::Strand;

enum Island {
    Open(Range<i64>),
    /// It meets itself after this many columns.
    Closed(i64),
}

impl Islands<'_> {
    pub(super) fn lines_on_circles(&self, diagonal: &Diagonal, run: Match) -> Vec<Alignment> {
        match diagonal.backwards().mismatches(0).next() {
            Some(0) => {}
            None if run.length >= self.plan.bounds.min_length as i64 => {
                return vec![self.alignment(diagonal, 0..run.length)];
            }
            // Among these are the later turns of a long run.
            _ => return Vec::new(),
        }
        let mut lines = self.lines_from(diagonal, run);
        // `exact` gives a run or its mirror image, and either may be the one that reports.
        if diagonal.is_within_one_record() && !diagonal.is_own_mirror_image(0..run.length) {
            let image = diagonal.mirror_image(0..run.length);
            lines.append(&mut self.lines_from(&Diagonal::through(self.inputs, image.start()), image));
        }
        lines
    }

    fn lines_from(&self, diagonal: &Diagonal, run: Match) -> Vec<Alignment> {
        let lines = match self.island_of(diagonal, run) {
            Some(island) if self.yields_to_mirror_image(diagonal, &island) => Vec::new(),
            Some(Island::Open(island)) => self.select_within_turns(diagonal, island),
            Some(Island::Closed(length)) => self.select_all_round(diagonal, length),
            None => Vec::new(),
        };
        lines.into_iter().map(|line| self.alignment(diagonal, line)).collect()
    }

    /// The island that `run` reports. A closed one is reported by its run with the lowest cell.
    fn island_of(&self, diagonal: &Diagonal, run: Match) -> Option<Island> {
        let mut last_met = None;
        let before = self.walk(&diagonal.backwards(), 0, |columns_back| {
            let order = diagonal.cell(-columns_back).cmp(&run.start());
            last_met = Some((order, columns_back));
            order.is_gt()
        });
        match last_met {
            None => Some(Island::Open(-before?..self.walk(diagonal, run.length, |_| true)?)),
            Some((Ordering::Equal, length)) => Some(Island::Closed(length)),
            Some(_) => None,
        }
    }

    /// Within one circle an island is found from both its copies, and only one may report it.
    fn yields_to_mirror_image(&self, diagonal: &Diagonal, island: &Island) -> bool {
        match (island, diagonal.cell(0).strand()) {
            _ if !diagonal.is_within_one_record() => false,
            (Island::Open(_), Strand::Forward) => diagonal.is_mirror_image(0..1),
            (&Island::Closed(length), _) => diagonal.is_mirror_image(0..length),
            // The two are read in opposite directions, which may break a tie between lines differently.
            (Island::Open(island), Strand::Reverse) => {
                let text = |Match { query, length, .. }: Match| {
                    (self.inputs.query.letters(query..query + length.min(diagonal.turn())), query)
                };
                text(diagonal.mirror_image(island.clone())) < text(diagonal.stretch(island.clone()))
            }
        }
    }

    /// A line of over a turn gives way to shorter ones.
    fn select_within_turns(&self, diagonal: &Diagonal, island: Range<i64>) -> Vec<Range<i64>> {
        let is_too_long = |line: &Range<i64>| line.end - line.start > diagonal.turn();
        let (mut too_long, mut lines): (Vec<_>, Vec<_>) =
            self.plan.select(diagonal, island.clone()).into_iter().partition(is_too_long);
        if too_long.is_empty() {
            return lines;
        }
        let columns = Columns::read(diagonal, &island, self.plan.bounds);
        let fill = |stretch: Range<i64>| {
            let first_from = |start: i64| {
                columns
                    .longest_pairs(start..stretch.end, diagonal.turn())
                    .next()
                    .map(|pair| columns.trimmed(pair))
            };
            std::iter::successors(first_from(stretch.start), |line| first_from(line.end)).collect::<Vec<_>>()
        };
        too_long.sort_by_key(|line| line.start);
        let mut reached = island.start;
        for line in too_long {
            let pieces = fill(reached.max(line.start)..line.end);
            reached = pieces.last().map_or(reached, |piece| piece.end);
            lines.extend(pieces);
        }
        // Pairs that overlapped a long line need not overlap any of its pieces.
        lines.sort_by_key(|line| line.start);
        let mut reached = island.start;
        for line in lines.clone() {
            lines.extend(fill(reached..line.start));
            reached = reached.max(line.end);
        }
        lines.extend(fill(reached..island.end));
        lines
    }

    /// The pair with the most matches opens a closed island.
    fn select_all_round(&self, diagonal: &Diagonal, length: i64) -> Vec<Range<i64>> {
        let (twice_round, turn) = (0..2 * length + diagonal.turn(), diagonal.turn());
        let columns = Columns::read(diagonal, &twice_round, self.plan.bounds);
        if length == turn && columns.is_pair(&(0..turn)) {
            let origin = -diagonal.past_origin(0);
            return Vec::from([Range { start: origin, end: origin + turn }]);
        }
        let pattern = |&Range { start, .. }: &Range<i64>| {
            columns.mismatches_in(&(start..start + length)).iter().map(move |column| column - start)
        };
        let pairs = columns.longest_pairs(twice_round, turn).take_while(|pair| pair.start < length);
        let best = pairs.map(|pair| columns.trimmed(pair)).max_by(|a, b| {
            columns.matches_in(a).cmp(&columns.matches_in(b)).then_with(|| pattern(a).cmp(pattern(b)))
        });
        let Some(best) = best else { return Vec::new() };
        let mut lines = self.select_within_turns(diagonal, best.end..best.start + length);
        lines.push(best);
        lines
    }
}
