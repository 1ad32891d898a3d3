//! Rewriting FASTA and FASTQ as people save them into the strict form that needletail reads correctly.
//!
//! The strict form has one line of name and one of bases for each record. A long record comes in
//! pieces, each further one under an empty name, because needletail holds a record in memory.

use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, bail, ensure};
use memchr::memchr2;

use super::fastq::{Fastq, FastqLine};
use super::letters::{Alphabet, BYTE_ORDER_MARK, Kind, kind, refusal};
use super::sniff::Format;
use super::{Bytes, read_buffered};
use crate::sequence::Outline;
use crate::simd::{Kernel, Level, Simd};

const MAX_HEADER: usize = 1 << 20;

/// A record's name: its header up to the first blank.
fn record_name(header: &[u8]) -> Result<&[u8]> {
    ensure!(header.len() <= MAX_HEADER, "the header is over 1 MB long; check that a line end follows it");
    let name = header.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default();
    ensure!(!name.is_empty(), "the header has no name; give the record one");
    Ok(name)
}

/// Appends the bases of a sequence line to `bases`, and counts its gap signs.
fn push_bases(line: &[u8], alphabet: Alphabet, bases: &mut Vec<u8>, gaps: &mut u64) -> Result<()> {
    for &byte in line {
        match kind(byte) {
            Kind::Base => bases.push(byte),
            Kind::Gap => {
                bases.push(byte);
                *gaps += 1;
            }
            Kind::Filler => {}
            Kind::Foreign if alphabet == Alphabet::Protein && byte.is_ascii_alphabetic() => bases.push(byte),
            Kind::Foreign => return Err(refusal(byte, line)),
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    LineStart,
    /// After this many bytes of a byte-order mark.
    Mark(usize),
    Header,
    Comment,
    Bases,
    /// The `+` line of FASTQ.
    Separator,
    Qualities,
}

/// The state machine. It takes its input in slices cut anywhere.
struct Cleaner {
    alphabet: Alphabet,
    /// `None` for FASTA.
    fastq: Option<Fastq>,
    state: State,
    line: u64,
    after_carriage_return: bool,
    header: Vec<u8>,
    /// The name for bases that come before any header; taken by the first record.
    fallback_name: Option<Vec<u8>>,
    gaps: u64,
    /// Only if the file is to be written out again.
    outline: Option<Outline>,
    line_width: usize,
    /// Strict FASTA not yet handed on. It always stops within a line of bases.
    clean: Vec<u8>,
}

impl Cleaner {
    #[inline(always)]
    fn feed<S: Simd>(&mut self, simd: S, mut bytes: &[u8]) -> Result<()> {
        while let Some(&byte) = bytes.first() {
            let used = match (self.state, byte) {
                (State::Mark(seen), _) => self.continue_mark(seen, byte)?,
                (_, b'\r' | b'\n') => self.end_line(byte)?,
                (State::LineStart, _) => self.start_line(byte)?,
                (State::Bases, _) => {
                    let before = self.clean.len();
                    let used = self.copy_bases(simd, bytes)?;
                    self.line_width += self.clean.len() - before;
                    used
                }
                (State::Comment | State::Separator, _) => first_line(bytes).len(),
                (State::Qualities, _) => {
                    let line = first_line(bytes);
                    self.line_width += line.iter().filter(|&&byte| byte > b' ').count();
                    line.len()
                }
                (State::Header, _) => {
                    let line = first_line(bytes);
                    self.header.extend_from_slice(line);
                    if self.header.len() > MAX_HEADER {
                        record_name(&self.header)?;
                    }
                    line.len()
                }
            };
            self.after_carriage_return = byte == b'\r';
            bytes = &bytes[used..];
        }
        Ok(())
    }

    #[inline(always)]
    fn start_line(&mut self, byte: u8) -> Result<usize> {
        self.state = match (&mut self.fastq, byte) {
            (_, b' ' | b'\t') => State::LineStart,
            _ if byte == BYTE_ORDER_MARK[0] => State::Mark(1),
            (None, b'>') => State::Header,
            (None, b';') => State::Comment,
            (None, _) => State::Bases,
            (Some(fastq), _) => match fastq.start_line(byte)? {
                FastqLine::Header => State::Header,
                FastqLine::Bases => State::Bases,
                FastqLine::Separator => State::Separator,
                FastqLine::Qualities => State::Qualities,
            },
        };
        if !matches!(self.state, State::Bases | State::Qualities) {
            return Ok(1);
        }
        if let Some(name) = self.fallback_name.take() {
            start_record(&mut self.clean, &name);
            self.outline.iter_mut().for_each(|outline| outline.start_record(&name));
        }
        Ok(0)
    }

    fn continue_mark(&mut self, seen: usize, byte: u8) -> Result<usize> {
        if byte != BYTE_ORDER_MARK[seen] {
            bail!(refusal(BYTE_ORDER_MARK[0], b""));
        }
        self.state = if seen + 1 == BYTE_ORDER_MARK.len() { State::LineStart } else { State::Mark(seen + 1) };
        Ok(1)
    }

    #[inline(always)]
    fn end_line(&mut self, byte: u8) -> Result<usize> {
        let width = std::mem::take(&mut self.line_width);
        if let (Some(fastq), State::Bases | State::Qualities) = (&mut self.fastq, self.state) {
            fastq.end_line(width)?;
        }
        match (&mut self.outline, self.state) {
            (Some(outline), State::Header) => outline.start_record(self.header.trim_ascii_start()),
            (Some(outline), State::Comment) => outline.comments += 1,
            (Some(outline), State::Bases) => outline.add_line(width),
            _ => {}
        }
        if self.state == State::Header {
            start_record(&mut self.clean, record_name(&self.header)?);
            self.header.clear();
            self.fallback_name = None;
        }
        self.line += u64::from(byte == b'\r' || !self.after_carriage_return);
        self.state = State::LineStart;
        Ok(1)
    }

    /// Copies up to the end of the line at most, and returns the number of bytes used.
    #[inline(always)]
    fn copy_bases<S: Simd>(&mut self, simd: S, bytes: &[u8]) -> Result<usize> {
        if let Some(letters) = bytes.first_chunk() {
            let plain = simd.classify(letters).known.trailing_ones() as usize;
            if plain == letters.len() || b"\r\n".contains(&letters[plain]) {
                // A copy of fixed size is a few instructions; one of `plain` bytes is a call.
                self.clean.extend_from_slice(letters);
                self.clean.truncate(self.clean.len() - letters.len() + plain);
                return Ok(plain);
            }
        }
        let line = first_line(&bytes[..bytes.len().min(256)]);
        push_bases(line, self.alphabet, &mut self.clean, &mut self.gaps)?;
        Ok(line.len())
    }
}

fn first_line(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr2(b'\r', b'\n', bytes).unwrap_or(bytes.len())]
}

fn start_record(clean: &mut Vec<u8>, name: &[u8]) {
    clean.extend_from_slice(b"\n>");
    clean.extend_from_slice(name);
    clean.push(b'\n');
}

struct Feed<'a>(&'a mut Cleaner, &'a [u8]);

impl Kernel for Feed<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<()> {
        self.0.feed(simd, self.1)
    }
}

/// Reads untidy FASTA or FASTQ as strict FASTA.
pub struct Tidy {
    source: Option<Bytes>,
    cleaner: Cleaner,
    handed_on: usize,
}

impl Tidy {
    pub fn new(
        source: Bytes,
        format: Format,
        alphabet: Alphabet,
        first_line: u64,
        fallback_name: Vec<u8>,
    ) -> Self {
        let cleaner = Cleaner {
            alphabet,
            fastq: (format == Format::Fastq).then(Fastq::default),
            state: State::LineStart,
            line: first_line,
            after_carriage_return: false,
            header: Vec::new(),
            fallback_name: Some(fallback_name),
            gaps: 0,
            outline: None,
            line_width: 0,
            clean: Vec::new(),
        };
        Self { source: Some(source), cleaner, handed_on: 0 }
    }

    /// Where the headers and the widths of the lines are noted, if anywhere.
    pub fn outline(&mut self) -> &mut Option<Outline> {
        &mut self.cleaner.outline
    }

    /// Gap signs met so far.
    pub fn gaps(&self) -> u64 {
        self.cleaner.gaps
    }

    fn refill(&mut self) -> Result<()> {
        let Some(source) = &mut self.source else { return Ok(()) };
        let bytes = source.fill_buf()?;
        let (count, cleaner) = (bytes.len(), &mut self.cleaner);
        cleaner.clean.extend_from_slice(b">\n");
        let fed = Level::best().run(Feed(cleaner, if count == 0 { b"\n" } else { bytes }));
        fed.with_context(|| format!("line {}", cleaner.line))?;
        cleaner.clean.push(b'\n');
        source.consume(count);
        if count == 0 {
            cleaner.fastq.map_or(Ok(()), Fastq::end_file)?;
            self.source = None;
        }
        Ok(())
    }
}

impl BufRead for Tidy {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.handed_on == self.cleaner.clean.len() {
            self.cleaner.clean.clear();
            self.handed_on = 0;
            self.refill().map_err(|error| io::Error::other(format!("{error:#}")))?;
        }
        Ok(&self.cleaner.clean[self.handed_on..])
    }

    fn consume(&mut self, count: usize) {
        self.handed_on += count;
    }
}

impl Read for Tidy {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}
