//! Occurrences whose carriers rest on less than a passing call.

use super::Plan;
use super::occurrence::{FailedFilter, Occurrence};

#[derive(Clone, Copy, Debug, Default)]
pub struct Caveat {
    pub count: usize,
    /// The offset at which the first starts.
    pub first: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Caveats {
    /// On a record for which the VCF has no line.
    pub no_records: Caveat,
    /// Where a sample has a missing allele.
    pub missing_call: Caveat,
    /// Made or destroyed, on some haplotype, by a record that failed its FILTER.
    pub failed_filter: Caveat,
}

impl Caveats {
    pub(super) fn add(&mut self, occurrence: &Occurrence, plan: &Plan) {
        let Some(coverage) = &plan.population.coverage else { return };
        let offsets = &occurrence.offsets;
        let note = |caveat: &mut Caveat, applies: bool| {
            caveat.count += usize::from(applies);
            caveat.first = caveat.first.or(applies.then_some(offsets.start));
        };
        note(&mut self.failed_filter, occurrence.failed_filter != FailedFilter::Irrelevant);
        if occurrence.failed_filter != FailedFilter::Removes {
            note(
                &mut self.no_records,
                !coverage.records.contains(&plan.genome.record_around(offsets.start).start),
            );
            note(&mut self.missing_call, coverage.missing.free_after(offsets.start) < offsets.len());
        }
    }
}
