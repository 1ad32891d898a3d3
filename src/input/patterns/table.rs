//! Patterns one a line, alone or in a table as a spreadsheet saves it.

use std::collections::hash_map::Entry;
use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use csv::{ByteRecord, ReaderBuilder};
use rustc_hash::FxHashMap;

use crate::input::fields::excerpt;
use crate::input::lines::Lines;
use crate::search::{Pattern, set_of_code};

/// Headings that settle a column's part.
const PATTERN_HEADINGS: [&str; 3] = ["sequence", "seq", "pattern"];
const NAME_HEADINGS: [&str; 2] = ["name", "id"];

/// Headings that could be read as IUPAC codes.
const HEADINGS_OF_CODES: [&str; 8] = ["dna", "rna", "grna", "sgrna", "crrna", "sirna", "shrna", "mirna"];

/// A column of bases that are all shorter than this gives way to one of longer ones: it holds PAMs, or
/// gene names such as MYC and KRAS, which are made of IUPAC codes too.
const SHORTEST_OLIGO: usize = 8;

/// Fewer letters may be nearly all bases and still be a word.
const SHORTEST_MISTYPED: usize = 4;

struct Row {
    line: u64,
    cells: Vec<Vec<u8>>,
}

impl Row {
    fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], Vec::as_slice)
    }
}

/// A column that could hold the patterns. Titles and a header come before its first row.
#[derive(Clone, Copy)]
struct Column {
    index: usize,
    first_row: usize,
}

/// The patterns, and perhaps a warning. A file of one bare sequence calls it `file_name`, as a genome would.
pub fn read(lines: Lines, file_name: &[u8]) -> Result<(Vec<Pattern>, Option<String>)> {
    let rows = rows(lines)?;
    let Column { index: pattern_column, first_row } = pattern_column(&rows)?;
    let (above, body) = rows.split_at(first_row);
    let name_column = name_column(above.last(), body, pattern_column);

    let (mut patterns, mut spelt) = (Vec::new(), FxHashMap::default());
    for row in body {
        let letters = letters(row.cell(pattern_column));
        let name = match name_column.map(|column| row.cell(column)).filter(|name| !name.is_empty()) {
            Some(name) => {
                name.iter().map(|&byte| if byte.is_ascii_whitespace() { b'_' } else { byte }).collect()
            }
            None if rows.len() == 1 => file_name.to_vec(),
            None => letters.clone(),
        };
        let place = || format!("line {}: pattern '{}'", row.line, excerpt(&name));
        let pattern = Pattern::new(&name, &letters).with_context(place)?;
        match spelt.entry(name.clone()) {
            Entry::Vacant(new) => {
                new.insert(letters);
                patterns.push(pattern);
            }
            Entry::Occupied(known) => ensure!(
                known.get().eq_ignore_ascii_case(&letters),
                "{}: another has that name, which would make results ambiguous; rename one",
                place()
            ),
        }
    }
    let is_header = |row: &Row| above.len() == 1 && !row.cell(pattern_column).is_empty();
    let title = above.first().filter(|row| !is_header(row)).map(|row| excerpt(&row.cells.join(&b' ')));
    Ok((patterns, title.map(|title| format!("skipped the title above the table (\"{title}\")"))))
}

/// The rows that have any text, without comments.
fn rows(mut lines: Lines) -> Result<Vec<Row>> {
    let mut texts = Vec::new();
    while lines.advance()? {
        if !lines.text().starts_with(b"#") {
            texts.push((lines.number(), lines.indented().to_vec()));
        }
    }
    let count = |sign: u8| texts.iter().filter(|(_, text)| text[0] != b';' && text.contains(&sign)).count();
    // Of those in equally many lines the last wins, as a cell is likelier to hold the first.
    let delimiter =
        [b',', b';', b'\t'].into_iter().max_by_key(|&sign| count(sign)).filter(|&sign| count(sign) > 0);
    if delimiter != Some(b';') {
        texts.retain(|(_, text)| text[0] != b';');
    }

    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter.unwrap_or(b'\t'));
    let joined: Vec<u8> = texts.iter().flat_map(|(_, text)| text.iter().copied().chain([b'\n'])).collect();
    let (mut reader, mut record, mut rows) =
        (builder.from_reader(Cursor::new(joined)), ByteRecord::new(), Vec::new());
    while reader.read_byte_record(&mut record)? {
        let line = texts[record.position().map_or(0, |position| position.line() as usize - 1)].0;
        let cells: Vec<Vec<u8>> = record.iter().map(|cell| cell.trim_ascii().to_vec()).collect();
        ensure!(
            !cells.iter().any(|cell| cell
                .split(|&byte| byte == b'\n')
                .skip(1)
                .any(|rest| has_pattern(rest, delimiter))),
            "line {line}: a quote is not closed; close or remove it"
        );
        if cells.iter().any(|cell| !cell.is_empty()) {
            rows.push(Row { line, cells });
        }
    }
    if delimiter.is_none() {
        split_at_blanks(&mut rows);
    }
    Ok(rows)
}

/// Whether a further line of a quoted cell is a row in its own right.
fn has_pattern(line: &[u8], delimiter: Option<u8>) -> bool {
    line.split(|&byte| Some(byte) == delimiter).any(is_oligo)
}

/// Blanks part the columns, unless all that they do is group bases, as in `GAG TCC GA`.
fn split_at_blanks(rows: &mut [Row]) {
    let words = |row: &Row| -> Vec<Vec<u8>> {
        row.cell(0)
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty())
            .map(<[u8]>::to_vec)
            .collect()
    };
    let is_grouped = |row: &Row| {
        let words = words(row);
        let groups = &words[..words.len() - 1];
        let is_group = |word: &Vec<u8>| word.len() == words[0].len() && matches!(word.len(), 3 | 10);
        is_pattern(row.cell(0)) && groups.iter().all(is_group) && words[groups.len()].len() <= words[0].len()
    };
    let is_heading =
        |row: &Row| !could_be_pattern(row.cell(0)) && !words(row).iter().any(|word| is_oligo(word));
    if !rows.iter().skip_while(|row| is_heading(row)).all(is_grouped) {
        rows.iter_mut().for_each(|row| row.cells = words(row));
    }
}

fn pattern_column(rows: &[Row]) -> Result<Column> {
    let cells = |Column { index, first_row }: Column| {
        rows[first_row..].iter().map(move |row| row.cell(index)).filter(|cell| !cell.is_empty())
    };
    let mostly = |test: fn(&[u8]) -> bool, column: Column| {
        2 * cells(column).filter(|cell| test(cell)).count() >= cells(column).count()
    };
    let is_headed = |headings: &[&str], column: Column| {
        rows[..column.first_row].iter().any(|row| is_among(row.cell(column.index), headings))
    };
    let column = |index: usize| {
        let first_row = rows.iter().position(|row| could_be_pattern(row.cell(index)))?;
        Some(Column { index, first_row })
            .filter(|&column| mostly(could_be_pattern, column) && !is_headed(&NAME_HEADINGS, column))
    };
    let mut candidates: Vec<Column> = (0..width(rows)).filter_map(column).collect();
    if candidates.iter().any(|&column| is_headed(&PATTERN_HEADINGS, column)) {
        candidates.retain(|&column| is_headed(&PATTERN_HEADINGS, column));
    }
    if candidates.iter().any(|&column| mostly(is_oligo, column)) {
        candidates.retain(|&column| cells(column).any(|cell| letters(cell).len() >= SHORTEST_OLIGO));
    }
    match candidates[..] {
        [column] => {
            // Of the rows above it, only a title or a header may lack a pattern.
            let above = || rows[..column.first_row].iter().map(|row| row.cell(column.index));
            let headed = above().rposition(|cell| is_among(cell, &PATTERN_HEADINGS));
            let header = headed.or_else(|| above().rposition(|cell| !cell.is_empty()));
            Ok(Column { first_row: header.map_or(column.first_row, |header| header + 1), ..column })
        }
        [] => {
            bail!("no column holds patterns; give FASTA, or a pattern of bases and IUPAC codes on each line")
        }
        [first, second, ..] => bail!(
            "columns {} and {} could both be the pattern; head the right one 'sequence', or give each pattern its own line",
            first.index + 1,
            second.index + 1
        ),
    }
}

/// The one that is headed so, or else the first that has any text.
fn name_column(header: Option<&Row>, body: &[Row], pattern_column: usize) -> Option<usize> {
    let others = || (0..width(body)).filter(|&column| column != pattern_column);
    let heading = |column: usize| header.map(|header| header.cell(column));
    let headed =
        |name: &&str| others().find(|&column| heading(column).is_some_and(|cell| is_among(cell, &[name])));
    // R and pandas write the rows' numbers under no heading.
    let is_row_number = |column: usize| column == 0 && others().count() > 1 && heading(0) == Some(b"");
    let has_text =
        |&column: &usize| !is_row_number(column) && body.iter().any(|row| !row.cell(column).is_empty());
    NAME_HEADINGS.iter().find_map(headed).or_else(|| others().find(has_text))
}

fn width(rows: &[Row]) -> usize {
    rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
}

fn is_among(cell: &[u8], headings: &[&str]) -> bool {
    headings.iter().any(|heading| cell.eq_ignore_ascii_case(heading.as_bytes()))
}

/// Without blanks, and without the marks of `5'-GATTACA-3'`.
fn letters(cell: &[u8]) -> Vec<u8> {
    let cell = cell.strip_prefix(b"5'-").unwrap_or(cell);
    let cell = cell.strip_suffix(b"-3'").unwrap_or(cell);
    // The last two make a no-break space in UTF-8 or Latin-1.
    cell.iter().copied().filter(|byte| !byte.is_ascii_whitespace() && !b"\xc2\xa0".contains(byte)).collect()
}

fn is_pattern(cell: &[u8]) -> bool {
    let letters = letters(cell);
    !letters.is_empty() && letters.iter().all(|&letter| set_of_code(letter).is_some())
}

/// A mistyped one counts, so that it is refused and not taken for a heading.
fn could_be_pattern(cell: &[u8]) -> bool {
    let is_heading = [&NAME_HEADINGS[..], &HEADINGS_OF_CODES].iter().any(|headings| is_among(cell, headings));
    is_pattern(cell) && !is_heading || is_plain(cell, SHORTEST_MISTYPED)
}

fn is_oligo(cell: &[u8]) -> bool {
    is_plain(cell, SHORTEST_OLIGO)
}

/// Whether it has at least so many letters, and three quarters of them are A, C, G, T, U or N.
fn is_plain(cell: &[u8], shortest: usize) -> bool {
    let letters = letters(cell);
    let plain = letters.iter().filter(|letter| b"ACGTUN".contains(&letter.to_ascii_uppercase())).count();
    letters.len() >= shortest && 4 * plain >= 3 * letters.len()
}
