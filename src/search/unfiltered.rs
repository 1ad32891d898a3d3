//! `--no-filter`: proposing starts by the on-line scan of Ben Nsira, Lecroq and Elloumi.
//!
//! The scan applies to a pattern of plain bases with no mismatches, in the windows that hold at most
//! one variant, which changes one base for another. Elsewhere every start is tried.

use std::ops::Range;

use super::Plan;
use super::filter::Candidate;
use super::morris_pratt::{Column, MorrisPratt};
use super::occurrence::Place;
use super::pattern::{OrientedPattern, set_of_base};
use crate::population::Population;
use crate::sequence::Intervals;

pub struct Unfiltered {
    /// For each oriented pattern to which the scan applies.
    matchers: Vec<Option<MorrisPratt>>,
}

impl Unfiltered {
    pub fn new(oriented_patterns: &[OrientedPattern], max_mismatches: usize) -> Self {
        let matcher = |oriented: &OrientedPattern| {
            (max_mismatches == 0 && oriented.is_literal()).then(|| MorrisPratt::new(oriented))
        };
        Self { matchers: oriented_patterns.iter().map(matcher).collect() }
    }

    /// The candidates in order, or `None` if they would take more than `bytes`.
    pub fn candidates(&self, plan: &Plan, starts: Range<usize>, bytes: usize) -> Option<Vec<Candidate>> {
        let Plan { genome, population, oriented_patterns, max_mismatches, .. } = plan;
        let end_of = |starts_end: usize, length: usize| genome.offsets().end.min(starts_end + length - 1);
        let longest = oriented_patterns.iter().map(|oriented| oriented.sets.len()).max().unwrap_or(1);
        let columns = columns(plan, starts.start..end_of(starts.end, longest));
        let (inserted, mut candidates) = (inserted_places(population, &starts), Vec::new());

        for (index, (oriented, matcher)) in oriented_patterns.iter().zip(&self.matchers).enumerate() {
            let length = oriented.sets.len();
            candidates.extend(inserted.iter().map(|&start| Candidate { start, oriented: index }));
            let mut propose = |offset: usize| {
                candidates.push(Candidate { start: Place { offset, inserted: None }, oriented: index })
            };
            let varied = varied_starts(population, &starts, length, matcher.is_some());
            varied.within(starts.clone()).flatten().for_each(&mut propose);
            for run in Intervals::of(starts.clone()).without(&varied).iter() {
                let end = end_of(run.end, length);
                if let Some(matcher) = matcher {
                    let text = &columns[run.start - starts.start..end - starts.start];
                    matcher.scan(text, |start| propose(run.start + start));
                } else {
                    let matches =
                        |&start: &usize| oriented.mismatches_at(genome, start, *max_mismatches).is_some();
                    (run.start..(end + 1).saturating_sub(length)).filter(matches).for_each(&mut propose);
                }
            }
            (size_of_val(&candidates[..]) <= bytes).then_some(())?;
        }
        candidates.sort();
        Some(candidates)
    }
}

/// Whether each allele of a variant changes its one base for another.
fn is_substitution(population: &Population, variant: usize) -> bool {
    population.variants()[variant].offsets().len() == 1
        && population.alleles_of(variant).all(|(_, allele)| !allele.is_indel())
}

fn columns(plan: &Plan, offsets: Range<usize>) -> Vec<Column> {
    let (population, mut letters) = (plan.population, Vec::new());
    plan.genome.append_upper_case(offsets.clone(), &mut letters);
    let column = |&letter: &u8| Column { bases: set_of_base(letter), is_variable: false };
    let mut columns: Vec<Column> = letters.iter().map(column).collect();
    for variant in population.first_from(offsets.start)..population.first_from(offsets.end) {
        if is_substitution(population, variant) {
            let column = &mut columns[population.variants()[variant].start - offsets.start];
            column.is_variable = true;
            population
                .alleles_of(variant)
                .for_each(|(_, allele)| column.bases |= set_of_base(allele.bases[0]));
        }
    }
    columns
}

/// The starts whose window of `length` bases holds a variant, but for a lone substitution if that
/// `is_scanned`.
fn varied_starts(
    population: &Population,
    starts: &Range<usize>,
    length: usize,
    is_scanned: bool,
) -> Intervals {
    let (mut varied, mut previous) = (Intervals::default(), None);
    for variant in population.around(starts.start..starts.end + length) {
        let offsets = population.variants()[variant].offsets();
        let first = (offsets.start + 1).saturating_sub(length);
        if !is_scanned || !is_substitution(population, variant) {
            varied.push(first..offsets.end);
        } else if let Some(previous) = previous.filter(|&previous| previous >= first) {
            varied.push(first..previous + 1);
        }
        previous = Some(offsets.start);
    }
    varied
}

fn inserted_places(population: &Population, starts: &Range<usize>) -> Vec<Place> {
    let variants = population.around(starts.start - 1..starts.end + 1);
    let mut places = Vec::new();
    for (id, allele) in variants.flat_map(|variant| population.alleles_of(variant)) {
        if starts.contains(&allele.insertion_offset) {
            let place = |index: usize| Place { offset: allele.insertion_offset, inserted: Some((id, index)) };
            places.extend((allele.substituted()..allele.bases.len()).map(place));
        }
    }
    places
}
