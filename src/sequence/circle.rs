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
