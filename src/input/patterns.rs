//! `--patterns`: a FASTA of patterns.

use std::path::Path;

use anyhow::{Context, Result};

use super::lines::Lines;
use super::{Alphabet, Records, display_name, is_stdin, read_records};
use crate::search::Pattern;

#[derive(Default)]
struct Spelt(Vec<(Vec<u8>, Vec<u8>)>);

impl Records for Spelt {
    fn start_record(&mut self, name: &[u8]) {
        self.0.push((name.to_vec(), Vec::new()));
    }

    fn push(&mut self, letters: &[u8]) {
        self.0.last_mut().expect("a record was started").1.extend_from_slice(letters);
    }

    fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|(name, _)| &name[..])
    }
}

/// The patterns, and warnings about the file.
pub fn read_patterns(path: &Path) -> Result<(Vec<Pattern>, Vec<String>)> {
    let (mut records, file) = (Spelt::default(), display_name(path));
    let mut warnings = read_records(path, Alphabet::Dna, &mut records)?.warnings(path);
    let pattern = |(name, letters): &(Vec<u8>, Vec<u8>)| {
        Pattern::new(name, letters).with_context(|| format!("{file}: pattern '{}'", name.escape_ascii()))
    };
    let patterns: Vec<Pattern> = records.0.iter().map(pattern).collect::<Result<_>>()?;
    if patterns.len() == 1 && is_bare_list(path).unwrap_or(false) {
        warnings.push(format!(
            "{file}: its lines have no header, so they are read as one pattern; for several, put a >name line above each"
        ));
    }
    Ok((patterns, warnings))
}

/// Whether a file that can be read again has several lines and no header.
fn is_bare_list(path: &Path) -> Result<bool> {
    if is_stdin(path) || !path.is_file() {
        return Ok(false);
    }
    let (mut lines, mut count) = (Lines::open(path)?, 0);
    while lines.advance()? {
        match lines.text()[0] {
            b'>' | b'@' => return Ok(false),
            b';' => {}
            _ => count += 1,
        }
    }
    Ok(count > 1)
}
