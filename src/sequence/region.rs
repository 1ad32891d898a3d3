//! `--region`: cutting inputs down to the stretches that were asked for.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::{Genome, GenomeBuilder, Intervals};

/// Cuts each genome down to the regions that name one of its records, and leaves whole a genome
/// that no region names. Regions that touch are merged.
pub fn restrict(genomes: &mut [Genome], regions: &[String]) -> Result<()> {
    if regions.is_empty() {
        return Ok(());
    }
    let mut used = vec![false; regions.len()];
    for genome in genomes {
        let kept = parts_of(genome, regions, &mut used)?;
        if !kept.is_empty() {
            *genome = copy_parts(genome, kept);
        }
    }
    check_used(regions, &used)
}

/// The offsets of the regions in a genome that stays whole, or all its offsets if there are none.
pub fn region_offsets(genome: &Genome, regions: &[String]) -> Result<Intervals> {
    if regions.is_empty() {
        return Ok(Intervals::of(genome.offsets()));
    }
    let (mut used, mut offsets) = (vec![false; regions.len()], Intervals::default());
    for (record, range) in parts_of(genome, regions, &mut used)? {
        let first = genome.segments[record].offsets.start;
        offsets.push(first + range.start..first + range.end);
    }
    check_used(regions, &used).map(|()| offsets)
}

/// The record and the range of each region that `genome` has, in order. Marks those as `used`.
fn parts_of(genome: &Genome, regions: &[String], used: &mut [bool]) -> Result<Vec<(usize, Range<usize>)>> {
    let records: HashMap<_, _> =
        genome.records().enumerate().map(|(number, (name, _))| (name, number)).collect();
    let record_of =
        |name: &[u8]| records.get(name).map(|&number| (number, genome.segments[number].record_length));
    let mut parts = Vec::new();
    for (region, used) in regions.iter().zip(used) {
        let part = resolve_region(region, record_of)?;
        *used |= part.is_some();
        parts.extend(part);
    }
    parts.sort_by_key(|(record, range)| (*record, range.start));
    Ok(parts)
}

fn check_used(regions: &[String], used: &[bool]) -> Result<()> {
    if let Some((region, _)) = regions.iter().zip(used).find(|(_, used)| !**used) {
        bail!("--region {region} names no record; a record's name is its header up to the first blank");
    }
    Ok(())
}

/// The record and the 0-based range that `region` means, if `record_of` knows its number and length.
pub fn resolve_region(
    region: &str,
    record_of: impl Fn(&[u8]) -> Option<(usize, usize)>,
) -> Result<Option<(usize, Range<usize>)>> {
    let number_of = |name: &str| record_of(name.as_bytes());
    let (whole, split) = match region.strip_prefix('{').and_then(|rest| rest.rsplit_once('}')) {
        Some((name, "")) => (number_of(name), None),
        Some((name, rest)) => (None, rest.strip_prefix(':').map(|range| (name, range))),
        None => (number_of(region), region.rsplit_once(':')),
    };
    let part = split.and_then(|(name, range)| Some((name, number_of(name)?, parse_range(range))));
    match (whole, part) {
        (Some(_), Some((name, _, Some(_)))) => {
            bail!(
                "--region {region} could be a record or a part of {name}; put the name in braces, as in {{{name}}}:1-100"
            )
        }
        (Some((record, length)), _) => Ok(Some((record, 0..length))),
        (None, Some((_, (record, length), Some(range)))) => {
            ensure!(
                range.start < length.max(1),
                "--region {region} starts after the end of its record, which has {length} bases"
            );
            Ok(Some((record, range.start..range.end.min(length))))
        }
        (None, Some(_)) => {
            bail!("--region {region} has no valid range; write NAME:FROM-TO with 1 <= FROM <= TO")
        }
        (None, None) => Ok(None),
    }
}

/// With commas allowed, and k, M or G for powers of a thousand.
fn parse_position(text: &str) -> Option<usize> {
    let text = text.replace(',', "").to_ascii_lowercase();
    let scaled = |(suffix, scale): (char, f64)| Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * scale);
    match [('k', 1e3), ('m', 1e6), ('g', 1e9)].into_iter().find_map(scaled) {
        Some(position) => position.is_finite().then_some(position.round() as usize),
        None => text.parse().ok(),
    }
}

/// `FROM-TO`, `FROM-`, `FROM` or `-TO`, 1-based and inclusive.
fn parse_range(text: &str) -> Option<Range<usize>> {
    let number =
        |text: &str, default: usize| if text.is_empty() { Some(default) } else { parse_position(text) };
    let (from, to) = text.split_once('-').unwrap_or((text, ""));
    let range = number(from, 1)?.checked_sub(1)?..number(to, usize::MAX)?;
    (!range.is_empty()).then_some(range)
}

fn copy_parts(genome: &Genome, parts: Vec<(usize, Range<usize>)>) -> Genome {
    let mut builder = GenomeBuilder::default();
    for parts in parts.chunk_by(|a, b| a.0 == b.0) {
        let segment = &genome.segments[parts[0].0];
        let mut merged = Intervals::default();
        parts.iter().for_each(|(_, range)| merged.push(range.clone()));
        for range in merged.iter() {
            builder.start_part(genome.name(segment), range.start, segment.record_length);
            builder.push_from(genome, segment.offsets.start + range.start..segment.offsets.start + range.end);
        }
    }
    builder.finish()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::sequence::sites_of;
    use crate::testing::cases;

    fn parts(regions: &[&str]) -> Result<Vec<String>> {
        let mut builder = GenomeBuilder::default();
        for name in ["a", "b:1-2", "b", "HLA:01"] {
            builder.start_record(name.as_bytes());
            builder.push(b"ACGTnnACGT");
        }
        let mut genomes = [builder.finish()];
        restrict(&mut genomes, &regions.iter().map(|&region| region.into()).collect::<Vec<_>>())?;
        let [genome] = &genomes;
        let describe = |(_, offsets): (_, Range<usize>)| {
            let span = genome.span(offsets.clone());
            let letters = genome.letters(sites_of(offsets.clone()));
            assert_eq!(span.record_length, 10);
            format!("{} {} {}", span.name.escape_ascii(), span.start.zero_based(), letters.escape_ascii())
        };
        Ok(genome.records().map(describe).collect())
    }

    #[test]
    fn regions_are_spelt_as_in_samtools() {
        assert_eq!(parts(&["a:3-7"]).unwrap(), ["a 2 GTnnA"]);
        assert_eq!(parts(&["a:9", "a:-2"]).unwrap(), ["a 0 AC", "a 8 GT"]);
        assert_eq!(parts(&["a:2-4", "a:5-1,000"]).unwrap(), ["a 1 CGTnnACGT"]);
        assert_eq!(parts(&["a:0.009k-1M"]).unwrap(), ["a 8 GT"]);
        assert_eq!(parts(&["HLA:01", "{b}:1-2"]).unwrap(), ["b 0 AC", "HLA:01 0 ACGTnnACGT"]);
        assert_eq!(parts(&["{b:1-2}"]).unwrap(), ["b:1-2 0 ACGTnnACGT"]);
    }

    proptest! {
        #![proptest_config(cases(512))]
        #[test]
        fn garbage_gives_parts_or_an_error_that_quotes_it(region in "(a|b|HLA|[{}:,.kM-]|[0-9]{1,22}|.){0,7}") {
            match parts(&[&region]) {
                Ok(parts) => prop_assert_eq!(parts.len(), 1),
                Err(error) => prop_assert!(error.to_string().contains(&region)),
            }
        }
    }

    #[test]
    fn bad_regions_say_why() {
        for (region, reason) in [
            ("c", "no record"),
            ("a:0-5", "range"),
            ("a:5-4", "range"),
            ("a:11", "after the end"),
            ("b:1-2", "braces"),
        ] {
            assert!(parts(&[region]).unwrap_err().to_string().contains(reason), "{region}");
        }
    }
}
