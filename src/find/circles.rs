//! `--circular`: alignments that go on across the origin.
//!
//! Seeds lie in the middle turn of each unrolled record, and extensions may leave it. The two sides of an
//! origin thus give parts of one alignment, in different turns. So every alignment is repeated in every turn
//! of both records. There the parts meet, and the later stages see the circle as one more straight record.

use std::ops::Range;

use super::backlog::sort;
use super::batch::Batch;
use crate::extend::{Alignment, Cell, Scores};
use crate::sequence::{Genome, Inputs, Site, sites_of};

pub struct Circles<'a> {
    inputs: Inputs<'a>,
    scores: Scores,
    /// Of a record of the query that is not yet finished.
    waiting: Vec<Alignment>,
}

/// The middle turns of an alignment's two records, as sites of its strands.
#[derive(Clone, Copy)]
struct Turns {
    start: Cell,
    end: Cell,
}

impl Turns {
    fn of(inputs: Inputs, pair: &Alignment) -> Self {
        let sites = |genome: &Genome, site: Site| {
            let Range { start, end } =
                Site::around(genome.middle_turn_around(site.next_base()), site.strand());
            [start, end]
        };
        let (query, target) =
            (sites(inputs.query, pair.start.query), sites(inputs.target, pair.start.target));
        Self {
            start: Cell { query: query[0], target: target[0] },
            end: Cell { query: query[1], target: target[1] },
        }
    }

    fn lengths(self) -> [i64; 2] {
        [self.end.query - self.start.query, self.end.target - self.start.target]
    }

    /// `cell`, so many turns on in the query and in the target.
    fn moved(self, cell: Cell, [in_query, in_target]: [i64; 2]) -> Cell {
        let [query, target] = self.lengths();
        Cell { query: cell.query + in_query * query, target: cell.target + in_target * target }
    }

    fn hold(self, pair: &Alignment) -> bool {
        let precedes = |a: Cell, b: Cell| a.query <= b.query && a.target <= b.target;
        precedes(self.start, pair.start) && precedes(pair.end, self.end)
    }
}

impl<'a> Circles<'a> {
    pub fn new(inputs: Inputs<'a>, scores: Scores) -> Self {
        Self { inputs, scores, waiting: Vec::new() }
    }

    /// Takes and gives alignments in order.
    pub fn repeat_in_every_turn(&mut self, mut batch: Batch) -> Batch {
        let query = self.inputs.query;
        if !query.is_unrolled() {
            return batch;
        }
        let record = |site: Site| match sites_of(query.offsets()).contains(&site) {
            true => sites_of(query.record_around(site.offset())),
            false => site..site,
        };
        let settled = record(batch.settled.start).end..record(batch.settled.end).start;
        self.waiting.append(&mut batch.alignments);
        let due = self.waiting.partition_point(|pair| pair.start.query < settled.end);
        let (mut alignments, mut crossing) = (Vec::new(), Vec::new());
        for pair in self.waiting.drain(..due).collect::<Vec<_>>() {
            let images =
                if Turns::of(self.inputs, &pair).hold(&pair) { &mut alignments } else { &mut crossing };
            self.add_images(&pair, images);
            if self.is_within_one_record(&pair) {
                self.add_images(&pair.mirrored(&self.scores), images);
            }
        }
        alignments.extend(self.joined(crossing));
        sort(&mut alignments);
        Batch { alignments, settled }
    }

    fn is_within_one_record(&self, pair: &Alignment) -> bool {
        let record = self.inputs.query.record_around(pair.start.query.offset());
        self.inputs.is_self_comparison() && record.contains(&pair.start.target_offset())
    }

    fn add_images(&self, pair: &Alignment, images: &mut Vec<Alignment>) {
        let (turns, is_within_one_record) = (Turns::of(self.inputs, pair), self.is_within_one_record(pair));
        let (first, last) = (turns.moved(turns.start, [-1; 2]), turns.moved(turns.end, [1; 2]));
        for shift in (-2..=2).flat_map(|in_query| (-2..=2).map(move |in_target| [in_query, in_target])) {
            let back = |corner: Cell| turns.moved(corner, shift.map(|turns| -turns));
            let Some(part) = pair.between(back(first), back(last), &self.scores) else { continue };
            let image = Alignment {
                start: turns.moved(part.start, shift),
                end: turns.moved(part.end, shift),
                ..part
            };
            if !is_within_one_record || is_next_after_query(&image, turns.lengths()[0] as usize) {
                images.push(image);
            }
        }
    }

    /// Makes one of those that share a match.
    fn joined(&self, mut parts: Vec<Alignment>) -> Vec<Alignment> {
        sort(&mut parts);
        let (mut whole, mut open): (Vec<Alignment>, Vec<Alignment>) = Default::default();
        for part in parts {
            whole.extend(open.extract_if(.., |earlier| earlier.end.query <= part.start.query));
            match open.iter_mut().find_map(|earlier| Some((earlier.meeting(&part)?, earlier))) {
                Some((meeting, earlier)) => earlier.join(part, meeting, &self.scores),
                None => open.push(part),
            }
        }
        whole.append(&mut open);
        whole
    }

    /// Keeps the images whose target starts in its middle turn. One that goes right round the shorter
    /// circle has no start, and is cut at that circle's origin.
    pub fn cut_to_one_turn(&self, batch: Batch) -> Batch {
        if !self.inputs.query.is_unrolled() {
            return batch;
        }
        let cut = |pair: Alignment| {
            let turns = Turns::of(self.inputs, &pair);
            let ([query, target], Alignment { start, end, counts, .. }) = (turns.lengths(), &pair);
            let [from, to] = match query <= target {
                true if counts.query_bases > query => {
                    [Cell { query: turns.start.query, ..*start }, Cell { query: turns.end.query, ..*end }]
                }
                false if counts.target_bases > target => {
                    [Cell { target: turns.start.target, ..*start }, Cell { target: turns.end.target, ..*end }]
                }
                _ => [*start, *end],
            };
            let pair = pair.between(from, to, &self.scores)?;
            let pair = pair.between(pair.start, turns.moved(pair.start, [1; 2]), &self.scores)?;
            starts_in_middle_turn(self.inputs.target, pair.target_offsets()).then_some(pair)
        };
        Batch { alignments: batch.alignments.into_iter().filter_map(cut).collect(), ..batch }
    }
}

/// Whether the target's copy is the first of its images after the query's. Others would chain a hairpin
/// with its own mirror image.
fn is_next_after_query(image: &Alignment, circumference: usize) -> bool {
    let first_partner = image.start.target_offset();
    image.query_offsets().start < image.target_offsets().start
        && first_partner < image.start.query.offset() + circumference
}

/// Always, in a record that is no circle.
pub fn starts_in_middle_turn(genome: &Genome, offsets: Range<usize>) -> bool {
    !genome.is_unrolled() || genome.middle_turn_around(offsets.start).contains(&offsets.start)
}
