//! Reading repeats that were found before: PAF, BEDPE or BED, told apart line by line.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashSet;

use super::display_name;
use super::fields::{excerpt, fields, number};
use super::letters::are_plain;
use super::lines::Lines;
use super::paf;
use crate::extend::{Counts, Scores};
use crate::mask::{Kind, Marker, without_loose_ends};
use crate::sequence::{Names, Strand};

/// How files of other formats begin.
const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b">", "FASTA; give the output of refrain find or refrain tandem"),
    (b"@", "SAM or FASTQ; convert SAM with `paftools.js sam2paf`"),
    (b"##gff-version", "GFF; convert it to BED"),
    (b"##maf", "MAF; write PAF instead"),
    (b"SW ", "a table of RepeatMasker; convert it with `rmsk2bed`"),
];

/// Pairs that are remembered, to notice a file that lists each both ways.
const REMEMBERED: usize = 1 << 14;

/// What a file held.
#[derive(Debug, Default)]
pub struct Contents {
    /// With both copies in the genome.
    pub pairs: usize,
    /// Pairs with one copy elsewhere, and the first name that the genome lacks.
    pub halves: usize,
    pub foreign_name: String,
    /// Stretches with a number of copies, and without.
    pub arrays: usize,
    pub intervals: usize,
    /// CIGARs that do not span their stretches.
    pub unfit_cigars: usize,
    pub has_mirror_images: bool,
}

impl Contents {
    pub fn repeats(&self) -> usize {
        self.pairs + self.halves + self.arrays + self.intervals
    }
}

/// Gives every repeat of a file to `marker`. An empty file is valid: it is what a search that finds
/// nothing writes.
pub fn read_repeats(path: &Path, names: &Names, marker: &mut Marker) -> Result<Contents> {
    Lines::open(path).and_then(|lines| mark_lines(lines, names, marker)).with_context(|| display_name(path))
}

fn mark_lines(mut lines: Lines, names: &Names, marker: &mut Marker) -> Result<Contents> {
    let mut reader = Reader { names, marker, contents: Contents::default(), seen: FxHashSet::default() };
    let mut is_first = true;
    while lines.advance()? {
        let line = lines.text();
        let columns: Vec<&[u8]> = fields(line).take(paf::COLUMNS).collect();
        let has_numbers =
            columns.get(1..3).is_some_and(|columns| columns.iter().all(|text| position(text).is_ok()));
        if let Some((_, what)) =
            OTHER_FORMATS.iter().find(|(start, _)| line.starts_with(start) && !has_numbers)
        {
            bail!("line {}: this is neither PAF nor BED but {what}", lines.number());
        }
        let is_note = line.starts_with(b"#")
            || matches!(line.split(u8::is_ascii_whitespace).next(), Some(b"track" | b"browser"));
        let is_header =
            is_first && columns.len() > 2 && line.contains(&b'\t') && !line.iter().any(u8::is_ascii_digit);
        if !(is_note && !has_numbers || is_header) {
            reader.mark_line(line, &columns).with_context(|| format!("line {}", lines.number()))?;
            is_first = false;
        }
    }
    Ok(reader.contents)
}

/// The offsets of a pair's copies, where the genome has their records.
type Copies = [Option<Range<usize>>; 2];

struct Reader<'a> {
    names: &'a Names<'a>,
    marker: &'a mut Marker,
    contents: Contents,
    seen: FxHashSet<[Range<usize>; 2]>,
}

impl Reader<'_> {
    fn mark_line(&mut self, line: &[u8], columns: &[&[u8]]) -> Result<()> {
        let names = self.names;
        let stretch = |name: &[u8], start: &[u8], end: &[u8]| {
            let range = position(start)?..position(end)?;
            ensure!(range.start <= range.end, "the stretch ends before it starts; BED needs start <= end");
            names.locate(name, None, &range)
        };
        match *columns {
            [_, _, _, _, b"+" | b"-" | b"*", _, _, ..] => self.mark_paf(line)?,
            [_, _, _, fourth, b"+" | b"-", ..] if self.contents.pairs > 0 && position(fourth).is_ok() => {
                self.mark_paf(line)?
            }
            [name, start, end, other, other_start, other_end, ref rest @ ..] if is_bedpe(columns, names) => {
                let copies = [stretch(name, start, end)?, stretch(other, other_start, other_end)?];
                match (rest, copies) {
                    // A square of `dotplot` pairs an array with itself, or with one like it.
                    ([b"tandem", ..], copies @ ([Some(_), _] | [_, Some(_)])) => {
                        copies.into_iter().flatten().for_each(|array| self.marker.add(Kind::Tandem, array));
                        self.contents.intervals += 1;
                    }
                    ([_, _, b"+", b"-", ..] | [_, _, b"-", b"+", ..], copies) => {
                        self.mark_pair([name, other], copies, Strand::Reverse)?
                    }
                    (_, copies) => self.mark_pair([name, other], copies, Strand::Forward)?,
                }
            }
            [name, start, end, ref rest @ ..] => {
                let offsets = stretch(name, start, end)?.with_context(|| names.unknown(name))?;
                if let Some(copies) = array_copies(rest)? {
                    self.marker.add_array(offsets, copies);
                    self.contents.arrays += 1;
                } else {
                    let is_tandem = rest.first() == Some(&&b"tandem"[..]);
                    self.marker.add(if is_tandem { Kind::Tandem } else { Kind::Dispersed }, offsets);
                    self.contents.intervals += 1;
                }
            }
            _ => bail!("this is neither PAF nor BED; give the output of refrain find or refrain tandem"),
        }
        Ok(())
    }

    fn mark_paf(&mut self, line: &[u8]) -> Result<()> {
        let Some(paf::Record { query, target, strand, .. }) = paf::parse_line(line)? else { return Ok(()) };
        let [ours, theirs] =
            [&query, &target].map(|copy| self.names.locate(copy.name, Some(copy.record_length), &copy.range));
        let mut copies = [ours?, theirs?];
        if let ([Some(ours), Some(theirs)], Some(runs)) = (copies.clone(), paf::cigar(line, strand)) {
            let Counts { query_bases, target_bases, .. } = Counts::of(&runs, &Scores::DEFAULT);
            if [query_bases as usize, target_bases as usize] == [ours.len(), theirs.len()] {
                copies = without_loose_ends([ours, theirs], strand, &runs).map(Some);
            } else {
                self.contents.unfit_cigars += 1;
            }
        }
        self.mark_pair([query.name, target.name], copies, strand)
    }

    /// With one copy in another file, such as a library of repeats, the other is marked alone.
    fn mark_pair(&mut self, names: [&[u8]; 2], copies: Copies, strand: Strand) -> Result<()> {
        match (copies, names) {
            // Some aligners list each record as a copy of itself.
            ([Some(query), Some(target)], _) if query == target && strand == Strand::Forward => {}
            ([Some(query), Some(target)], _) => {
                self.contents.pairs += 1;
                self.contents.has_mirror_images |=
                    query != target && self.seen.contains(&[target.clone(), query.clone()]);
                if self.seen.len() < REMEMBERED {
                    self.seen.insert([query.clone(), target.clone()]);
                }
                self.marker.add_pair(query, target, strand)?;
            }
            ([Some(copy), None], [_, foreign]) | ([None, Some(copy)], [foreign, _]) => {
                if self.contents.halves == 0 {
                    self.contents.foreign_name = excerpt(foreign);
                }
                self.contents.halves += 1;
                self.marker.add(Kind::Dispersed, copy);
            }
            ([None, None], [name, _]) => bail!(self.names.unknown(name)),
        }
        Ok(())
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
