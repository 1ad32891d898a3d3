//! Reading repeats that were found before: PAF, BEDPE, BED or an annotation, told apart line by line.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashSet;

use super::annotation::{self, Feature, Line};
use super::display_name;
use super::fields::{excerpt, fields, number};
use super::letters::are_plain;
use super::lines::Lines;
use super::paf;
use crate::extend::Run;
use crate::mask::{Block, Kind, LONGEST_SHORT_GAP, Marker};
use crate::sequence::{Located, Names, Strand};

/// How files of other formats begin.
const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b">", "FASTA; give the output of refrain find or refrain tandem"),
    (b"@", "SAM or FASTQ; convert SAM with `paftools.js sam2paf`"),
    (b"##maf", "MAF; write PAF instead"),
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
    /// Pairs whose copies differ by a long gap, and that have no CIGAR to say where.
    pub hidden_gaps: usize,
    /// Stretches of BED and BEDPE that end beyond their record. No length shows that they belong to it.
    pub wrapped: usize,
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
        let at_line = || format!("line {}", lines.number());
        if !line.starts_with(b"#")
            && let Some(parsed) = annotation::parse(&columns).with_context(at_line)?
        {
            if let Line::Repeat(feature) = parsed {
                reader.mark_feature(&feature).with_context(at_line)?;
            }
            continue;
        }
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
            reader.mark_line(line, &columns).with_context(at_line)?;
            is_first = false;
        }
    }
    Ok(reader.contents)
}

/// A pair's copies, where the genome has their records.
type Copies = [Option<Located>; 2];

struct Reader<'a> {
    names: &'a Names<'a>,
    marker: &'a mut Marker,
    contents: Contents,
    seen: FxHashSet<[Range<usize>; 2]>,
}

impl Reader<'_> {
    fn mark_line(&mut self, line: &[u8], columns: &[&[u8]]) -> Result<()> {
        let names = self.names;
        match *columns {
            [_, _, _, _, b"+" | b"-" | b"*", _, _, ..] => self.mark_paf(line)?,
            [_, _, _, fourth, b"+" | b"-", ..] if self.contents.pairs > 0 && position(fourth).is_ok() => {
                self.mark_paf(line)?
            }
            [name, start, end, other, other_start, other_end, ref rest @ ..] if is_bedpe(columns, names) => {
                let copies = [self.locate(name, start, end)?, self.locate(other, other_start, other_end)?];
                match (rest, copies) {
                    // A square of `dotplot` pairs an array with itself, or with one like it.
                    ([b"tandem", ..], copies @ ([Some(_), _] | [_, Some(_)])) => {
                        copies
                            .iter()
                            .flatten()
                            .flat_map(Located::wrapped)
                            .for_each(|array| self.marker.add(Kind::Tandem, array));
                        self.contents.intervals += 1;
                    }
                    ([_, _, b"+", b"-", ..] | [_, _, b"-", b"+", ..], copies) => {
                        self.mark_pair([name, other], copies, Strand::Reverse, None)?
                    }
                    (_, copies) => self.mark_pair([name, other], copies, Strand::Forward, None)?,
                }
            }
            [name, start, end, ref rest @ ..] => {
                let parts = self.locate(name, start, end)?.with_context(|| names.unknown(name))?.wrapped();
                if let Some(copies) = array_copies(rest)? {
                    parts.into_iter().for_each(|part| self.marker.add_array(part, copies));
                    self.contents.arrays += 1;
                } else {
                    let is_tandem = rest.first() == Some(&&b"tandem"[..]);
                    let kind = if is_tandem { Kind::Tandem } else { Kind::Dispersed };
                    parts.into_iter().for_each(|part| self.marker.add(kind, part));
                    self.contents.intervals += 1;
                }
            }
            _ => bail!("this is neither PAF nor BED; give the output of refrain find or refrain tandem"),
        }
        Ok(())
    }

    fn mark_feature(&mut self, feature: &Feature) -> Result<()> {
        let name = feature.plain_name();
        let stretch = self.names.locate(&name, feature.record_length, &feature.range)?;
        let stretch = stretch.with_context(|| self.names.unknown(&name))?;
        let kind = if feature.is_tandem { Kind::Tandem } else { Kind::Dispersed };
        stretch.wrapped().into_iter().for_each(|part| self.marker.add(kind, part));
        self.contents.wrapped += usize::from(stretch.crosses_origin());
        self.contents.intervals += 1;
        Ok(())
    }

    fn locate(&mut self, name: &[u8], start: &[u8], end: &[u8]) -> Result<Option<Located>> {
        let range = position(start)?..position(end)?;
        ensure!(range.start <= range.end, "the stretch ends before it starts; BED needs start <= end");
        let stretch = self.names.locate(name, None, &range)?;
        self.contents.wrapped += usize::from(stretch.as_ref().is_some_and(Located::crosses_origin));
        Ok(stretch)
    }

    fn mark_paf(&mut self, line: &[u8]) -> Result<()> {
        let Some(record) = paf::parse_line(line)? else { return Ok(()) };
        let paf::Record { query, target, strand, .. } = &record;
        let [ours, theirs] =
            [query, target].map(|copy| self.names.locate(copy.name, Some(copy.record_length), &copy.range));
        let mut runs = record.cigar();
        self.contents.unfit_cigars +=
            usize::from(runs.take_if(|runs| !record.whole().is_spanned_by(runs)).is_some());
        let (names, alignment) =
            ([query.name, target.name], runs.as_deref().map(|runs| (record.whole(), runs)));
        self.mark_pair(names, [ours?, theirs?], *strand, alignment)
    }

    /// `alignment` has the pair in the positions of its records, and its CIGAR.
    fn mark_pair(
        &mut self,
        names: [&[u8]; 2],
        copies: Copies,
        strand: Strand,
        alignment: Option<(Block, &[Run])>,
    ) -> Result<()> {
        match copies {
            // Some aligners list each record as a copy of itself.
            [Some(query), Some(target)] if query.offsets == target.offsets && strand == Strand::Forward => {}
            [Some(query), Some(target)] => {
                self.mark_both(query, target, strand, alignment.map(|(_, runs)| runs))?
            }
            [Some(copy), None] => self.mark_half(copy, names[1], alignment, |block| block.query),
            [None, Some(copy)] => self.mark_half(copy, names[0], alignment, |block| block.target),
            [None, None] => bail!(self.names.unknown(names[0])),
        }
        Ok(())
    }

    fn mark_both(
        &mut self,
        query: Located,
        target: Located,
        strand: Strand,
        runs: Option<&[Run]>,
    ) -> Result<()> {
        let whole = Block { query: query.offsets.clone(), target: target.offsets.clone(), strand };
        self.contents.pairs += 1;
        self.contents.hidden_gaps +=
            usize::from(runs.is_none() && whole.query.len().abs_diff(whole.target.len()) > LONGEST_SHORT_GAP);
        self.contents.has_mirror_images |=
            whole.query != whole.target && self.seen.contains(&[whole.target.clone(), whole.query.clone()]);
        if self.seen.len() < REMEMBERED {
            self.seen.insert([whole.query.clone(), whole.target.clone()]);
        }
        let blocks = runs.map_or_else(|| vec![whole.clone()], |runs| whole.solid_parts(runs));
        if !query.crosses_origin() && !target.crosses_origin() {
            return self.marker.add_pair(&blocks, None);
        }
        let turn = (query.record == target.record).then(|| query.record.len());
        let records = [query.record, target.record];
        self.marker
            .add_pair(&blocks.iter().flat_map(|block| block.wrapped(&records)).collect::<Vec<_>>(), turn)
    }

    /// With one copy in another file, such as a library of repeats, the other is marked alone.
    fn mark_half(
        &mut self,
        copy: Located,
        foreign_name: &[u8],
        alignment: Option<(Block, &[Run])>,
        side: fn(Block) -> Range<usize>,
    ) {
        if self.contents.halves == 0 {
            self.contents.foreign_name = excerpt(foreign_name);
        }
        self.contents.halves += 1;
        let locate = |(block, _): (Block, &[Run])| {
            let (positions, first) = (side(block), copy.record.start);
            Located { offsets: first + positions.start..first + positions.end, ..copy.clone() }
        };
        let stretches = match alignment {
            Some((whole, runs)) => whole.between_long_gaps(runs).into_iter().map(locate).collect(),
            None => vec![copy],
        };
        stretches.iter().flat_map(Located::wrapped).for_each(|part| self.marker.add(Kind::Dispersed, part));
    }
}

/// BEDPE need not have strands. Without them, it is told from BED by a second stretch of the genome.
fn is_bedpe(columns: &[&[u8]], names: &Names) -> bool {
    match *columns {
        [_, _, _, _, _, _, _, _, b"+" | b"-", b"+" | b"-", ..] => true,
        [_, _, _, name, start, end, ..] if matches!(array_copies(&columns[3..]), Ok(None)) => {
            let range = number(start).zip(number(end)).map(|(start, end)| start..end);
            range.is_some_and(|range| {
                !range.is_empty()
                    && matches!(names.locate(name, None, &range), Ok(Some(copy)) if !copy.crosses_origin())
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
            text in "(r[01](\t[0-9]{1,2}){2}(\t(r0|[-+]|[0-9]{1,21}|tandem|nan)){0,9}\n|r0\t90\t[0-9]\t[0-9]{1,2}\t[-+]\tr0\t90\t[0-9]\t[0-9]{1,2}\t1\t2\t0(\tcg:Z:([0-9]{1,2}[=ID]){0,3})?\n|[\t\r\n#> ]|.){0,5}",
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
