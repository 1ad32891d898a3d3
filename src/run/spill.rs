//! Records set aside on disk.

use std::fs::File;
use std::marker::PhantomData;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use anyhow::{Context, Result};
use bytemuck::{CheckedBitPattern, NoUninit, cast_slice, checked};

/// An array in a file under `$TMPDIR`. The file has no name, so jobs cannot clash over it and
/// nothing is left however the run ends. It is made when the first record comes.
pub struct Spill<Record> {
    file: Option<File>,
    len: usize,
    record: PhantomData<Record>,
}

impl<Record> Default for Spill<Record> {
    fn default() -> Self {
        Self { file: None, len: 0, record: PhantomData }
    }
}

impl<Record: NoUninit + CheckedBitPattern> Spill<Record> {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Returns where the records now lie.
    pub fn append(&mut self, records: &[Record]) -> Result<Range<usize>> {
        let places = self.len..self.len + records.len();
        if !records.is_empty() {
            let file =
                self.file.take().map_or_else(tempfile::tempfile, Ok).with_context(no_temporary_file)?;
            self.file
                .insert(file)
                .write_all_at(cast_slice(records), Self::byte(self.len))
                .with_context(no_temporary_file)?;
        }
        self.len = places.end;
        Ok(places)
    }

    pub fn read(&self, places: Range<usize>) -> Result<Vec<Record>> {
        let mut bytes = vec![0; places.len() * size_of::<Record>()];
        if let Some(file) = &self.file {
            file.read_exact_at(&mut bytes, Self::byte(places.start)).with_context(no_temporary_file)?;
        }
        Ok(bytes.chunks_exact(size_of::<Record>()).map(checked::pod_read_unaligned).collect())
    }

    fn byte(place: usize) -> u64 {
        (place * size_of::<Record>()) as u64
    }
}

/// What to say when one cannot be made or written.
pub fn no_temporary_file() -> String {
    format!(
        "cannot keep a temporary file in {} (set TMPDIR to a folder with room)",
        std::env::temp_dir().display()
    )
}
