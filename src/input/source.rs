//! The raw bytes of a file or of standard input.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use memmap2::{Advice, Mmap, UncheckedAdvice};

use super::{BUFFER, Bytes, read_buffered};

/// Mapped pages go back to the system in steps of this size, so that a file never counts as
/// resident memory.
const RELEASE_STEP: usize = 4 << 20;

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub fn display_name(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn open(path: &Path) -> Result<Bytes> {
    if is_stdin(path) {
        return Ok(Box::new(BufReader::with_capacity(BUFFER, io::stdin())));
    }
    let file = File::open(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => anyhow!("no such file; check the path"),
        _ => anyhow!("cannot open it: {error}"),
    })?;
    let metadata = file.metadata()?;
    ensure!(!metadata.is_dir(), "this is a folder (a directory); name a file in it");
    if metadata.is_file() && metadata.len() > 0 {
        // SAFETY: the map is only read, once, and every byte is copied before it is judged. As
        // with any mapping, another program that truncates the file meanwhile ends this one.
        if let Ok(map) = unsafe { Mmap::map(&file) } {
            // Only advice: reading works without it.
            let _ = map.advise(Advice::Sequential);
            return Ok(Box::new(Mapped { map, consumed: 0, released: 0 }));
        }
    }
    Ok(Box::new(BufReader::with_capacity(BUFFER, file)))
}

struct Mapped {
    map: Mmap,
    consumed: usize,
    released: usize,
}

impl BufRead for Mapped {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(&self.map[self.consumed..self.map.len().min(self.consumed + BUFFER)])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
        if self.consumed - self.released >= RELEASE_STEP {
            // SAFETY: `&mut self` shows that nothing borrows these pages, and a read-only map of a
            // file would fault the same bytes back in.
            let _ = unsafe {
                self.map.unchecked_advise_range(UncheckedAdvice::DontNeed, self.released, RELEASE_STEP)
            };
            self.released += RELEASE_STEP;
        }
    }
}

impl Read for Mapped {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}
