//! The tandem arrays that are drawn as tiles: those with too many copies to draw as lines.
//!
//! `tandem` would take seconds on a centromere, so it gets only an excerpt of each array. Sparse probes
//! say where to take one, and the consensus that it finds there is aligned onwards to the array's ends.

mod probes;

use std::ops::Range;

use rayon::prelude::*;

use super::letters::Letters;
use super::plan::Plan;
use super::uniform::{TOLERANCE, uniform_parts};
use crate::extend::{Aligner, Alignment, Cell, Cigar, Counts};
use crate::run::Progress;
use crate::sequence::{Genome, Intervals, Packed, Ray, Site, sites_of};
use crate::simd::Level;
use crate::tandem::{self, Model, SCORES, tandem};
use probes::{Probe, probe_record};

/// As in `find`, a longer unit that has fewer copies than this gets a line for each.
const MIN_COPIES: usize = 20;
const SHORT_PERIOD: usize = 100;

/// Probes in the shortest array, and how many in a row may find no copy within one.
const PROBES_PER_ARRAY: usize = 8;
const MAX_MISSED_PROBES: usize = 3;

/// As in `tandem`, pieces that lie this near each other are one satellite.
const LONGEST_GAP: usize = 2000;

/// The median period of this many probes says what to ask of `tandem`.
const PROBES_PER_EXCERPT: usize = 32;

/// An excerpt holds enough copies for a consensus, and enough of a short period for its variants.
const EXCERPT_COPIES: usize = 4;
const MIN_EXCERPT: usize = 1024;

/// Pays for a gap of 60 bases, which is what the aligner's narrow band holds.
const XDROP: i32 = SCORES.gap_open + 60 * SCORES.gap_extend;

/// Copies differ from each other twice as much as from their consensus, and each of two domains lies half
/// their difference from the mean.
const DOMAIN_TOLERANCE: f64 = TOLERANCE / 4.0;

/// Bases aligned with the consensus at a time.
const STRIDE: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Array {
    pub offsets: Range<usize>,
    pub period: usize,
}

/// In order, and apart.
pub fn find_arrays(letters: &Letters, plan: &Plan) -> Vec<Array> {
    if !letters.is_dna() {
        return Vec::new();
    }
    let records: Vec<_> = letters.genome.records().map(|(_, offsets)| offsets).collect();
    let long = records.into_par_iter().filter(|record| record.len() >= plan.shortest_array);
    long.flat_map_iter(|record| arrays_in(letters, record, plan.shortest_array)).collect()
}

fn arrays_in(letters: &Letters, record: Range<usize>, shortest: usize) -> Vec<Array> {
    let (genome, step) = (&letters.genome, shortest / PROBES_PER_ARRAY);
    let probes = probe_record(letters, &record, shortest, step);
    let mut arrays = regular_arrays(genome, &record, &probes, shortest);
    let irregular = irregular_arrays(&record, &probes, &arrays, shortest);
    arrays.extend(irregular);
    arrays.sort_by_key(|array| array.offsets.start);
    arrays
}

/// The groups of probes that may each be one array. A long unit may hold a stretch that no probe passes.
fn in_a_row(probes: &[Probe], shortest: usize) -> impl Iterator<Item = &[Probe]> {
    let longest_gap = LONGEST_GAP.max((MAX_MISSED_PROBES + 1) * (shortest / PROBES_PER_ARRAY));
    probes.chunk_by(move |a, b| b.offset - a.offset <= longest_gap.max(2 * a.period.min(b.period)))
}

fn has_many_copies(length: usize, period: usize) -> bool {
    period < SHORT_PERIOD || length >= MIN_COPIES * period
}

/// `None` if there are too few probes for an array.
fn median_period(probes: &[Probe]) -> Option<usize> {
    let mut periods: Vec<usize> = probes.iter().map(|probe| probe.period).collect();
    periods.sort_unstable();
    (2 * periods.len() >= PROBES_PER_ARRAY).then(|| periods[periods.len() / 2])
}

/// Those that follow a consensus.
fn regular_arrays(genome: &Genome, record: &Range<usize>, probes: &[Probe], shortest: usize) -> Vec<Array> {
    let mut aligner = None;
    let (mut arrays, mut free, mut tried) = (Vec::new(), record.clone(), record.start);
    for mut probes in in_a_row(probes, shortest) {
        let mut failures = 0;
        loop {
            probes = &probes[probes.partition_point(|probe| probe.offset < tried)..];
            let Some(period) = median_period(&probes[..probes.len().min(PROBES_PER_EXCERPT)]) else { break };
            let start = probes[0].offset;
            // The median may be twice the period, where indels spoil the nearest copy.
            if !has_many_copies(2 * (probes[probes.len() - 1].offset - start + period), period) {
                tried = start + 1;
                continue;
            }
            let excerpt = start..record.end.min(start + MIN_EXCERPT.max(EXCERPT_COPIES * period));
            // An irregular array fails again and again, so each failure skips further.
            failures += 1;
            tried = start + (failures * excerpt.len()).div_ceil(2);
            let Some((start, unit)) = consensus(genome, excerpt, period) else { continue };
            let aligner = aligner.get_or_insert_with(|| Aligner::new(Level::best(), SCORES, XDROP));
            let alignment = align_with_unit(genome, start, &free, &unit, aligner);
            let (offsets, period) = (alignment.query_offsets(), unit.len());
            tried = tried.max(offsets.end);
            if offsets.len() >= shortest && has_many_copies(offsets.len(), period) {
                let domains = domains(&alignment, shortest.max(MIN_COPIES / 2 * period));
                arrays.extend(domains.into_iter().map(|offsets| Array { offsets, period }));
                (free.start, tried, failures) = (offsets.end, offsets.end, 0);
            }
        }
    }
    arrays
}

/// Where the copies differ too much in length to follow one consensus, the probes alone give the ends.
fn irregular_arrays(
    record: &Range<usize>,
    probes: &[Probe],
    regular: &[Array],
    shortest: usize,
) -> Vec<Array> {
    let free =
        Intervals::of(record.clone()).without(&regular.iter().map(|array| array.offsets.clone()).collect());
    let mut arrays = Vec::new();
    for probes in in_a_row(probes, shortest) {
        let last = probes[probes.len() - 1];
        for room in free.within(probes[0].offset..last.offset + last.period) {
            let before = |offset: usize| probes.partition_point(|probe| probe.offset < offset);
            let own = &probes[before(room.start)..before(room.end)];
            let Some(period) = median_period(own) else { continue };
            // The copies that a regular array beside it has count too.
            let mut alike = probes.iter().filter(|probe| (period / 2..=2 * period).contains(&probe.period));
            let extent =
                alike.next().zip(alike.next_back()).map_or(0, |(first, last)| last.offset - first.offset);
            let start = own[0].offset.max(arrays.last().map_or(0, |array: &Array| array.offsets.end));
            let offsets = start..room.end.min(own[own.len() - 1].offset + period);
            let is_dense = 2 * own.len() * (shortest / PROBES_PER_ARRAY) >= offsets.len();
            if offsets.len() >= shortest && is_dense && has_many_copies(extent + period, period) {
                arrays.push(Array { offsets, period });
            }
        }
    }
    arrays
}

/// The start and the unit of the array that explains most of `excerpt`.
fn consensus(genome: &Genome, excerpt: Range<usize>, likely_period: usize) -> Option<(usize, Vec<u8>)> {
    let (alone, mut arrays) =
        (Genome::nameless([&genome.letters(sites_of(excerpt.clone()))[..]]), Vec::new());
    let max_period = (likely_period + likely_period / 4).max(MIN_EXCERPT / EXCERPT_COPIES);
    let options = tandem::Options { max_period, max_unit: 0, ..Model::Arrays.options() };
    let keep = |_: &Range<usize>, found: &[tandem::Repeat]| {
        arrays.extend_from_slice(found);
        Ok(())
    };
    tandem(&alone, &options, alone.offsets(), &Progress::default(), keep).ok()?;
    // A unit of several monomers spans no more than they do, and they make the finer tiles.
    let longest = arrays.iter().map(|array| array.offsets.len()).max()?;
    let array = arrays
        .iter()
        .filter(|array| 4 * array.offsets.len() >= 3 * longest)
        .min_by_key(|array| array.period)?;
    let mut unit = Vec::new();
    array.append_consensus(&alone, &mut unit);
    Some((excerpt.start + array.offsets.start - alone.offsets().start, unit))
}

/// Both ways from `start`, where a copy of `unit` begins.
fn align_with_unit(
    genome: &Genome,
    start: usize,
    bounds: &Range<usize>,
    unit: &[u8],
    aligner: &mut Aligner,
) -> Alignment {
    let mut copies = Packed::default();
    let targets = copies.repeat(unit, 2 * STRIDE / unit.len() + 2);
    let mut extend = |from: Site, first_copy: Site| {
        let (mut cigar, mut done) = (Cigar::default(), Counts::default());
        loop {
            let (mut query, mut more) =
                (Ray::within(genome, from + done.query_bases, bounds), Cigar::default());
            query.len = query.len.min(STRIDE);
            let target =
                Ray::all_known(&copies, first_copy + done.target_bases % unit.len() as i64, &targets);
            aligner.extend(query, target, Aligner::ANY_LEAD, 2 * i64::from(XDROP), &mut more);
            let counts = Counts::of(&more, &SCORES);
            cigar.append(more.iter().copied());
            done = done + counts;
            if (counts.query_bases as usize) < STRIDE / 2 {
                return (cigar, done.query_bases);
            }
        }
    };
    let (mut cigar, before) = extend(-Site::at(start), -Site::at(targets.end));
    cigar.reverse();
    cigar.append(extend(Site::at(start), Site::at(targets.start)).0.iter().copied());
    Alignment::new(Cell { query: Site::at(start) - before, target: Site::at(0) }, cigar, &SCORES)
}

/// Cuts an array where its likeness to the consensus changes, so that no bin straddles two domains.
fn domains(alignment: &Alignment, shortest: usize) -> Vec<Range<usize>> {
    let Range { mut start, end } = alignment.query_offsets();
    let mut domains = Vec::new();
    for part in uniform_parts(alignment, &SCORES, DOMAIN_TOLERANCE) {
        let cut = part.start.query.offset();
        if cut - start >= shortest && end - cut >= shortest {
            domains.push(std::mem::replace(&mut start, cut)..cut);
        }
    }
    domains.push(start..end);
    domains
}
