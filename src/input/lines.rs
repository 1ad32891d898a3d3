//! Text a line at a time, however it was saved.

use std::io::{self, BufRead};
use std::ops::Range;
use std::path::Path;

use memchr::memchr2;

use super::letters::BYTE_ORDER_MARK;
use super::{Bytes, open};
use crate::simd::try_reserve;

/// What ends a DOS file.
const END_OF_FILE: &[u8] = b"\x1a";

/// The CIGAR of a whole chromosome is shorter than this, and so are the genotypes of a biobank.
const LONG_LINE: usize = 256 << 20;

/// For a list of names or patterns, whose reader keeps several copies of each line.
pub const SHORT_LINE: usize = 16 << 20;

pub struct Lines {
    bytes: Bytes,
    line: Vec<u8>,
    text: Range<usize>,
    number: u64,
    after_carriage_return: bool,
    longest: usize,
}

impl Lines {
    pub fn new(bytes: Bytes) -> Self {
        Self {
            bytes,
            line: Vec::new(),
            text: 0..0,
            number: 0,
            after_carriage_return: false,
            longest: LONG_LINE,
        }
    }

    /// Reads a path, or standard input for `-`, through any compression.
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        open(path).map(Self::new)
    }

    /// Refuses a line that is longer than [`SHORT_LINE`].
    pub fn short(self) -> Self {
        Self { longest: SHORT_LINE, ..self }
    }

    /// Moves to the next line that is not blank, if there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        while self.read_line()? {
            let line = self.line.strip_suffix(END_OF_FILE).unwrap_or(&self.line).trim_ascii_end();
            let text = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii_start();
            self.text = line.len() - text.len()..line.len();
            if !text.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The line, without a byte-order mark or white space around it.
    pub fn text(&self) -> &[u8] {
        &self.line[self.text.clone()]
    }

    /// As [`Self::text`], but with the tabs of any empty columns before it.
    pub fn indented(&self) -> &[u8] {
        let tabs = self.line[..self.text.start].iter().rev().take_while(|&&byte| byte == b'\t').count();
        &self.line[self.text.start - tabs..self.text.end]
    }

    /// From 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// A line ends with LF, CRLF, CR or the input.
    fn read_line(&mut self) -> io::Result<bool> {
        self.line.clear();
        self.number += 1;
        if std::mem::take(&mut self.after_carriage_return) && self.bytes.fill_buf()?.starts_with(b"\n") {
            self.bytes.consume(1);
        }
        loop {
            let buffer = self.bytes.fill_buf()?;
            let end = memchr2(b'\n', b'\r', buffer);
            let part = &buffer[..end.unwrap_or(buffer.len())];
            let length = self.line.len() + part.len();
            if length > self.longest {
                let fault = format!("is over {} MB long", self.longest >> 20);
                return Err(self.too_long(&fault));
            }
            if length > self.line.capacity() && !try_reserve(&mut self.line, part.len()) {
                return Err(self.too_long("is too long for the memory at hand"));
            }
            self.line.extend_from_slice(part);
            let count = part.len() + usize::from(end.is_some());
            self.after_carriage_return = buffer[..count].ends_with(b"\r");
            self.bytes.consume(count);
            if end.is_some() || count == 0 {
                return Ok(end.is_some() || length > 0);
            }
        }
    }

    fn too_long(&mut self, fault: &str) -> io::Error {
        // The message needs memory too.
        (self.line, self.text) = (Vec::new(), 0..0);
        io::Error::other(format!("line {} {fault}; check that this is the right file", self.number))
    }
}
