//! Reading repeats that were found before: PAF, BEDPE or BED, told apart line by line.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::display_name;
use super::fields::{excerpt, fields, number};
use super::letters::are_plain;
use super::lines::Lines;
use super::paf;
use crate::mask::{Kind, Marker, without_loose_ends};
use crate::sequence::{Names, Strand};

/// Gives every repeat of a file to `marker`, and returns their number. An empty file is valid: it
/// is what a search that finds nothing writes.
pub fn read_repeats(path: &Path, names: &Names, marker: &mut Marker) -> Result<usize> {
    Lines::open(path).and_then(|lines| mark_lines(lines, names, marker)).with_context(|| display_name(path))
}

fn mark_lines(mut lines: Lines, names: &Names, marker: &mut Marker) -> Result<usize> {
    let (mut count, mut is_first) = (0, true);
    while lines.advance()? {
        let line = lines.text();
        let columns: Vec<&[u8]> = fields(line).take(paf::COLUMNS).collect();
        let has_numbers =
            columns.get(1..3).is_some_and(|columns| columns.iter().all(|text| position(text).is_ok()));
        let is_note = line.starts_with(b"#")
            || matches!(line.split(u8::is_ascii_whitespace).next(), Some(b"track" | b"browser"));
        let is_header =
            is_first && columns.len() > 2 && line.contains(&b'\t') && !line.iter().any(u8::is_ascii_digit);
        if !(is_note && !has_numbers || is_header) {
            mark_line(line, &columns, names, marker).with_context(|| format!("line {}", lines.number()))?;
            (count, is_first) = (count + 1, false);
        }
    }
    Ok(count)
}

fn mark_line(line: &[u8], columns: &[&[u8]], names: &Names, marker: &mut Marker) -> Result<()> {
    let stretch = |name: &[u8], start: &[u8], end: &[u8]| {
        let range = position(start)?..position(end)?;
        ensure!(range.start <= range.end, "the stretch ends before it starts; BED needs start <= end");
        names.locate(name, None, &range)
    };
    match *columns {
        [_, _, _, _, b"+" | b"-" | b"*", _, _, ..] => {
            let Some(paf::Record { query, target, strand, .. }) = paf::parse_line(line)? else {
                return Ok(());
            };
            let [ours, theirs] =
                [&query, &target].map(|copy| names.locate(copy.name, Some(copy.record_length), &copy.range));
            let copies = match (ours?, theirs?, paf::cigar(line, strand)) {
                (Some(ours), Some(theirs), Some(runs)) => {
                    without_loose_ends([ours, theirs], strand, &runs).map(Some)
                }
                (ours, theirs, _) => [ours, theirs],
            };
            mark_pair(query.name, copies, strand, marker)
        }
        [name, start, end, other, other_start, other_end, ref rest @ ..] if is_bedpe(columns, names) => {
            let copies = [stretch(name, start, end)?, stretch(other, other_start, other_end)?];
            match (rest, copies) {
                // A square of `dotplot` pairs an array with itself, or with one like it.
                ([b"tandem", ..], copies @ ([Some(_), _] | [_, Some(_)])) => {
                    copies.into_iter().flatten().for_each(|array| marker.add(Kind::Tandem, array));
                    Ok(())
                }
                ([_, _, b"+", b"-", ..] | [_, _, b"-", b"+", ..], copies) => {
                    mark_pair(name, copies, Strand::Reverse, marker)
                }
                (_, copies) => mark_pair(name, copies, Strand::Forward, marker),
            }
        }
        [name, start, end, ref rest @ ..] => {
            let offsets = stretch(name, start, end)?.with_context(|| unknown(name))?;
            match (array_copies(rest)?, rest.first()) {
                (Some(copies), _) => marker.add_array(offsets, copies),
                (_, Some(&b"tandem")) => marker.add(Kind::Tandem, offsets),
                _ => marker.add(Kind::Dispersed, offsets),
            }
            Ok(())
        }
        _ => bail!("this is neither PAF nor BED; give the output of refrain find or refrain tandem"),
    }
}

/// BEDPE need not have strands. Without them, it is told from BED by a second stretch of the genome.
fn is_bedpe(columns: &[&[u8]], names: &Names) -> bool {
    match *columns {
        [_, _, _, _, _, _, _, _, b"+" | b"-", b"+" | b"-", ..] => true,
        [_, _, _, name, start, end, ..] if matches!(array_copies(&columns[3..]), Ok(None)) => {
            let range = number(start).zip(number(end)).map(|(start, end)| start..end);
            range.is_some_and(|range| {
                !range.is_empty() && matches!(names.locate(name, None, &range), Ok(Some(_)))
            })
        }
        _ => false,
    }
}

/// With one copy in another file, such as a library of repeats, the other is marked alone.
fn mark_pair(
    name: &[u8],
    copies: [Option<Range<usize>>; 2],
    strand: Strand,
    marker: &mut Marker,
) -> Result<()> {
    match copies {
        [Some(query), Some(target)] => return marker.add_pair(query, target, strand),
        [Some(copy), None] | [None, Some(copy)] => marker.add(Kind::Dispersed, copy),
        [None, None] => bail!(unknown(name)),
    }
    Ok(())
}

/// The copy number, if the columns after the third are those that `tandem` writes.
fn array_copies(columns: &[&[u8]]) -> Result<Option<f64>> {
    let [_, copies, _, _, _, consensus] = *columns else { return Ok(None) };
    if consensus.is_empty() || !are_plain(consensus) {
        return Ok(None);
    }
    let copies = number(copies).filter(|copies: &f64| copies.is_finite());
    copies.map(Some).context("column 5 should be the number of copies, as in 2.5")
}

fn position(text: &[u8]) -> Result<u64> {
    number(text).with_context(|| {
        format!("'{}' should be a position, a whole number; check that this is PAF or BED", excerpt(text))
    })
}

fn unknown(name: &[u8]) -> String {
    format!("the genome has no record '{}'; check that both are of one assembly", name.escape_ascii())
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, genome};

    proptest! {
        #![proptest_config(cases(512))]
        #[test]
        fn garbage_gives_marks_or_one_line_of_error(
            text in "(r[01](\t[0-9]{1,2}){2}(\t(r0|[-+]|[0-9]{1,21}|tandem|nan)){0,9}\n|r0\t90\t[0-9]\t[0-9]{1,2}\t[-+]\tr0\t90\t[0-9]\t[0-9]{1,2}\t1\t2\t0\n|[\t\r\n#> ]|.){0,5}",
            min_copies in 2..4_usize,
        ) {
            let genome = genome(&[b"A".repeat(90)]);
            let mut marker = Marker::new(&genome, min_copies);
            match mark_lines(Lines::new(Box::new(Cursor::new(text))), &Names::of(&genome), &mut marker) {
                Ok(_) => prop_assert!(marker.finish(&genome.known_runs(), genome.lowercase()).unwrap().counts(genome.offsets()).iter().sum::<usize>() <= 90),
                Err(error) => prop_assert!(error.to_string().starts_with("line ") && !error.root_cause().to_string().contains('\n')),
            }
        }
    }
}
