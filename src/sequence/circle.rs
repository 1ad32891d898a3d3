//! `--circular`: records as circles.
//!
//! An *unrolled* genome has each record three times in a row. A result counts if it starts in the
//! middle *turn*, so a search can look a whole turn back and a whole turn ahead with no special case.

use std::ops::Range;

use super::{Genome, GenomeBuilder};

pub const TURNS: usize = 3;

impl Genome {
    pub fn unrolled(&self) -> Self {
        let mut builder = GenomeBuilder::default();
        for segment in &self.segments {
            builder.start_record(self.name(segment));
            (0..TURNS).for_each(|_| builder.push_from(self, segment.offsets.clone()));
        }
        let mut genome = builder.finish();
        genome.segments.iter_mut().for_each(|segment| segment.record_length /= TURNS);
        Self { is_unrolled: true, ..genome }
    }

    pub fn is_unrolled(&self) -> bool {
        self.is_unrolled
    }

    /// How many times each base of the input is stored.
    pub fn turns(&self) -> usize {
        if self.is_unrolled { TURNS } else { 1 }
    }

    /// The middle turn of the record that holds `offset`; all of it, if it is no circle.
    pub fn middle_turn_around(&self, offset: usize) -> Range<usize> {
        self.middle_turn(self.record_around(offset))
    }

    /// The middle turn of every record.
    pub fn middle_turns(&self) -> impl Iterator<Item = Range<usize>> {
        self.records().map(|(_, offsets)| self.middle_turn(offsets))
    }

    /// Where the results start that start at `offsets` of the input, from which this may be unrolled. Ranges
    /// that tile the input give ranges that tile this: a record's first base brings its first turn along.
    pub fn starts_for(&self, offsets: Range<usize>) -> Range<usize> {
        let (all, turns) = (self.offsets(), self.turns());
        let moved = |offset: usize| {
            let stretched = all.start + (offset - all.start) * turns;
            if stretched >= all.end {
                return all.end;
            }
            let record = self.record_around(stretched);
            match (stretched - record.start) / turns {
                0 => record.start,
                position => self.middle_turn(record).start + position,
            }
        };
        moved(offsets.start)..moved(offsets.end)
    }

    fn middle_turn(&self, record: Range<usize>) -> Range<usize> {
        let turn = if self.is_unrolled { record.len() / TURNS } else { 0 };
        record.start + turn..record.end - turn
    }
}

#[cfg(test)]
mod tests {
    use crate::sequence::Site;
    use crate::testing::genome;

    #[test]
    fn offsets_of_the_input_go_to_the_middle_turns() {
        let input = genome(&["GGG", "", "ACGTA"]);
        let (circles, first) = (input.unrolled(), input.offsets().start);
        let starts = |from: usize, to: usize| circles.starts_for(first + from..first + to);
        assert_eq!(
            [starts(0, 2), starts(2, 3), starts(3, 7), starts(7, 8)],
            [0..5, 5..9, 9..18, 18..24].map(|range| first + range.start..first + range.end)
        );
        assert_eq!(input.starts_for(first + 2..first + 7), first + 2..first + 7);
    }

    #[test]
    fn a_stretch_across_the_origin_ends_beyond_the_length() {
        let circles = genome(&["GGG", "", "ACgtN"]).unrolled();
        let turn = circles.middle_turns().last().unwrap();
        assert_eq!(turn, circles.middle_turn_around(turn.start - 1));
        for start in [turn.start - 2, turn.end - 2] {
            let span = circles.span(start..start + 4);
            assert_eq!((span.start.zero_based(), span.end.zero_based(), span.record_length), (3, 7, 5));
            assert_eq!(circles.letters(Site::at(start)..Site::at(start) + 4), b"tNAC");
        }
    }
}
