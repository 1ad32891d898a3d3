//! Telling from its first bytes what a file is.

use std::fmt;

use anyhow::{Result, bail, ensure};

use super::EMPTY;
use super::letters::{Alphabet, BYTE_ORDER_MARK, looks_like_dna, looks_like_protein};

/// Bytes that [`sniff`] should be given.
pub const HEAD: usize = 1 << 16;

/// Text of more lines than this is a document, not a title.
const MAX_TITLE_LINES: usize = 10;

/// Of POSIX and of GNU. The zero tells them from a header that speaks of mustard.
const TAR_MAGICS: [&[u8]; 2] = [b"ustar\0", b"ustar  \0"];
const TAR_MAGIC_OFFSET: usize = 257;

const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b"BAM\x01", "BAM; convert it with `samtools fasta`"),
    (b"CRAM", "CRAM; convert it with `samtools fasta`"),
    (b"@HD\t", "SAM; convert it with `samtools fasta`"),
    (b"@SQ\t", "SAM; convert it with `samtools fasta`"),
    (b"BCF\x02", "BCF, which holds variants; give the FASTA of the genome"),
    (b"##fileformat=VCF", "VCF, which holds variants; give the FASTA of the genome"),
    (b"##gff-version", "GFF, which holds annotations; give the FASTA of the genome"),
    (b"LOCUS ", "GenBank; save or convert it as FASTA"),
    (b"ID   ", "EMBL; save or convert it as FASTA"),
    (b"CLUSTAL", "a Clustal alignment; save or convert it as FASTA"),
    (b"\x43\x27\x41\x1a", "2bit; convert it with `twoBitToFa`"),
    (b"PK\x03\x04", "a ZIP archive or an Office document; unpack the FASTA from it"),
    (b"%PDF", "a PDF; save the sequence as plain text"),
    (b"{\\rtf", "rich text (RTF); save it as plain text"),
    (b"<", "HTML or XML, as a failed download often is; fetch the FASTA again"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Fasta,
    Fastq,
}

/// Where the sequences begin, and in which format.
#[derive(Debug)]
pub struct Start {
    pub format: Format,
    /// Marks, blank lines, comments and titles before them.
    pub skipped_bytes: usize,
    pub skipped_lines: u64,
    pub title: Option<String>,
}

/// Text in no format that is known.
#[derive(Debug)]
pub struct Unrecognised {
    beginning: String,
    /// As opposed to sequence that lacks its header, or has a document above it.
    pub is_prose: bool,
}

impl fmt::Display for Unrecognised {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "this is not FASTA: it begins with \"{}\", where a '>' header should be", self.beginning)
    }
}

impl std::error::Error for Unrecognised {}

pub fn sniff(head: &[u8], alphabet: Alphabet) -> Result<Start> {
    let text = without_marks(head);
    ensure!(!text.is_empty() || head.len() == HEAD, EMPTY);
    if let Some((_, what)) = OTHER_FORMATS.iter().find(|(magic, _)| text.starts_with(magic)) {
        bail!("this is not FASTA but {what}");
    }
    let is_tar = |rest: &[u8]| TAR_MAGICS.iter().any(|magic| rest.starts_with(magic));
    ensure!(
        !head.get(TAR_MAGIC_OFFSET..).is_some_and(is_tar),
        "this is not FASTA but a tar archive; unpack the FASTA from it"
    );

    let mut start = Start { format: Format::Fasta, skipped_bytes: 0, skipped_lines: 0, title: None };
    let mut titles = Vec::new();
    let mut found = false;
    for whole_line in head.split_inclusive(|byte| b"\r\n".contains(byte)) {
        let line = without_marks(whole_line).trim_ascii_end();
        ensure!(
            line.starts_with(b">") || !line.contains(&0),
            "this is not FASTA but binary data, or UTF-16 without its byte-order mark; save it as plain text"
        );
        match line.first() {
            None | Some(b';') => {}
            Some(b'@') if titles.is_empty() => (start.format, found) = (Format::Fastq, true),
            Some(b'>') => found = true,
            _ if looks_like_dna(line) => found = true,
            _ => titles.push(line),
        }
        if found {
            start.skipped_bytes += whole_line.len() - without_marks(whole_line).len();
            break;
        }
        if whole_line.len() + start.skipped_bytes == HEAD {
            break;
        }
        let ends_crlf = whole_line == b"\n" && head[..start.skipped_bytes].ends_with(b"\r");
        start.skipped_lines += u64::from(!ends_crlf);
        start.skipped_bytes += whole_line.len();
    }

    let Some(title) = titles.first() else {
        ensure!(
            found || head.len() == HEAD,
            "the input is empty but for comments; check the step that wrote it"
        );
        return Ok(start);
    };
    // Without a header to end it, a title cannot be told from damaged sequence.
    let before_header = found && head[start.skipped_bytes] == b'>';
    if before_header && titles.len() <= MAX_TITLE_LINES {
        return Ok(Start { title: Some(first_words(title)), ..start });
    }
    if title.len() >= 20 && looks_like_protein(title) {
        ensure!(alphabet == Alphabet::Protein, "this looks like protein; this command needs DNA");
        return Ok(Start { skipped_bytes: 0, skipped_lines: 0, ..start });
    }
    bail!(Unrecognised { beginning: first_words(title), is_prose: !before_header && !looks_like_dna(head) })
}

fn without_marks(mut text: &[u8]) -> &[u8] {
    while let Some(rest) = text.trim_ascii_start().strip_prefix(BYTE_ORDER_MARK) {
        text = rest;
    }
    text.trim_ascii_start()
}

fn first_words(line: &[u8]) -> String {
    String::from_utf8_lossy(line)
        .chars()
        .take(40)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect()
}
