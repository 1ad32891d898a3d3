//! The raw bytes of a file or of standard input.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::os::fd::AsFd;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use super::{BUFFER, Bytes};

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub fn display_name(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

/// Files are read and not mapped: a mapped one that another program truncates ends this one with a signal.
pub fn open(path: &Path) -> Result<Bytes> {
    let opened = if is_stdin(path) {
        io::stdin().as_fd().try_clone_to_owned().map(File::from)
    } else {
        File::open(path)
    };
    let file = opened.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => anyhow!("no such file; check the path"),
        _ => anyhow!("cannot open it: {error}"),
    })?;
    let metadata = file.metadata()?;
    ensure!(!metadata.is_dir(), "this is a folder (a directory); name a file in it");
    let length = metadata.is_file().then_some(metadata.len());
    Ok(Box::new(BufReader::with_capacity(BUFFER, Unchanged { file, length })))
}

/// Fails at its end if the file no longer has the length with which it was opened.
struct Unchanged {
    file: File,
    /// `None` for a pipe or a device.
    length: Option<u64>,
}

impl Read for Unchanged {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(out)?;
        if let Some(before) = self.length.filter(|_| count == 0) {
            let now = self.file.metadata()?.len();
            if now != before {
                let change = if now < before { "was truncated" } else { "grew" };
                return Err(io::Error::new(
                    io::ErrorKind::ResourceBusy,
                    format!("the file {change} while it was read; let the step that writes it finish first"),
                ));
            }
        }
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_changes_its_length_while_it_is_read_is_an_error() {
        for (length, change) in [(0, "was truncated"), (2 * BUFFER, "was truncated"), (4 * BUFFER, "grew")] {
            let file = tempfile::NamedTempFile::new().unwrap();
            file.as_file().set_len(3 * BUFFER as u64).unwrap();
            let mut bytes = open(file.path()).unwrap();
            bytes.read_exact(&mut [0]).unwrap();
            file.as_file().set_len(length as u64).unwrap();
            assert!(bytes.read_to_end(&mut Vec::new()).unwrap_err().to_string().contains(change));
        }
    }
}
