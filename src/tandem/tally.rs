//! Counting repeats, and the bases that they lie on.

use std::ops::Range;

use crate::sequence::Genome;

/// Of repeats that are added in the order of their starts. A base in several counts once.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub repeats: usize,
    pub bases: usize,
    covered_to: usize,
    /// The current circle, and what is covered of it. Its last repeats may reach its first.
    turn: Range<usize>,
    covered: Vec<Range<usize>>,
}

impl Tally {
    #[inline(always)]
    pub fn add(&mut self, genome: &Genome, offsets: &Range<usize>) {
        let fresh = offsets.start.max(self.covered_to)..offsets.end;
        self.repeats += 1;
        self.bases += fresh.len();
        self.covered_to = self.covered_to.max(offsets.end);
        if genome.is_unrolled() && !fresh.is_empty() {
            if !self.turn.contains(&offsets.start) {
                (self.turn, self.covered) = (genome.middle_turn_around(offsets.start), Vec::new());
            }
            self.bases -= self.covered_a_turn_before(&fresh);
            match self.covered.last_mut() {
                Some(last) if last.end == fresh.start => last.end = fresh.end,
                _ => self.covered.push(fresh),
            }
        }
    }

    fn covered_a_turn_before(&self, offsets: &Range<usize>) -> usize {
        let (start, end) = (offsets.start - self.turn.len(), offsets.end - self.turn.len());
        let earlier = self.covered.iter().take_while(|run| run.start < end);
        earlier.map(|run| run.end.min(end).saturating_sub(run.start.max(start))).sum()
    }
}
