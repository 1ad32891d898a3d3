//! Reading genomes without taking more memory than there is.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::Result;

use super::fasta::{Records, read_records};
use super::letters::{Alphabet, are_plain};
use crate::sequence::{Genome, GenomeBuilder, Outline, Style, WORD};

/// A genome, and what its owner should know about the file.
pub struct Loaded {
    pub genome: Genome,
    pub warnings: Vec<String>,
}

/// Memory that all inputs share. Once it is used up they are only measured, so that the refusal can
/// say how much would do.
pub struct Meter {
    room: usize,
    bytes: AtomicUsize,
    bases: AtomicUsize,
}

impl Meter {
    pub fn new(room: usize) -> Self {
        Self { room, bytes: AtomicUsize::new(0), bases: AtomicUsize::new(0) }
    }

    /// The bytes and the bases of the inputs, if they did not fit. The genomes are then incomplete.
    pub fn overflow(&self) -> Option<(usize, usize)> {
        Some((self.bytes.load(Relaxed), self.bases.load(Relaxed))).filter(|&(bytes, _)| bytes > self.room)
    }

    /// Reads a path, or standard input for `-`. Errors and warnings name the file.
    pub fn read_genome(&self, path: &Path) -> Result<Loaded> {
        Ok(self.read(path, None)?.0)
    }

    /// For a file that is to be written out again.
    pub fn read_styled(&self, path: &Path) -> Result<(Loaded, Style)> {
        self.read(path, Some(Style::default())).map(|(loaded, style)| (loaded, style.unwrap_or_default()))
    }

    fn read(&self, path: &Path, style: Option<Style>) -> Result<(Loaded, Option<Style>)> {
        let mut metered = Metered { meter: self, builder: GenomeBuilder::default(), style, counted: 0 };
        let warnings = read_records(path, Alphabet::Dna, &mut metered)?.warnings(path);
        Ok((Loaded { genome: metered.builder.finish(), warnings }, metered.style))
    }
}

struct Metered<'a> {
    meter: &'a Meter,
    builder: GenomeBuilder,
    style: Option<Style>,
    /// The bytes of `builder` that the meter has been told of.
    counted: usize,
}

impl Metered<'_> {
    fn count(&mut self) {
        let bytes = self.builder.bytes();
        self.meter.bytes.fetch_add(bytes - std::mem::replace(&mut self.counted, bytes), Relaxed);
        if self.meter.overflow().is_some() {
            self.builder = GenomeBuilder::default();
            self.builder.start_record(b"");
            self.counted = self.builder.bytes();
        }
    }
}

impl Records for Metered<'_> {
    fn start_record(&mut self, name: &[u8]) {
        self.builder.start_record(name);
        self.count();
    }

    fn push(&mut self, letters: &[u8]) {
        if let Some(style) = self.style.as_mut().filter(|_| self.meter.overflow().is_none()) {
            let groups = (self.builder.end()..).step_by(WORD).zip(letters.chunks(WORD));
            for (offset, group) in groups.filter(|(_, group)| !are_plain(group)) {
                style.rare_letters.push(offset, group);
            }
        }
        self.builder.push(letters);
        self.meter.bases.fetch_add(letters.len(), Relaxed);
        self.count();
    }

    fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.builder.names()
    }

    fn outline(&mut self) -> Option<&mut Outline> {
        self.style.as_mut().map(|style| &mut style.outline)
    }
}
