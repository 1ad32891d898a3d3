//! What a plot claims: that two stretches have one identity throughout.

use std::ops::Range;

use crate::extend::Cell;
use crate::sequence::Strand;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Direct,
    Inverted,
    Tandem,
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["direct", "inverted", "tandem"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    /// Offsets.
    pub a: Range<usize>,
    pub b: Range<usize>,
    pub strand: Strand,
    /// Percent.
    pub identity: f64,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// The two stretches align from end to end, along these straight pieces. A is the query.
    Line(Vec<Range<Cell>>),
    /// Within arrays, any part of one stretch aligns with any part of the other.
    Rectangle,
}

impl Segment {
    pub fn kind(&self) -> Kind {
        match (self.strand, &self.form) {
            (Strand::Reverse, _) => Kind::Inverted,
            (Strand::Forward, Form::Line(_)) => Kind::Direct,
            (Strand::Forward, Form::Rectangle) => Kind::Tandem,
        }
    }
}
