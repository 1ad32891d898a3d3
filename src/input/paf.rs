//! Reading PAF, a line at a time.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::display_name;
use super::fields::{excerpt, fields, number};
use super::lines::Lines;
use crate::extend::{Block, LONGEST_SHORT_GAP, Op, Run};
use crate::sequence::{Located, Strand};

/// No record is longer, and sums of such lengths cannot overflow.
const MAX_NUMBER: u64 = 1 << 40;

pub(super) const COLUMNS: usize = 12;

/// One of the two stretches of an alignment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stretch<'a> {
    pub name: &'a [u8],
    pub record_length: u64,
    /// From 0, half-open, on the forward strand, and within the record, or once round it as a circle.
    pub range: Range<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Record<'a> {
    pub query: Stretch<'a>,
    pub target: Stretch<'a>,
    pub strand: Strand,
    /// From 0 to 1: matches over columns, or one less the divergence in `dv:f`. minimap2 writes that
    /// tag when it has not aligned the bases, and its count of matches is then far too low.
    pub identity: f64,
    columns: u64,
    line: &'a [u8],
}

impl Record<'_> {
    /// In the positions of its records.
    pub(super) fn whole(&self) -> Block {
        let [query, target] =
            [&self.query, &self.target].map(|copy| copy.range.start as usize..copy.range.end as usize);
        Block { query, target, strand: self.strand }
    }

    /// The blocks between its long gaps and its identity without those, if its CIGAR has any.
    pub fn chain(&self) -> Option<(Vec<Block>, f64)> {
        let whole = self.whole();
        // Reading every CIGAR would take longer than the rest of the file.
        let may_have_long_gap =
            whole.lengths().iter().any(|length| self.columns as usize > length + LONGEST_SHORT_GAP);
        let runs =
            may_have_long_gap.then(|| self.cigar()).flatten().filter(|runs| whole.is_spanned_by(runs))?;
        let (blocks, runs): (Vec<_>, Vec<_>) = whole.between_long_gaps(&runs).into_iter().unzip();
        let aligned: u64 = runs.into_iter().flatten().map(|run| u64::from(run.len)).sum();
        let identity = (self.identity * self.columns as f64 / aligned as f64).min(1.0);
        blocks.first().is_some_and(|first| *first != whole).then_some((blocks, identity))
    }

    /// In the order of the query, if it has one that can be read.
    pub(super) fn cigar(&self) -> Option<Vec<Run>> {
        let text = fields(self.line).skip(COLUMNS).find_map(|tag| tag.strip_prefix(b"cg:Z:"))?;
        let run = |text: &[u8]| {
            let (symbol, digits) = text.split_last()?;
            let op = match symbol {
                b'=' | b'M' => Op::Match,
                b'X' => Op::Transversion,
                b'I' => Op::Insertion,
                b'D' => Op::Deletion,
                _ => return None,
            };
            Some(Run { op, len: number(digits)? })
        };
        let mut runs: Vec<Run> =
            text.split_inclusive(|byte| !byte.is_ascii_digit()).map(run).collect::<Option<_>>()?;
        if self.strand == Strand::Reverse {
            runs.reverse();
        }
        Some(runs)
    }
}

/// Calls `take` on each alignment of a path, or of standard input for `-`, and returns the number
/// of queries listed as unmapped. Every error, those of `take` too, names the file and the line.
///
/// Blank lines, `#` comments and a first line of column names are skipped. An empty file is valid:
/// it is what a search that finds nothing writes.
pub fn read_paf(path: &Path, take: impl FnMut(Record) -> Result<()>) -> Result<u64> {
    Lines::open(path).and_then(|lines| parse(lines, take)).with_context(|| display_name(path))
}

fn parse(mut lines: Lines, mut take: impl FnMut(Record) -> Result<()>) -> Result<u64> {
    let (mut unmapped, mut is_first) = (0, true);
    while lines.advance()? {
        let line = lines.text();
        if line.starts_with(b"#") {
            continue;
        }
        if std::mem::take(&mut is_first) && is_header(line) {
            continue;
        }
        let taken = parse_line(line).and_then(|record| {
            unmapped += u64::from(record.is_none());
            record.map_or(Ok(()), &mut take)
        });
        taken.with_context(|| format!("line {}", lines.number()))?;
    }
    Ok(unmapped)
}

fn is_header(line: &[u8]) -> bool {
    let is_word = |field: &&[u8]| field.first().is_some_and(u8::is_ascii_alphabetic);
    line.contains(&b'\t') && fields(line).take_while(is_word).count() >= COLUMNS
}

/// `None` for a query that is listed as unmapped.
pub(super) fn parse_line(line: &[u8]) -> Result<Option<Record<'_>>> {
    let mut fields = fields(line);
    let mut columns = [&b""[..]; COLUMNS];
    let count = columns.iter_mut().zip(&mut fields).map(|(column, field)| *column = field).count();
    ensure!(
        !line.starts_with(b">") || count == COLUMNS,
        "this is not PAF but FASTA; give a file of alignments"
    );
    ensure!(
        !line.starts_with(b"@") || count == COLUMNS,
        "this is not PAF but SAM or FASTQ; convert SAM with `paftools.js sam2paf`"
    );
    ensure!(count == COLUMNS, "PAF has at least {COLUMNS} columns between tabs, and this line has {count}");

    let whole = |column: usize, meaning: &str| {
        let text = columns[column - 1];
        number(text).filter(|&number: &u64| number <= MAX_NUMBER).with_context(|| {
            let shown = excerpt(text);
            format!("column {column} should be {meaning}, a whole number, but is '{shown}'; check that this is PAF")
        })
    };
    let stretch = |column: usize| {
        let (name, record_length) = (columns[column - 1], whole(column + 1, "a length")?);
        let Range { start, end } = whole(column + 2, "a start")?..whole(column + 3, "an end")?;
        ensure!(!name.is_empty(), "column {column} should be a name, but is empty");
        ensure!(
            Located::fits(&(start..end), record_length),
            "columns {} to {} give {start}-{end} of a record of {record_length}; PAF needs start <= end <= length, or on a circle at most one turn",
            column + 1,
            column + 3
        );
        Ok(Stretch { name, record_length, range: start..end })
    };
    let strand = match columns[4] {
        b"+" => Strand::Forward,
        b"-" => Strand::Reverse,
        b"*" => return Ok(None),
        _ => bail!("column 5 should be the strand, + or -; check that this is PAF"),
    };
    let (query, target) = (stretch(1)?, stretch(6)?);
    let (matches, length) = (whole(10, "the matches")?, whole(11, "the alignment's length")?);
    ensure!(
        matches <= length,
        "column 10 gives {matches} matches, more than the {length} columns of column 11"
    );

    let is_aligned = |tag: &&[u8]| tag.starts_with(b"NM:i:") || tag.starts_with(b"cg:Z:");
    let divergence = fields.take_while(|tag| !is_aligned(tag)).find_map(|tag| tag.strip_prefix(b"dv:f:"));
    let identity =
        match divergence.and_then(number::<f64>).filter(|divergence| (0.0..=1.0).contains(divergence)) {
            Some(divergence) => 1.0 - divergence,
            None => matches as f64 / length.max(1) as f64,
        };
    Ok(Some(Record { query, target, strand, identity, columns: length, line }))
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Cursor};

    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    const LINE: &str = "q\t100\t10\t60\t-\tt\t200\t0\t50\t40\t50\t60";

    fn read(text: &str, buffer: usize) -> Result<Vec<String>> {
        let mut records = Vec::new();
        let bytes = BufReader::with_capacity(buffer, Cursor::new(text.to_owned()));
        parse(Lines::new(Box::new(bytes)), |record| {
            let Record { query, target, strand, identity, .. } = record;
            assert!((0.0..=1.0).contains(&identity));
            for stretch in [&query, &target] {
                assert!(Located::fits(&stretch.range, stretch.record_length));
            }
            let (query_name, target_name) = (query.name.escape_ascii(), target.name.escape_ascii());
            records.push(format!(
                "{query_name} {:?} {target_name} {:?} {strand:?} {identity}",
                query.range, target.range
            ));
            Ok(())
        })?;
        Ok(records)
    }

    #[test]
    fn the_divergence_counts_only_where_no_bases_were_aligned() {
        let identity = |tags: &str| {
            read(&format!("{LINE}\t{tags}"), 64).unwrap()[0].rsplit(' ').next().unwrap().to_owned()
        };
        assert_eq!(
            ["tp:A:P\tdv:f:0.25", "NM:i:10\tdv:f:0.25", "dv:f:nan"].map(identity),
            ["0.75", "0.8", "0.8"]
        );
    }

    #[test]
    fn errors_name_the_line_and_the_column() {
        for (from, to, reason) in [
            ("\t50\t60", "", "has 10"),
            ("\t10\t", "\t1e1\t", "column 3"),
            ("\t-\t", "\tx\t", "column 5"),
            ("\t200\t", "\t49\t", "columns 7 to 9"),
            ("\t40\t", "\t51\t", "column 10"),
        ] {
            let error = read(&format!("{LINE}\r\n\r\n{}\r\n", LINE.replace(from, to)), 7).unwrap_err();
            assert!(
                format!("{error:#}").starts_with("line 3: ") && format!("{error:#}").contains(reason),
                "{error:#}"
            );
        }
    }

    proptest! {
        #![proptest_config(cases(256))]
        #[test]
        fn untidy_text_cut_anywhere_reads_as_its_records(
            count in 0..5_usize,
            start in "\u{feff}?(# a note\n|#q\t9\t0\t5\t\\+\tt\t9\t0\t5\t5\t5\t0\n)?(name(\tcolumn){11}\n)?",
            line_end in "\t?(\n|\r\n|\r|\n\n|\nu\t9\t0\t0\t\\*\t\\*\t0\t0\t0\t0\t0\t0\n)",
            separator in "\t| \t| |   ",
            buffer in 1..100_usize,
        ) {
            let text = start + &vec![LINE.replace('\t', &separator); count].join(&line_end);
            prop_assert_eq!(read(&text, buffer).unwrap(), vec!["q 10..60 t 0..50 Reverse 0.8"; count]);
        }

        #[test]
        fn garbage_gives_valid_records_or_one_line_of_error(
            text in "((q|.?)\t(99|[0-9]{1,22}|.)(\t[0-9]{1,2}){2}\t[-+*x]\tt\t99(\t[0-9]){5}(\tdv:f:-?[0-9.e]{0,4})?\n|[\t\r\n#>@ ]|.){0,6}"
        ) {
            if let Err(error) = read(&text, 64) {
                let message = format!("{error:#}");
                prop_assert!(message.starts_with("line ") && message.lines().count() == 1, "{}", message);
            }
        }
    }
}
