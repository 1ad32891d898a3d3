//! Reading FASTA or FASTQ, into a genome or any other keeper of records.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use needletail::parser::{FastaReader, FastxReader};

use super::letters::Alphabet;
use super::sniff::{Format, HEAD, sniff};
use super::tidy::Tidy;
use super::{BUFFER, Bytes, display_name, is_stdin, open, peek, uncompressed_name};
use crate::sequence::{GenomeBuilder, Outline};

/// Takes the records of a file as they are read.
pub trait Records {
    fn start_record(&mut self, name: &[u8]);
    /// The next letters and gap signs of the last record, in their own case.
    fn push(&mut self, letters: &[u8]);
    fn names(&self) -> impl Iterator<Item = &[u8]>;

    /// Where to note whole headers and the widths of lines, if they are wanted.
    fn outline(&mut self) -> Option<&mut Outline> {
        None
    }
}

impl Records for GenomeBuilder {
    fn start_record(&mut self, name: &[u8]) {
        self.start_record(name);
    }

    fn push(&mut self, letters: &[u8]) {
        self.push(letters);
    }

    fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.names()
    }
}

/// What was odd about a file that could be read.
pub struct Oddities {
    /// Text above the first header, which was skipped.
    pub title: Option<String>,
    pub gap_signs: u64,
    pub repeats_names: bool,
}

impl Oddities {
    pub fn warnings(&self, path: &Path) -> Vec<String> {
        let (name, gaps) = (display_name(path), self.gap_signs);
        let title = self
            .title
            .as_ref()
            .map(|title| format!("{name}: skipped the title above the first header (\"{title}\")"));
        let gaps = (gaps > 0).then(|| {
            format!("{name}: {gaps} gap signs ('-', '.' or '*') keep their place and match nothing, like N")
        });
        let mates = self.repeats_names.then(|| {
            format!("{name}: reads share a name, as mates do; where a region or a file gives that name, it means only one of them")
        });
        title.into_iter().chain(gaps).chain(mates).collect()
    }
}

/// Reads a path, or standard input for `-`. Errors name the file.
pub fn read_records(path: &Path, alphabet: Alphabet, records: &mut impl Records) -> Result<Oddities> {
    let read = open(path).and_then(|bytes| parse(bytes, alphabet, fallback_name(path), records));
    read.with_context(|| display_name(path))
}

/// The name of a sequence with no header: the file's, without its extensions.
pub(super) fn fallback_name(path: &Path) -> Vec<u8> {
    if is_stdin(path) {
        return b"stdin".to_vec();
    }
    let unpacked = uncompressed_name(path);
    let stem = unpacked.file_stem().unwrap_or(path.as_os_str()).as_encoded_bytes();
    stem.iter().map(|&byte| if byte.is_ascii_whitespace() { b'_' } else { byte }).collect()
}

pub(super) fn parse(
    bytes: Bytes,
    alphabet: Alphabet,
    fallback_name: Vec<u8>,
    records: &mut impl Records,
) -> Result<Oddities> {
    let (head, mut text) = peek(bytes, HEAD)?;
    let start = sniff(&head, alphabet)?;
    io::copy(&mut text.by_ref().take(start.skipped_bytes as u64), &mut io::sink())?;

    if let Some(outline) = records.outline() {
        let skipped = head[..start.skipped_bytes].split(|byte| b"\r\n".contains(byte));
        outline.comments = skipped.filter(|line| line.trim_ascii_start().starts_with(b";")).count();
    }
    let tidy = Tidy::new(text, start.format, alphabet, start.skipped_lines + 1, fallback_name);
    let gap_signs = split_records(tidy, records)?;
    let mut seen = HashSet::new();
    let repeat = records.names().enumerate().find(|(_, name)| !seen.insert(*name));
    // In FASTQ the mates of a pair share a name.
    if let Some((index, name)) = repeat.filter(|_| start.format == Format::Fasta) {
        bail!(
            "record {} repeats the name '{}', which would make results ambiguous; rename one (a name ends at the first blank)",
            index + 1,
            String::from_utf8_lossy(name)
        );
    }
    Ok(Oddities { title: start.title, gap_signs, repeats_names: repeat.is_some() })
}

/// Returns the number of gap signs.
fn split_records(mut tidy: Tidy, records: &mut impl Records) -> Result<u64> {
    *tidy.outline() = records.outline().map(std::mem::take);
    let mut reader = FastaReader::with_capacity(&mut tidy, 4 * BUFFER);
    while let Some(piece) = reader.next() {
        let piece = piece.map_err(|error| anyhow!(error.msg))?;
        if !piece.id().is_empty() {
            records.start_record(piece.id());
        }
        if !piece.raw_seq().is_empty() {
            records.push(piece.raw_seq());
        }
    }
    drop(reader);
    if let (Some(kept), Some(noted)) = (records.outline(), tidy.outline().take()) {
        *kept = noted;
    }
    Ok(tidy.gaps())
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Cursor};

    use proptest::prelude::*;

    use super::*;
    use crate::sequence::{Genome, sites_of};
    use crate::testing::cases;

    fn records(genome: &Genome) -> Vec<(Vec<u8>, Vec<u8>)> {
        let letters = |offsets: std::ops::Range<usize>| genome.letters(sites_of(offsets));
        genome.records().map(|(name, offsets)| (name.to_vec(), letters(offsets))).collect()
    }

    proptest! {
        #![proptest_config(cases(256))]
        #[test]
        fn untidy_text_cut_anywhere_reads_as_its_records(
            sequences in prop::collection::vec("[ACGTacgt]{0,150}N{0,3}[ACGT]{0,150}", 1..5),
            width in 1..200_usize,
            line_end in "\n|\r\n|\r|\n\n| 120\n|\n; a > note\n",
            header_start in "\u{feff}?> ?",
            buffer in 1..300_usize,
        ) {
            let (mut text, mut expected) = (Vec::new(), Vec::new());
            for (number, sequence) in sequences.iter().enumerate() {
                text.extend(format!("{header_start}r{number} a->b{line_end}").bytes());
                for line in sequence.as_bytes().chunks(width) {
                    text.extend(line.iter().chain(line_end.as_bytes()));
                }
                expected.push((format!("r{number}").into_bytes(), sequence.clone().into_bytes()));
            }
            text.pop();
            let mut builder = GenomeBuilder::default();
            let source = Box::new(BufReader::with_capacity(buffer, Cursor::new(text)));
            split_records(Tidy::new(source, Format::Fasta, Alphabet::Dna, 1, b"file".to_vec()), &mut builder).unwrap();
            prop_assert_eq!(records(&builder.finish()), expected);
        }

        #[test]
        fn wrapped_fastq_cut_anywhere_reads_as_its_records(
            sequences in prop::collection::vec("[ACGTNacgt]{0,200}", 1..5),
            widths in [1..250_usize, 1..250_usize],
            quality in "[@+>;I]",
            line_end in "\n|\r\n|\r|\n\n| \n",
            buffer in 1..300_usize,
        ) {
            let wrapped = |letters: &str, width: usize| -> String {
                letters.as_bytes().chunks(width).map(|line| format!("{}{line_end}", line.escape_ascii())).collect()
            };
            let (mut text, mut expected) = (String::new(), Vec::new());
            for (number, sequence) in sequences.iter().enumerate() {
                let (bases, qualities) = (wrapped(sequence, widths[0]), wrapped(&quality.repeat(sequence.len()), widths[1]));
                text += &format!("@r{number} 1:N{line_end}{bases}+r{number}{line_end}{qualities}");
                expected.push((format!("r{number}").into_bytes(), sequence.clone().into_bytes()));
            }
            text.pop();
            let mut builder = GenomeBuilder::default();
            let source = Box::new(BufReader::with_capacity(buffer, Cursor::new(text)));
            split_records(Tidy::new(source, Format::Fastq, Alphabet::Dna, 1, Vec::new()), &mut builder).unwrap();
            prop_assert_eq!(records(&builder.finish()), expected);
        }

        #[test]
        fn garbage_gives_named_records_or_one_line_of_error(text in "([>@+;\r\n ]|\n>a|[ACGTN]{1,70}|\u{feff}|.){0,30}") {
            let mut builder = GenomeBuilder::default();
            match parse(Box::new(Cursor::new(text)), Alphabet::Dna, b"file".to_vec(), &mut builder) {
                Ok(_) => prop_assert!(builder.names().all(|name| !name.is_empty())),
                Err(error) => prop_assert_eq!(format!("{error:#}").lines().count(), 1),
            }
        }
    }
}
