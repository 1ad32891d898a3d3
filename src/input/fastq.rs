//! Following the parts of FASTQ records, which may be wrapped like FASTA.
//!
//! A line of qualities may begin with `@` or `+`, so only their number says where they end.

use anyhow::{Result, bail};

const LAYOUT: &str = "a record needs '@' and a name, bases, '+', and as many qualities as bases";

/// What a line of FASTQ holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FastqLine {
    Header,
    Bases,
    Separator,
    Qualities,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fastq {
    #[default]
    BetweenRecords,
    /// After so many bases.
    InBases(usize),
    /// With so many still to come.
    InQualities(usize),
}

impl Fastq {
    /// Takes the first byte of a line that is not blank.
    pub fn start_line(&mut self, byte: u8) -> Result<FastqLine> {
        Ok(match (*self, byte) {
            (Self::BetweenRecords, b'@') => {
                *self = Self::InBases(0);
                FastqLine::Header
            }
            (Self::BetweenRecords, _) | (Self::InBases(_), b'@') => bail!("broken FASTQ; {LAYOUT}"),
            (Self::InBases(bases), b'+') => {
                *self = Self::awaiting(bases);
                FastqLine::Separator
            }
            (Self::InBases(_), _) => FastqLine::Bases,
            (Self::InQualities(_), _) => FastqLine::Qualities,
        })
    }

    /// Takes the number of letters in a line of bases or of qualities.
    pub fn end_line(&mut self, letters: usize) -> Result<()> {
        *self = match *self {
            Self::InBases(bases) => Self::InBases(bases + letters),
            Self::InQualities(left) if letters <= left => Self::awaiting(left - letters),
            _ => bail!("broken FASTQ; {LAYOUT}"),
        };
        Ok(())
    }

    pub fn end_file(self) -> Result<()> {
        match self {
            Self::BetweenRecords => Ok(()),
            _ => bail!("broken FASTQ, which ends within a record; check that the file is whole"),
        }
    }

    fn awaiting(qualities: usize) -> Self {
        if qualities == 0 { Self::BetweenRecords } else { Self::InQualities(qualities) }
    }
}
