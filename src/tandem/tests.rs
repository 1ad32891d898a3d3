//! What the tests of the models share.

use std::ops::Range;

use super::{Options, Repeat, tandem};
use crate::run::{Progress, chunks};
use crate::sequence::Genome;

pub fn repeats(genome: &Genome, options: &Options, starts: Range<usize>) -> Vec<Repeat> {
    let (mut all, mut reported_to) = (Vec::new(), starts.start);
    let summary = tandem(genome, options, starts.clone(), &Progress::default(), |chunk, repeats| {
        assert_eq!(std::mem::replace(&mut reported_to, chunk.end), chunk.start);
        assert!(repeats.iter().all(|repeat| chunk.contains(&repeat.offsets.start)));
        all.extend_from_slice(repeats);
        Ok(())
    });
    assert_eq!((summary.unwrap().repeats, reported_to), (all.len(), starts.end));
    all
}

/// Searches each `part` bases in a run of their own.
pub fn in_parts(genome: &Genome, options: &Options, part: usize) -> Vec<Repeat> {
    chunks(genome.offsets(), part).into_iter().flat_map(|starts| repeats(genome, options, starts)).collect()
}
