//! What passes from one stage to the next, once the chunks' alignments are whole.

use std::ops::Range;

use crate::extend::Alignment;
use crate::sequence::Site;

pub struct Batch {
    pub alignments: Vec<Alignment>,
    /// Every alignment that starts before its end has now been passed on. A search that began partway
    /// along the query may have missed or cut some, but those all end before its start.
    pub settled: Range<Site>,
}

impl Batch {
    /// How far doubt reaches, if it `reached` so far and spreads over those of `alignments` that start
    /// before `doubtful_to`.
    pub fn reach(reached: Site, doubtful_to: Site, alignments: &[Alignment]) -> Site {
        let doubtful = alignments.iter().filter(|pair| pair.start.query < doubtful_to);
        doubtful.map(|pair| pair.end.query).fold(reached.max(doubtful_to), Site::max)
    }
}
