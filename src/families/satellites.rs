//! The long tandem arrays, as one entry for each kind of unit.

use std::cmp::Reverse;

use anyhow::Result;

use super::census::Census;
use super::class::Class;
use super::element::Structure;
use super::family::{Family, Part};
use super::likeness::{MAX_DIVERGENCE, covers, matches_within};
use super::row::Row;
use super::structure::open_frame;
use crate::annotate::{MAX_SIMPLE_PERIOD, SCORES, Taken};
use crate::extend::{Cigar, Counts};
use crate::sequence::{Genome, Site, reverse_complement};
use crate::tandem::{Repeat, Shape};

/// Minisatellites and the repeats within proteins are mostly shorter, or have fewer copies.
const MIN_LENGTH: usize = 3000;
const MIN_COPIES: usize = 10;

/// The longest arrays, which are compared with each other.
const MAX_ARRAYS: usize = 2000;

/// A shorter unit is repeated to this length, so that a library search can match it.
const MIN_ENTRY: usize = 100;

/// Copies that stand for an array in its alignment.
const ROWS: usize = 40;

pub fn is_satellite(array: &Repeat) -> bool {
    array.period > MAX_SIMPLE_PERIOD && array.offsets.len() >= MIN_LENGTH.max(MIN_COPIES * array.period)
}

pub fn satellites(mut arrays: Vec<Repeat>, genome: &Genome, min_copies: usize) -> Result<Vec<Family>> {
    // Where a monomer and its higher-order unit are both reported, the monomer is the family.
    arrays.sort_by_key(|array| array.period);
    let mut taken = Taken::default();
    arrays.retain(|array| 2 * taken.take_free(&array.offsets) > array.offsets.len());
    arrays.sort_by_key(|array| Reverse(array.offsets.len()));
    arrays.truncate(MAX_ARRAYS);

    let entry = |array: &Repeat| {
        let mut unit = Vec::new();
        array.append_consensus(genome, &mut unit);
        unit.repeat(MIN_ENTRY.div_ceil(unit.len()))
    };
    let entries = Vec::from_iter(arrays.iter().map(entry));
    // Twice over, an entry holds all its rotations.
    let doubled = Vec::from_iter(entries.iter().map(|letters| letters.repeat(2)));
    let matches = matches_within(&entries, &doubled)?;

    // The family that each array founded, if it did.
    let (mut families, mut founded) = (Vec::<Family>::new(), vec![None::<usize>; arrays.len()]);
    for (number, (array, letters)) in arrays.iter().zip(entries).enumerate() {
        let mut close = matches[number].iter().filter(|&found| covers([found].into_iter(), letters.len()));
        let is_twin = |other: &usize| arrays[*other].period == array.period;
        let mut twins = (0..number).filter(is_twin).filter_map(|other| founded[other]);
        let unit = &letters[..array.period];
        let family = close
            .find_map(|found| founded[found.other])
            .or_else(|| twins.find(|&twin| is_short_variant(unit, &families[twin].letters[..unit.len()])))
            .unwrap_or(families.len());
        if family == families.len() {
            if array.period >= MIN_ENTRY && is_coding(&letters) {
                continue;
            }
            founded[number] = Some(family);
            let rows = rows(array, letters.len());
            families.push(Family::new(Part::Whole, Class::Satellite, letters, rows, Structure::default()));
        }
        let (census, (matches, columns)) = (&mut families[family].census, array.identity());
        *census = Census {
            whole: census.whole + array.unit_bases() / array.period,
            bases: census.bases + array.offsets.len(),
            differences: census.differences
                + (1.0 - matches as f64 / columns as f64) * array.offsets.len() as f64,
            ..*census
        };
    }
    families.retain(|family| family.census.whole >= min_copies);
    Ok(families)
}

/// Whether two short units of one length are close, in some rotation on either strand. Their few words may all
/// differ, or be too simple for seeds.
fn is_short_variant(unit: &[u8], other: &[u8]) -> bool {
    let allowed = (MAX_DIVERGENCE * unit.len() as f64) as usize;
    let is_close = |turned: &[u8]| unit.iter().zip(turned).filter(|(a, b)| a != b).nth(allowed).is_none();
    unit.len() < MIN_ENTRY
        && [other.repeat(2), reverse_complement(other).repeat(2)]
            .iter()
            .any(|twice| twice.windows(unit.len()).any(is_close))
}

/// Whether a frame is open all the way round, as in the repeats of a protein.
fn is_coding(unit: &[u8]) -> bool {
    let turns = unit.repeat(3);
    unit.len().is_multiple_of(3)
        && [reverse_complement(&turns), turns].iter().any(|strand| open_frame(strand).len() > 2 * unit.len())
}

/// The first stretches of an array that each align with `length` bases of repeated units.
fn rows(array: &Repeat, length: usize) -> Vec<Row> {
    let Shape::Array(fit) = &array.shape else { return Vec::new() };
    let (mut rows, mut cigar, mut column, mut start) =
        (Vec::new(), Cigar::default(), 0, Site::at(array.offsets.start));
    for run in fit.cigar.iter().flat_map(|run| std::iter::repeat_n(run, run.len as usize)) {
        cigar.push(run.op, 1);
        column += usize::from(run.target_bases() > 0);
        if column == length {
            let counts = Counts::of(&cigar, &SCORES);
            let sites = start..start + counts.query_bases;
            (start, column) = (sites.end, 0);
            rows.push(Row::of_copy(0..length, sites, std::mem::take(&mut cigar), counts));
            if rows.len() == ROWS {
                break;
            }
        }
    }
    rows.retain(|row| !row.sites.is_empty());
    rows
}
