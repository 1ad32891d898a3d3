//! Searching one chunk: the filter proposes starts, and the cheapest exact method judges each.

use std::ops::Range;

use anyhow::Result;

use super::filter::{Candidate, Filter, Text};
use super::morris_pratt::{MorrisPratt, Substitution, Window};
use super::occurrence::{Carriers, Occurrence};
use super::pattern::{Pattern, Probe, set_of_base};
use super::population::{GenotypeWindow, Haplotypes, Population};
use super::sweep::Sweep;
use super::walk::Walk;
use crate::sequence::{Genome, Runs, Strand, Strands};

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
    pub regions: Runs,
    pub skip_lowercase: bool,
    pub(super) chunk: usize,
    pub(super) chunk_bytes: usize,
    pub(super) max_mismatches: usize,
    pub(super) probes: Vec<Probe>,
    pub(super) filter: Filter,
    /// For each probe that must match letter for letter.
    matchers: Vec<Option<MorrisPratt>>,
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
        let mut probes = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            let wanted =
                [Strand::Forward, Strand::Reverse].into_iter().filter(|&strand| strands.include(strand));
            probes.extend(wanted.map(|strand| Probe::new(index, pattern, strand)));
        }
        let matcher =
            |probe: &Probe| (max_mismatches == 0 && probe.is_literal()).then(|| MorrisPratt::new(probe));
        Self {
            genome,
            population,
            patterns,
            regions: if genome.is_unrolled() {
                genome.middle_turns().collect()
            } else {
                Runs::of(genome.offsets())
            },
            skip_lowercase: false,
            chunk: CHUNK,
            chunk_bytes: CHUNK_BYTES,
            max_mismatches,
            filter: Filter::new(&probes, max_mismatches),
            matchers: probes.iter().map(matcher).collect(),
            probes,
        }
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
    genotypes: GenotypeWindow<'a>,
    /// For each probe.
    windows: Vec<Window>,
}

impl<'a> Searcher<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let windows = vec![Window::default(); plan.probes.len()];
        Self { plan, text: Text::default(), genotypes: GenotypeWindow::new(plan.population), windows }
    }

    /// The occurrences that start in `chunk`, or `None` if they are too many to hold at once.
    pub fn search(&mut self, chunk: &Range<usize>) -> Result<Option<Vec<Occurrence>>> {
        let plan = self.plan;
        let limit = if chunk.len() > 1 { plan.chunk_bytes } else { usize::MAX };
        let (mut sweep, mut found, mut bytes) = (Sweep::new(plan.population), Vec::new(), 0);
        for starts in plan.regions.within(chunk.clone()) {
            let region_end = plan.regions.within(starts.start..usize::MAX).next().map_or(0, |run| run.end);
            if !self.text.fill(plan, starts, limit, &mut self.genotypes)? {
                return Ok(None);
            }
            let Some(candidates) = plan.filter.candidates(&mut self.text, limit) else { return Ok(None) };
            for candidate in candidates {
                if plan.skip_lowercase && plan.genome.lowercase().free_after(candidate.start.offset) == 0 {
                    continue;
                }
                self.judge(candidate, &mut sweep, |occurrence| {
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

    fn judge(
        &mut self,
        candidate: Candidate,
        sweep: &mut Sweep,
        mut found: impl FnMut(Occurrence),
    ) -> Result<()> {
        let Plan { genome, population, probes, matchers, .. } = self.plan;
        let (probe, start) = (&probes[candidate.probe], candidate.start.offset);
        let (offsets, record) = (start..start + probe.sets.len(), self.plan.room(start));
        let variants = population.around(offsets.clone());
        if candidate.start.inserted.is_none() && offsets.end <= record.end {
            if let Some(matcher) = &matchers[candidate.probe]
                && genome.unknown().free_after(start) >= offsets.len()
                && let Some(substitution) = self.isolated_substitution(variants.clone())
            {
                if matcher.slide(&mut self.windows[candidate.probe], genome.bases(), start, substitution) {
                    let occurrence = Occurrence::new(probe, offsets, 0, probe.letters());
                    found(self.with_carriers(occurrence, probe, variants, &record)?);
                }
                return Ok(());
            }
            if variants.is_empty() {
                self.compare_with_reference(probe, offsets).into_iter().for_each(found);
                return Ok(());
            }
        }
        let walk = Walk::new(self.plan, probe, candidate.start, record);
        walk.run(sweep, &mut self.genotypes)?.into_iter().for_each(found);
        Ok(())
    }

    /// `None` unless `variants` are none at all, or one that only ever changes one base for another.
    fn isolated_substitution(&self, variants: Range<usize>) -> Option<Option<Substitution>> {
        if variants.len() != 1 {
            return variants.is_empty().then_some(None);
        }
        let population = self.plan.population;
        let offsets =
            Some(population.variants()[variants.start].offsets()).filter(|offsets| offsets.len() == 1)?;
        let mut bases = self.reference_base(offsets.start);
        for (_, allele) in population.alleles_of(variants.start) {
            bases |= (!allele.is_indel()).then(|| set_of_base(allele.bases[0]))?;
        }
        Some(Some(Substitution { offset: offsets.start, bases }))
    }

    fn reference_base(&self, offset: usize) -> u8 {
        1 << self.plan.genome.bases().word(offset).code(0)
    }

    /// Completes an exact occurrence across at most one substitution: its carriers are those who have
    /// the pattern's base there.
    fn with_carriers(
        &mut self,
        mut occurrence: Occurrence,
        probe: &Probe,
        mut variants: Range<usize>,
        record: &Range<usize>,
    ) -> Result<Occurrence> {
        let Some(variant) = variants.next() else { return Ok(occurrence) };
        let population = self.plan.population;
        let offset = population.variants()[variant].start;
        let (wanted, reference) =
            (probe.sets[offset - occurrence.offsets.start], self.reference_base(offset));
        let choices = self.genotypes.choices(variant)?;

        let [mut with, mut without] = [(); 2].map(|()| Haplotypes::with_capacity(choices.reference.len()));
        if reference == wanted { &mut with } else { &mut without }.union_with(&choices.reference);
        for ((id, allele), carriers) in population.alleles_of(variant).zip(&choices.alleles) {
            let is_wanted = set_of_base(allele.bases[0]) == wanted;
            if is_wanted && with.is_clear() {
                occurrence.alleles.push(id);
            }
            if is_wanted { &mut with } else { &mut without }.union_with(carriers);
        }
        occurrence.carriers = Carriers::new(with, &without, population.roster.present(record.start));
        Ok(occurrence)
    }

    fn compare_with_reference(&self, probe: &Probe, offsets: Range<usize>) -> Option<Occurrence> {
        let genome = self.plan.genome;
        let mismatches = probe.mismatches_at(genome, offsets.start, self.plan.max_mismatches)?;
        let mut sequence = Vec::new();
        genome.append_upper_case(offsets.clone(), &mut sequence);
        Some(Occurrence::new(probe, offsets, mismatches, sequence))
    }
}
