//! Reading FASTA or FASTQ into a genome.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use needletail::errors::{ParseError, ParseErrorKind};
use needletail::parser::{FastaReader, FastqReader, FastxReader};

use super::sniff::{Format, HEAD, sniff};
use super::tidy::{Tidy, push_bases, record_name};
use super::{BUFFER, Bytes, compression, display_name, is_stdin, peek, source};
use crate::sequence::{Genome, GenomeBuilder};

/// A genome, and what its owner should know about the file.
pub struct Loaded {
    pub genome: Genome,
    pub warnings: Vec<String>,
}

/// Reads a path, or standard input for `-`. Errors and warnings name the file.
pub fn read_genome(path: &Path) -> Result<Loaded> {
    let name = display_name(path);
    let loaded = source::open(path).and_then(|bytes| parse(bytes, fallback_name(path)));
    let mut loaded = loaded.with_context(|| name.clone())?;
    loaded.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
    Ok(loaded)
}

/// The name of a sequence with no header: the file's, without its extensions.
fn fallback_name(path: &Path) -> Vec<u8> {
    if is_stdin(path) {
        return b"stdin".to_vec();
    }
    let is_compressed = path
        .extension()
        .is_some_and(|extension| ["gz", "bgz", "zst", "bz2", "xz"].iter().any(|known| extension == *known));
    let unpacked = if is_compressed { path.with_extension("") } else { path.into() };
    let stem = unpacked.file_stem().unwrap_or(path.as_os_str()).as_encoded_bytes();
    stem.iter().map(|&byte| if byte.is_ascii_whitespace() { b'_' } else { byte }).collect()
}

fn parse(bytes: Bytes, fallback_name: Vec<u8>) -> Result<Loaded> {
    let (head, mut text) = peek(compression::decode(bytes)?, HEAD)?;
    let start = sniff(&head)?;
    io::copy(&mut text.by_ref().take(start.skipped_bytes as u64), &mut io::sink())?;

    let mut builder = GenomeBuilder::default();
    let gaps = match start.format {
        Format::Fasta => read_fasta(Tidy::new(text, start.skipped_lines + 1, fallback_name), &mut builder)?,
        Format::Fastq => read_fastq(text, start.skipped_lines, &mut builder)?,
    };
    let genome = builder.finish();
    check_names(&genome)?;

    let mut warnings = Vec::new();
    if let Some(title) = start.title {
        warnings.push(format!("skipped the title above the first header (\"{title}\")"));
    }
    if gaps > 0 {
        warnings
            .push(format!("{gaps} gap signs ('-', '.' or '*') keep their place and match nothing, like N"));
    }
    Ok(Loaded { genome, warnings })
}

/// Returns the number of gap signs.
fn read_fasta(mut tidy: Tidy, builder: &mut GenomeBuilder) -> Result<u64> {
    let mut reader = FastaReader::with_capacity(&mut tidy, 4 * BUFFER);
    while let Some(piece) = reader.next() {
        let piece = piece.map_err(|error| anyhow!(error.msg))?;
        if !piece.id().is_empty() {
            builder.start_record(piece.id());
        }
        if !piece.raw_seq().is_empty() {
            builder.push(piece.raw_seq());
        }
    }
    drop(reader);
    Ok(tidy.gaps())
}

/// Returns the number of gap signs.
fn read_fastq(text: Bytes, skipped_lines: u64, builder: &mut GenomeBuilder) -> Result<u64> {
    let explain = |error: ParseError| match error.kind {
        ParseErrorKind::Io => anyhow!(error.msg),
        _ => {
            let line = error.position.line + skipped_lines;
            anyhow!(
                "line {line}: broken FASTQ; a record needs four lines: '@' and a name, bases, '+', and as many qualities"
            )
        }
    };
    let mut reader = FastqReader::new(text);
    let (mut bases, mut gaps) = (Vec::new(), 0);
    while let Some(record) = reader.next() {
        let record = record.map_err(explain)?;
        let line = record.start_line_number() + skipped_lines;
        builder.start_record(record_name(record.id()).with_context(|| format!("line {line}"))?);
        bases.clear();
        push_bases(record.raw_seq(), &mut bases, &mut gaps).with_context(|| format!("line {}", line + 1))?;
        builder.push(&bases);
    }
    Ok(gaps)
}

fn check_names(genome: &Genome) -> Result<()> {
    let mut seen = HashSet::with_capacity(genome.records().len());
    for (index, (name, _)) in genome.records().enumerate() {
        if !seen.insert(name) {
            bail!(
                "record {} repeats the name '{}', which would make results ambiguous; rename one (a name ends at the first blank)",
                index + 1,
                String::from_utf8_lossy(name)
            );
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Cursor};

    use proptest::prelude::*;

    use super::*;
    use crate::sequence::Site;
    use crate::testing::cases;

    fn records(genome: &Genome) -> Vec<(Vec<u8>, Vec<u8>)> {
        let letters =
            |offsets: std::ops::Range<usize>| genome.letters(offsets.start as Site..offsets.end as Site);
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
            read_fasta(Tidy::new(source, 1, b"file".to_vec()), &mut builder).unwrap();
            prop_assert_eq!(records(&builder.finish()), expected);
        }

        #[test]
        fn garbage_gives_named_records_or_one_line_of_error(text in "([>@+;\r\n ]|\n>a|[ACGTN]{1,70}|\u{feff}|.){0,30}") {
            match parse(Box::new(Cursor::new(text)), b"file".to_vec()) {
                Ok(loaded) => prop_assert!(loaded.genome.records().all(|(name, _)| !name.is_empty())),
                Err(error) => prop_assert_eq!(format!("{error:#}").lines().count(), 1),
            }
        }
    }
}
