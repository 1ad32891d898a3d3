//! Reading a library of consensus sequences.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, ensure};

use super::fasta::{Records, read_records};
use super::{Alphabet, EMPTY, display_name};
use crate::annotate::{Entry, Library};

/// The longest transposons have some tens of thousands of bases, and few have over this.
const LONGEST_CONSENSUS: usize = 100_000;

/// Headers and letters.
#[derive(Default)]
struct Consensuses(Vec<(String, Vec<u8>)>);

impl Records for Consensuses {
    fn start_record(&mut self, name: &[u8]) {
        // A name that is not UTF-8 is taken as Latin-1.
        let name = str::from_utf8(name)
            .map_or_else(|_| name.iter().copied().map(char::from).collect(), str::to_owned);
        self.0.push((name, Vec::new()));
    }

    fn push(&mut self, letters: &[u8]) {
        self.0.last_mut().into_iter().for_each(|(_, held)| held.extend_from_slice(letters));
    }

    /// None, as entries may share a name.
    fn names(&self) -> impl Iterator<Item = &[u8]> {
        std::iter::empty()
    }
}

/// The entries of all files, and warnings.
pub fn read_library(paths: &[&Path]) -> Result<(Library, Vec<String>)> {
    let (mut records, mut warnings, mut names) = (Consensuses::default(), Vec::new(), HashSet::new());
    for path in paths {
        let (first, file) = (records.0.len(), display_name(path));
        match read_records(path, Alphabet::Dna, &mut records) {
            Ok(oddities) => warnings.extend(oddities.warnings(path)),
            // That is what `families` writes for a genome without repeats.
            Err(error) if error.downcast_ref() == Some(&EMPTY) => {
                warnings.push(format!("{file}: the library is empty"));
                continue;
            }
            Err(error) => return Err(error),
        }
        let entries = Vec::from_iter(
            records.0[first..].iter().map(|(header, letters)| Entry::new(header, letters.len())),
        );
        ensure!(
            entries.iter().any(|entry| entry.length > 0),
            "{file}: the library holds no bases; check the step that wrote it"
        );
        let repeated = Vec::from_iter(entries.iter().filter(|entry| !names.insert(entry.name.clone())));
        if let Some(Entry { name, .. }) = repeated.first() {
            let count = repeated.len();
            warnings.push(format!("{file}: entries that repeat an earlier name, such as '{name}', are reported under it ({count} in all)"));
        }
        if let Some(Entry { name, length, .. }) =
            entries.iter().find(|entry| entry.length > LONGEST_CONSENSUS)
        {
            warnings.push(format!(
                "{file}: '{name}' has {length} bases, which looks like a genome and not a library of repeats; check the order of the files"
            ));
        }
    }
    Ok((Library::new(&records.0)?, warnings))
}
