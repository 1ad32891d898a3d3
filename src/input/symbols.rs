//! Reading DNA, protein or any text, and telling which a file holds.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::letters::{first_foreign, looks_like_dna};
use super::metered::{Loaded, Meter};
use super::sniff::{HEAD, Unrecognised};
use super::{Alphabet, EMPTY, Records, display_name, is_stdin, open, read_records};
use crate::sequence::{Genome, GenomeBuilder, restrict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Script {
    Dna,
    Protein,
    /// Every byte is a letter, and the file one record.
    Text,
}

#[derive(Clone)]
pub struct Symbols {
    pub script: Script,
    /// The records. Its bases mean nothing unless this is DNA.
    pub genome: Genome,
    /// Unless this is DNA, the letters of all records end to end; protein in upper case.
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
}

impl Symbols {
    /// Does to `inputs` what [`restrict`] does to genomes.
    pub fn restrict(inputs: &mut [Self], regions: &[String]) -> Result<()> {
        if regions.is_empty() {
            return Ok(());
        }
        let wholes: Vec<Option<Genome>> =
            inputs.iter().map(|input| (input.script != Script::Dna).then(|| input.genome.clone())).collect();
        let mut genomes: Vec<Genome> =
            inputs.iter_mut().map(|input| std::mem::take(&mut input.genome)).collect();
        restrict(&mut genomes, regions)?;
        for ((input, genome), whole) in inputs.iter_mut().zip(genomes).zip(wholes) {
            if let Some(whole) = whole.filter(|whole| whole.offsets() != genome.offsets()) {
                input.bytes = kept_bytes(&input.bytes, &whole, &genome);
            }
            input.genome = genome;
        }
        Ok(())
    }
}

/// The bytes of `parts`, which are stretches of the records of `whole`, in their order.
fn kept_bytes(bytes: &[u8], whole: &Genome, parts: &Genome) -> Vec<u8> {
    let (mut records, mut kept) = (whole.records().peekable(), Vec::new());
    for (name, offsets) in parts.records().filter(|(_, offsets)| !offsets.is_empty()) {
        while records.next_if(|record| record.0 != name).is_some() {}
        let Some((_, record)) = records.peek() else { break };
        let start =
            record.start - whole.offsets().start + parts.span(offsets.clone()).start.zero_based() as usize;
        kept.extend_from_slice(&bytes[start..start + offsets.len()]);
    }
    kept
}

/// Reads a path, or standard input for `-`. With no `script`, the first letters decide.
pub fn read_symbols(path: &Path, script: Option<Script>) -> Result<Symbols> {
    match script {
        Some(Script::Dna) => {
            let Loaded { genome, warnings } = Meter::new(usize::MAX).read_genome(path)?;
            Ok(Symbols { script: Script::Dna, genome, bytes: Vec::new(), warnings })
        }
        Some(Script::Text) => read_text(path).with_context(|| display_name(path)),
        Some(Script::Protein) => read_letters(path, script),
        None => read_letters(path, None).or_else(|error| read_prose(path, error)),
    }
}

fn read_letters(path: &Path, script: Option<Script>) -> Result<Symbols> {
    let mut keeper = Keeper { script, ..Keeper::default() };
    let warnings = read_records(path, Alphabet::Protein, &mut keeper)?.warnings(path);
    let script = keeper.decide();
    if let Some(stray) = keeper.stray.filter(|_| script == Script::Dna) {
        bail!(
            "{}: {stray} is no DNA base or IUPAC code; write N in its place, or add --alphabet protein",
            display_name(path)
        );
    }
    keeper.bytes.make_ascii_uppercase();
    Ok(Symbols { script, genome: keeper.builder.finish(), bytes: keeper.bytes, warnings })
}

/// Reads again, as text, a file that gave `error` because it is prose. A pipe cannot be read again.
fn read_prose(path: &Path, error: anyhow::Error) -> Result<Symbols> {
    if !error.downcast_ref::<Unrecognised>().is_some_and(|text| text.is_prose) {
        return Err(error);
    }
    ensure!(!is_stdin(path) && path.is_file(), "{error:#}; to plot it as it is, add --alphabet text");
    let warning =
        format!("{}: this is not FASTA, so it is read as text, each byte a letter", display_name(path));
    Ok(Symbols { warnings: vec![warning], ..read_symbols(path, Some(Script::Text))? })
}

fn read_text(path: &Path) -> Result<Symbols> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes)?;
    ensure!(!bytes.is_empty(), EMPTY);
    let name =
        path.file_name().filter(|_| !is_stdin(path)).map_or("stdin".into(), |name| name.to_string_lossy());
    let mut builder = GenomeBuilder::default();
    builder.start_record(name.replace(char::is_whitespace, "_").as_bytes());
    bytes.chunks(HEAD).for_each(|chunk| builder.push(&[b'N'; HEAD][..chunk.len()]));
    Ok(Symbols { script: Script::Text, genome: builder.finish(), bytes, warnings: Vec::new() })
}

/// Keeps letters both as bases and as bytes until it knows which are wanted.
#[derive(Default)]
struct Keeper {
    script: Option<Script>,
    builder: GenomeBuilder,
    bytes: Vec<u8>,
    /// Letters in the last record.
    position: usize,
    /// Where the first letter that DNA cannot have stands.
    stray: Option<String>,
}

impl Keeper {
    /// By the first [`HEAD`] letters, however they were cut.
    fn decide(&mut self) -> Script {
        let head = &self.bytes[..self.bytes.len().min(HEAD)];
        let is_dna = first_foreign(head).is_none() || looks_like_dna(head);
        let script = *self.script.get_or_insert(if is_dna { Script::Dna } else { Script::Protein });
        if script == Script::Dna {
            self.bytes = Vec::new();
        }
        script
    }
}

impl Records for Keeper {
    fn start_record(&mut self, name: &[u8]) {
        self.builder.start_record(name);
        self.position = 0;
    }

    fn push(&mut self, letters: &[u8]) {
        if let Some(index) = self.stray.is_none().then(|| first_foreign(letters)).flatten() {
            let name = String::from_utf8_lossy(self.builder.names().last().unwrap_or_default());
            let (position, letter) = (self.position + index + 1, char::from(letters[index]));
            self.stray = Some(format!("record {name}, letter {position}: '{letter}'"));
        }
        self.position += letters.len();
        self.builder.push(letters);
        if self.script != Some(Script::Dna) {
            self.bytes.extend_from_slice(letters);
        }
        if self.script.is_none() && self.bytes.len() >= HEAD {
            self.decide();
        }
    }

    fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.builder.names()
    }
}
