//! Microsatellites by period and by motif.

use std::collections::BTreeMap;

use super::{Options, Repeat, Tally, make_canonical};
use crate::sequence::Genome;

/// Of the repeats with periods up to 6, which are added in order.
#[derive(Default)]
pub struct Census {
    /// From period 1.
    pub by_period: [Tally; Options::MICROSATELLITE_PERIOD],
    /// By canonical motif.
    pub by_motif: BTreeMap<Vec<u8>, Tally>,
}

impl Census {
    pub fn add(&mut self, genome: &Genome, repeat: &Repeat) {
        if let Some(tally) = self.by_period.get_mut(repeat.period - 1) {
            tally.add(genome, &repeat.offsets);
            let mut motif = Vec::new();
            repeat.append_consensus(genome, &mut motif);
            make_canonical(&mut motif);
            self.by_motif.entry(motif).or_default().add(genome, &repeat.offsets);
        }
    }
}
