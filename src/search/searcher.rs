//! Searching one chunk: the filter proposes starts, and each is then judged exactly.

use std::ops::Range;

use anyhow::Result;

use super::filter::{Candidate, Filter, Text};
use super::occurrence::{Carriers, FailedFilter, Occurrence};
use super::pattern::{OrientedPattern, Pattern};
use super::unfiltered::Unfiltered;
use super::walk::{Walk, Workspace};
use crate::population::{GenotypeWindow, Population, PresenceWindow, Sweep};
use crate::sequence::{Genome, Intervals, Strand, Strands};

/// The filter's copy of a chunk stays in the second-level cache.
const CHUNK: usize = 1 << 17;

/// What each of a chunk's detours, candidates and occurrences may take in all.
const CHUNK_BYTES: usize = 4 << 20;

/// What to look for and where, prepared once for all threads.
pub struct Plan<'a> {
    pub genome: &'a Genome,
    pub population: &'a Population,
    pub patterns: &'a [Pattern],
    /// An occurrence lies within one of these. On a circle it need only start there.
    pub regions: Intervals,
    pub skip_lowercase: bool,
    pub(super) chunk: usize,
    pub(super) chunk_bytes: usize,
    pub(super) max_mismatches: usize,
    pub(super) oriented_patterns: Vec<OrientedPattern>,
    pub(super) filter: Filter,
    /// What proposes the starts in place of the filter.
    unfiltered: Option<Unfiltered>,
}

impl<'a> Plan<'a> {
    /// A plan for the whole genome.
    pub fn new(
        genome: &'a Genome,
        population: &'a Population,
        patterns: &'a [Pattern],
        max_mismatches: usize,
        strands: Strands,
    ) -> Self {
        let mut oriented_patterns = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            let wanted =
                [Strand::Forward, Strand::Reverse].into_iter().filter(|&strand| strands.include(strand));
            oriented_patterns.extend(wanted.map(|strand| OrientedPattern::new(index, pattern, strand)));
        }
        Self {
            genome,
            population,
            patterns,
            regions: if genome.is_unrolled() {
                genome.middle_turns().collect()
            } else {
                Intervals::of(genome.offsets())
            },
            skip_lowercase: false,
            chunk: CHUNK,
            chunk_bytes: CHUNK_BYTES,
            max_mismatches,
            filter: Filter::new(&oriented_patterns, max_mismatches),
            unfiltered: None,
            oriented_patterns,
        }
    }

    /// Has the paper's on-line scan read all of the reference, which gives the same occurrences.
    pub fn drop_filter(&mut self) {
        self.unfiltered = Some(Unfiltered::new(&self.oriented_patterns, self.max_mismatches));
    }

    /// From the first offset of the record that holds `start`, to where an occurrence from there must
    /// end: with the record, or on a circle after one turn.
    pub(super) fn room(&self, start: usize) -> Range<usize> {
        let record = self.genome.record_around(start);
        record.start..record.end.min(start + record.len() / self.genome.turns())
    }
}

/// One thread's buffers.
pub struct Searcher<'a> {
    plan: &'a Plan<'a>,
    text: Text,
    workspace: Workspace<'a>,
}

impl<'a> Searcher<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let workspace = Workspace {
            sweep: Sweep::new(plan.population),
            genotypes: GenotypeWindow::new(plan.population),
            presence: PresenceWindow::new(&plan.population.roster),
        };
        Self { plan, text: Text::default(), workspace }
    }

    /// The occurrences that start in `chunk`, or `None` if they are too many to hold at once.
    pub fn search(&mut self, chunk: &Range<usize>) -> Result<Option<Vec<Occurrence>>> {
        let plan = self.plan;
        let limit = if chunk.len() > 1 { plan.chunk_bytes } else { usize::MAX };
        let (mut found, mut bytes) = (Vec::new(), 0);
        self.workspace.sweep = Sweep::new(plan.population);
        for starts in plan.regions.within(chunk.clone()) {
            let region_end = plan.regions.within(starts.start..usize::MAX).next().map_or(0, |run| run.end);
            let Some(candidates) = self.candidates(starts, limit)? else { return Ok(None) };
            for candidate in candidates {
                if plan.skip_lowercase && plan.genome.lowercase().free_after(candidate.start.offset) == 0 {
                    continue;
                }
                self.judge(candidate, |occurrence| {
                    if occurrence.offsets.end <= region_end || plan.genome.is_unrolled() {
                        bytes += occurrence.bytes();
                        found.push(occurrence);
                    }
                })?;
                if bytes > limit {
                    return Ok(None);
                }
            }
        }
        Ok(Some(found))
    }

    /// In order, or `None` if they would take more than `bytes`.
    fn candidates(&mut self, starts: Range<usize>, bytes: usize) -> Result<Option<Vec<Candidate>>> {
        let plan = self.plan;
        if let Some(unfiltered) = &plan.unfiltered {
            return Ok(unfiltered.candidates(plan, starts, bytes));
        }
        let fits = self.text.fill(plan, starts, bytes, &mut self.workspace.genotypes)?;
        Ok(fits.then(|| plan.filter.candidates(&mut self.text, bytes)).flatten())
    }

    fn judge(
        &mut self,
        Candidate { start, oriented }: Candidate,
        found: impl FnMut(Occurrence),
    ) -> Result<()> {
        let (plan, oriented) = (self.plan, &self.plan.oriented_patterns[oriented]);
        let (offsets, room) = (start.offset..start.offset + oriented.sets.len(), plan.room(start.offset));
        if start.inserted.is_none()
            && offsets.end <= room.end
            && plan.population.around(offsets.clone()).is_empty()
        {
            self.compare_with_reference(oriented, room.start, offsets).into_iter().for_each(found);
            return Ok(());
        }
        let mut walk = Walk::new(plan, oriented, start);
        let mut occurrences = walk.run(&mut self.workspace)?;
        if walk.met_failed_filter {
            walk = Walk::new(plan, oriented, start);
            walk.is_pass_only = true;
            let has_samples = !plan.population.roster.samples.is_empty();
            mark_changes(&mut occurrences, walk.run(&mut self.workspace)?, has_samples);
        }
        occurrences.into_iter().for_each(found);
        Ok(())
    }

    fn compare_with_reference(
        &mut self,
        oriented: &OrientedPattern,
        record: usize,
        offsets: Range<usize>,
    ) -> Option<Occurrence> {
        let genome = self.plan.genome;
        let mismatches = oriented.mismatches_at(genome, offsets.start, self.plan.max_mismatches)?;
        let mut sequence = Vec::new();
        genome.append_upper_case(offsets.clone(), &mut sequence);
        let carriers = Carriers::everyone(self.workspace.presence.over(record, &offsets));
        Some(Occurrence::new(oriented, offsets, mismatches, sequence, carriers))
    }
}

/// Notes how the occurrences at a start differ from those that the `passing` records alone give.
fn mark_changes(occurrences: &mut Vec<Occurrence>, mut passing: Vec<Occurrence>, has_samples: bool) {
    passing.sort_by(|a, b| a.sequence.cmp(&b.sequence));
    let mut is_kept = vec![false; passing.len()];
    for occurrence in occurrences.iter_mut() {
        let twin = passing.binary_search_by(|twin| twin.sequence.cmp(&occurrence.sequence)).ok();
        twin.inspect(|&twin| is_kept[twin] = true);
        if twin.is_none_or(|twin| passing[twin].carriers != occurrence.carriers) {
            occurrence.failed_filter = FailedFilter::Changes;
        }
    }
    // Without samples no allele is forced on anyone, and a line can only come to show another sequence.
    let removed = passing.into_iter().zip(is_kept).filter(|(_, is_kept)| !is_kept && has_samples);
    occurrences.extend(removed.map(|(twin, _)| Occurrence { failed_filter: FailedFilter::Removes, ..twin }));
}
