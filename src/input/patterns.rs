//! `--patterns`: a FASTA, a list or a table of patterns.

mod table;

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::fasta::{fallback_name, parse};
use super::letters::BYTE_ORDER_MARK;
use super::lines::{Lines, SHORT_LINE};
use super::sniff::HEAD;
use super::{Alphabet, Bytes, Records, display_name, open, peek};
use crate::search::Pattern;

/// Names and letters. A pattern stops growing once it is too long.
#[derive(Default)]
struct Spelt(Vec<(Vec<u8>, Vec<u8>)>);

impl Records for Spelt {
    fn start_record(&mut self, name: &[u8]) {
        self.0.push((name.to_vec(), Vec::new()));
    }

    fn push(&mut self, letters: &[u8]) {
        let (_, held) = self.0.last_mut().expect("a record was started");
        if held.len() <= SHORT_LINE {
            held.extend_from_slice(letters);
        }
    }

    fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|(name, _)| &name[..])
    }
}

/// The patterns, and warnings about the file. Reads a path, or standard input for `-`.
pub fn read_patterns(path: &Path) -> Result<(Vec<Pattern>, Vec<String>)> {
    let read = || {
        let (head, bytes) = peek(open(path)?, HEAD)?;
        ensure!(
            !head.starts_with(b"PK\x03\x04"),
            "this is a workbook or a ZIP archive; save the table as CSV"
        );
        if has_records(&head) {
            return read_records(path, bytes);
        }
        let (patterns, warning) = table::read(Lines::new(bytes).short(), &fallback_name(path))?;
        Ok((
            patterns,
            warning.map(|warning| format!("{}: {warning}", display_name(path))).into_iter().collect(),
        ))
    };
    read().with_context(|| display_name(path))
}

/// Whether a file is FASTA or FASTQ, or so far from a table that their reader can say what it is.
fn has_records(head: &[u8]) -> bool {
    let lines = head.split(|byte| b"\r\n".contains(byte));
    let mut starts =
        lines.filter_map(|line| line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii().first());
    head.contains(&0)
        || starts.next().is_none_or(|first| b">@<".contains(first))
        || starts.any(|&start| start == b'>')
}

fn read_records(path: &Path, bytes: Bytes) -> Result<(Vec<Pattern>, Vec<String>)> {
    let mut records = Spelt::default();
    // Every letter is let through, as inosine is none of a genome's.
    let warnings = parse(bytes, Alphabet::Protein, fallback_name(path), &mut records)?.warnings(path);
    let pattern = |(name, letters): &(Vec<u8>, Vec<u8>)| {
        let place = || format!("pattern '{}'", name.escape_ascii());
        ensure!(
            letters.len() <= SHORT_LINE,
            "{} is over {} MB long; check the order of the files",
            place(),
            SHORT_LINE >> 20
        );
        Pattern::new(name, letters).with_context(place)
    };
    Ok((records.0.iter().map(pattern).collect::<Result<_>>()?, warnings))
}
