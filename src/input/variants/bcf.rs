//! The binary format, version 2. Only contigs, alleles, FILTER, GT and the phase sets are decoded.

use std::io::{BufRead, Read};

use anyhow::{Context, Result, ensure};
use rustc_hash::FxHashMap;

use super::calls::{Calls, Genotype, PhaseSet};
use super::{Format, Record, vcf};
use crate::input::{Bytes, fields};

pub const MAGIC: &[u8] = b"BCF";

const TRUNCATED: &str = "the BCF data is truncated; fetch or write the file again";
const CORRUPT: &str = "the BCF data is corrupt; fetch or write the file again";

/// The number of the filter PASS.
const PASS: u32 = 0;

/// Genotypes that are passed over at once if all are the reference.
const GROUP: usize = 16;

pub struct Reader {
    bytes: Bytes,
    samples: Vec<Vec<u8>>,
    contigs: Dictionary,
    /// The numbers of the keys GT, PS and PSL.
    keys: [Option<u32>; 3],
    /// Of the last record, from 1.
    number: u64,
    shared: Vec<u8>,
    individual: Vec<u8>,
    field_count: u8,
    declared_length: Option<u64>,
}

impl Reader {
    pub fn new(mut bytes: Bytes) -> Result<Self> {
        let mut text = Vec::new();
        read_block(&mut bytes, MAGIC.len() as u32 + 6, &mut text)?;
        let mut start = Cursor(&text[MAGIC.len()..]);
        let [major, minor] = start.array().context(CORRUPT)?;
        ensure!(major == 2, "this is BCF {major}.{minor}, and only version 2 is read; convert it to VCF");
        let length = start.word().context(CORRUPT)?;
        read_block(&mut bytes, length, &mut text)?;

        let (mut contigs, mut keys, mut samples) = (Dictionary::default(), Dictionary::default(), None);
        keys.define(b"ID=PASS");
        for line in text.split(|byte| b"\n\0".contains(byte)).map(<[u8]>::trim_ascii) {
            let attributes = |start: &str| line.strip_prefix(start.as_bytes())?.strip_suffix(b">");
            if let Some(attributes) = attributes("##contig=<") {
                contigs.define(attributes);
            } else if let Some(attributes) =
                ["##FILTER=<", "##INFO=<", "##FORMAT=<"].into_iter().find_map(attributes)
            {
                keys.define(attributes);
            } else if vcf::is_column_header(line) {
                samples = Some(vcf::samples_of(line)?);
            }
        }
        let (samples, keys) = (
            samples.context(CORRUPT)?,
            [&b"GT"[..], b"PS", b"PSL"].map(|key| keys.numbers.get(key).copied()),
        );
        Ok(Self {
            bytes,
            samples,
            contigs,
            keys,
            number: 0,
            shared: text,
            individual: Vec::new(),
            field_count: 0,
            declared_length: None,
        })
    }

    fn decode_shared(&mut self, record: &mut Record) -> Option<()> {
        let mut shared = Cursor(&self.shared);
        self.contigs.names.get(&shared.word()?)?.clone_into(&mut record.contig);
        record.position = shared.word()?.wrapping_add(1).into();
        let (length, _quality) = (shared.word()?, shared.word()?);
        let allele_count = shared.word()? >> 16;
        let [low, middle, high, field_count] = shared.array()?;
        self.field_count = field_count;
        let sample_count = u32::from_le_bytes([low, middle, high, 0]) as usize;

        let _id = shared.string()?;
        record.alleles.clear();
        for _ in 0..allele_count {
            record.alleles.push(shared.string()?.to_vec());
        }
        self.declared_length = (length as usize > record.alleles.first()?.len()).then_some(length.into());
        record.alleles.resize(record.alleles.len().max(2), b".".to_vec());
        let filters = shared.values(1)?;
        record.has_failed = filters.integers(0).any(|filter| filter.is_some_and(|filter| filter != PASS));
        (field_count == 0 || sample_count == self.samples.len()).then_some(())
    }

    /// GT, PS and PSL, where the record has them.
    fn fields(&self) -> Option<[Option<Values<'_>>; 3]> {
        let (mut individual, mut fields) = (Cursor(&self.individual), [None; 3]);
        for _ in 0..self.field_count {
            let (key, values) = (individual.count()?, individual.values(self.samples.len())?);
            if let Some(index) = self.keys.iter().position(|&known| known == Some(key)) {
                fields[index] = (!values.bytes.is_empty()).then_some(values);
            }
        }
        Some(fields)
    }
}

impl Format for Reader {
    fn samples(&self) -> &[Vec<u8>] {
        &self.samples
    }

    fn read_record(&mut self, record: &mut Record) -> Result<bool> {
        self.number += 1;
        if self.bytes.fill_buf()?.is_empty() {
            return Ok(false);
        }
        read_block(&mut self.bytes, 8, &mut self.shared)?;
        let mut lengths = Cursor(&self.shared);
        let (shared, individual) = lengths.word().zip(lengths.word()).context(CORRUPT)?;
        read_block(&mut self.bytes, shared, &mut self.shared)?;
        read_block(&mut self.bytes, individual, &mut self.individual)?;
        self.decode_shared(record).context(CORRUPT)?;
        Ok(true)
    }

    fn declared_length(&self) -> Option<u64> {
        self.declared_length
    }

    fn read_calls(&self, calls: &mut Calls) -> Result<()> {
        let [Some(genotypes), phase_sets, phase_lists] = self.fields().context(CORRUPT)? else {
            return calls.add_all_missing();
        };
        let mut genotype = Genotype::default();
        let mut add = |calls: &mut Calls, column: usize| {
            decode_genotype(genotypes, column, &mut genotype).context(CORRUPT)?;
            let phase_set = match (phase_sets, phase_lists) {
                _ if !genotype.is_phased_heterozygote() => None,
                (_, Some(lists)) if vcf::names_a_set(lists.of(column)) => Some(PhaseSet::ByAllele),
                (Some(sets), _) if sets.kind.is_text => {
                    sets.of(column).split(|&byte| byte == 0).next().map(PhaseSet::Name)
                }
                (sets, _) => sets.and_then(|sets| sets.integers(column).next()?).map(PhaseSet::Number),
            };
            calls.add(column, &genotype, phase_set.unwrap_or(PhaseSet::Unnamed))
        };
        if (genotypes.kind.size, genotypes.kind.count) != (1, 2) {
            return (0..self.samples.len()).try_for_each(|column| add(calls, column));
        }
        let has_sets = phase_sets.or(phase_lists).is_some();
        for (first, group) in (0..).step_by(GROUP).zip(genotypes.bytes.as_chunks::<2>().0.chunks(GROUP)) {
            // No early exit, so that this compiles to vector compares.
            if group.iter().fold(true, |all, &genotype| all & is_reference(genotype)) {
                continue;
            }
            for (column, genotype) in (first..).zip(group).filter(|(_, genotype)| !is_reference(**genotype)) {
                match *genotype {
                    [a @ 2..0x80, b @ 2..0x80] if !has_sets => calls.add_pair(
                        column,
                        [usize::from(a / 2 - 1), usize::from(b / 2 - 1)],
                        (a | b) % 2 == 1,
                    )?,
                    _ => add(calls, column)?,
                }
            }
        }
        Ok(())
    }

    fn place(&self) -> String {
        format!("record {}", self.number)
    }
}

/// Whether it is `0|0` or `0/0`. An allele is its number plus one, above a bit for its phase.
#[inline(always)]
fn is_reference(genotype: [u8; 2]) -> bool {
    u16::from_le_bytes(genotype) & 0xfefe == 0x0202
}

/// A shorter genotype is padded with the end of a vector, or in BCF 2.1 with missing values. Files
/// before VCF 4.4 never mark the first allele as phased, but one unphased allele has no other to swap with.
fn decode_genotype(genotypes: Values, column: usize, genotype: &mut Genotype) -> Option<()> {
    genotype.clear();
    for value in genotypes.integers(column).map_while(|value| value) {
        (value >> (8 * genotypes.kind.size - 1) == 0).then_some(())?;
        genotype.push((value as usize >> 1).checked_sub(1), value & 1 == 1);
    }
    if genotype.alleles.is_empty() {
        genotype.push(None, false);
    }
    Some(())
}

#[inline(always)]
fn unsigned(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
}

/// The buffer grows with the data, and not with a length that may be corrupt.
fn read_block(bytes: &mut Bytes, length: u32, block: &mut Vec<u8>) -> Result<()> {
    block.clear();
    ensure!(bytes.take(length.into()).read_to_end(block)? == length as usize, TRUNCATED);
    Ok(())
}

/// Names that records refer to by number: their IDX, or else their rank in the header.
#[derive(Default)]
struct Dictionary {
    names: FxHashMap<u32, Vec<u8>>,
    numbers: FxHashMap<Vec<u8>, u32>,
    next: u32,
}

impl Dictionary {
    /// Takes what a header line has between `<` and `>`.
    fn define(&mut self, attributes: &[u8]) {
        let value_of = |key: &[u8]| {
            let (mut is_quoted, mut is_escaped) = (false, false);
            let is_separator = |&byte: &u8| {
                is_quoted ^= byte == b'"' && !is_escaped;
                is_escaped = byte == b'\\' && !is_escaped;
                byte == b',' && !is_quoted
            };
            attributes.split(is_separator).find_map(|attribute| attribute.trim_ascii().strip_prefix(key))
        };
        let Some(name) = value_of(b"ID=").filter(|name| !self.numbers.contains_key(*name)) else { return };
        let number = value_of(b"IDX=").and_then(fields::number).unwrap_or(self.next);
        self.next = self.next.max(number.saturating_add(1));
        self.names.insert(number, name.to_vec());
        self.numbers.insert(name.to_vec(), number);
    }
}

/// `count` values of `size` bytes.
#[derive(Clone, Copy)]
struct Type {
    size: usize,
    count: usize,
    is_text: bool,
}

impl Type {
    fn bytes(self) -> Option<usize> {
        self.size.checked_mul(self.count)
    }
}

/// Values of one type, in a row for each sample.
#[derive(Clone, Copy)]
struct Values<'a> {
    kind: Type,
    bytes: &'a [u8],
}

impl<'a> Values<'a> {
    fn of(self, row: usize) -> &'a [u8] {
        let width = self.kind.size * self.kind.count;
        &self.bytes[row * width..][..width]
    }

    /// `None` for one that is missing, or past the end of its vector.
    fn integers(self, row: usize) -> impl Iterator<Item = Option<u32>> {
        self.of(row).chunks_exact(self.kind.size.max(1)).map(|bytes| {
            let missing = 1 << (8 * bytes.len() - 1);
            Some(unsigned(bytes)).filter(|&value| value != missing && value != missing + 1)
        })
    }
}

/// Each method gives `None` for bytes that are not what it expects.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    fn word(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// A descriptor: a type below a count, where 15 means that the count follows.
    fn short_kind(&mut self) -> Option<Type> {
        let [descriptor] = self.array()?;
        let size = match descriptor & 15 {
            0 => 0,
            1 | 7 => 1,
            2 => 2,
            3 | 5 => 4,
            _ => return None,
        };
        Some(Type { size, count: usize::from(descriptor >> 4), is_text: descriptor & 15 == 7 })
    }

    fn kind(&mut self) -> Option<Type> {
        let kind = self.short_kind()?;
        Some(if kind.count == 15 { Type { count: self.count()? as usize, ..kind } } else { kind })
    }

    /// A descriptor, and so many rows of its type.
    fn values(&mut self, rows: usize) -> Option<Values<'a>> {
        let kind = self.kind()?;
        Some(Values { kind, bytes: self.take(kind.bytes()?.checked_mul(rows)?)? })
    }

    /// One integer, with its descriptor.
    fn count(&mut self) -> Option<u32> {
        let kind = self.short_kind().filter(|kind| kind.count == 1)?;
        self.take(kind.size).map(unsigned)
    }

    /// Without the zeros that may pad it.
    fn string(&mut self) -> Option<&'a [u8]> {
        self.values(1)?.bytes.split(|&byte| byte == 0).next()
    }
}
