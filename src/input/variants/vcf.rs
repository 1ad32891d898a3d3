//! The text format. Nothing in the `##` lines is needed, so nothing in them can be wrong.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use memchr::memchr;

use super::calls::{Calls, Genotype, PhaseSet};
use super::{Format, Record};
use crate::input::fields::excerpt;
use crate::input::lines::Lines;
use crate::input::{Bytes, EMPTY};

const FIXED_COLUMNS: [&str; 9] = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"];

/// Up to ALT.
const NEEDED_COLUMNS: usize = 5;

pub struct Reader {
    lines: Lines,
    samples: Vec<Vec<u8>>,
    /// Where INFO lies in the last line. FORMAT follows it.
    info: Range<usize>,
    /// The last record's POS, and the length of its REF.
    position: u64,
    reference_length: u64,
}

impl Reader {
    pub fn new(bytes: Bytes) -> Result<Self> {
        let (mut lines, mut has_text) = (Lines::new(bytes), false);
        while lines.advance()? {
            let (line, number) = (lines.text(), lines.number());
            if is_column_header(line) {
                let samples = samples_of(line).with_context(|| format!("line {number}"))?;
                return Ok(Self { lines, samples, info: 0..0, position: 0, reference_length: 0 });
            }
            match line[0] {
                b'#' => has_text = true,
                b'>' if !has_text => {
                    bail!("this is not VCF or BCF but FASTA; an alignment goes to --aligned")
                }
                _ => bail!(
                    "line {number}: this is not VCF or BCF, or it lacks its #CHROM line: found \"{}\" before one",
                    excerpt(line)
                ),
            }
        }
        ensure!(has_text, EMPTY);
        bail!("the header has no #CHROM line; check that the file is whole, and is VCF or BCF")
    }
}

pub fn is_column_header(line: &[u8]) -> bool {
    line.get(..FIXED_COLUMNS[0].len())
        .is_some_and(|word| word.eq_ignore_ascii_case(FIXED_COLUMNS[0].as_bytes()))
}

/// Whether a line that starts with `#` is no comment, but a record on a contig of such a name.
fn has_fixed_columns(line: &[u8]) -> bool {
    let mut columns = line.split(|&byte| byte == b'\t');
    columns.nth(1).and_then(whole_number).is_some()
        && columns.take(NEEDED_COLUMNS).count() + 2 >= NEEDED_COLUMNS
}

/// The names in a `#CHROM` line.
pub fn samples_of(header: &[u8]) -> Result<Vec<Vec<u8>>> {
    let columns: Vec<&[u8]> = header.split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).collect();
    let is_named = |(column, name): (&&[u8], &str)| column.eq_ignore_ascii_case(name.as_bytes());
    ensure!(
        columns.len() >= NEEDED_COLUMNS && columns.iter().zip(FIXED_COLUMNS).all(is_named),
        "the columns must be {} and the samples, with tabs between them",
        FIXED_COLUMNS.join(", ")
    );
    let samples = columns.get(FIXED_COLUMNS.len()..).unwrap_or_default();
    ensure!(samples.iter().all(|name| !name.is_empty()), "a sample has no name; give it one");
    Ok(samples.iter().map(|name| name.to_vec()).collect())
}

impl Format for Reader {
    fn samples(&self) -> &[Vec<u8>] {
        &self.samples
    }

    fn read_record(&mut self, record: &mut Record) -> Result<bool> {
        let line = loop {
            if !self.lines.advance()? {
                return Ok(false);
            }
            let line = self.lines.text();
            if line[0] != b'#' || has_fixed_columns(line) {
                break line;
            }
            ensure!(
                !is_column_header(line) || samples_of(line)? == self.samples,
                "a second header names other samples; join such files with bcftools merge"
            );
        };
        let mut rest = Some(line);
        let mut column = || take_column(&mut rest);
        let [Some(contig), Some(position), _, Some(reference), Some(alternatives)] =
            [column(), column(), column(), column(), column()]
        else {
            bail!(
                "the record stops before its ALT; check that the file is whole, with tabs between its columns"
            );
        };
        let [_, filter] = [column(), column()];
        record.has_failed = filter
            .is_some_and(|filter| !filter.eq_ignore_ascii_case(b"PASS") && !matches!(filter, b"." | b""));
        let info = line.len() - rest.map_or(0, <[u8]>::len);
        self.info = info..memchr(b'\t', &line[info..]).map_or(line.len(), |tab| info + tab);

        record.position = whole_number(position)
            .with_context(|| format!("POS '{}' is no whole number", excerpt(position)))?;
        (self.position, self.reference_length) = (record.position, reference.len() as u64);
        contig.clone_into(&mut record.contig);
        let alternatives = alternatives.split(|&byte| byte == b',');
        record.alleles.clear();
        record
            .alleles
            .extend([reference].into_iter().chain(alternatives).map(|allele| allele.trim_ascii().to_vec()));
        Ok(true)
    }

    fn declared_length(&self) -> Option<u64> {
        let mut fields = self.lines.text()[self.info.clone()].split(|&byte| byte == b';');
        let end = whole_number(fields.find_map(|field| field.trim_ascii().strip_prefix(b"END="))?)?;
        end.checked_sub(self.position)?.checked_add(1).filter(|&length| length > self.reference_length)
    }

    fn read_calls(&self, calls: &mut Calls) -> Result<()> {
        let mut rest = self.lines.text().get(self.info.end + 1..);
        let keys = take_column(&mut rest).unwrap_or_default();
        let [key, phase_set_key, phase_list_key] = [&b"GT"[..], b"PS", b"PSL"]
            .map(|name| keys.split(|&byte| byte == b':').position(|key| key == name));

        let (mut column, mut genotype) = (0, Genotype::default());
        while let Some(text) = rest {
            let plain = if key == Some(0) { leading_references(text) } else { 0 };
            (column, rest) = (column + plain, Some(&text[4 * plain..]));
            if let [a @ b'0'..=b'9', phase @ (b'|' | b'/'), b @ b'0'..=b'9', b'\t', ref after @ ..] =
                text[4 * plain..]
                && key == Some(0)
                && column < self.samples.len()
            {
                calls.add_pair(column, [usize::from(a - b'0'), usize::from(b - b'0')], phase == b'|')?;
                rest = Some(after);
            } else if let (Some(field), Some(sample)) = (take_column(&mut rest), self.samples.get(column)) {
                // A sample may leave out its last fields.
                let value = |key: Option<usize>| field.split(|&byte| byte == b':').nth(key?);
                let text = value(key).unwrap_or(b".");
                parse_genotype(text, &mut genotype).with_context(|| {
                    format!(
                        "sample {} has '{}', which is no genotype like 0|1",
                        excerpt(sample),
                        excerpt(text)
                    )
                })?;
                let phase_set = match genotype.is_phased_heterozygote() {
                    true if value(phase_list_key).is_some_and(names_a_set) => PhaseSet::ByAllele,
                    true => value(phase_set_key).map_or(PhaseSet::Unnamed, PhaseSet::Name),
                    false => PhaseSet::Unnamed,
                };
                calls.add(column, &genotype, phase_set)?;
            }
            column += 1;
        }
        ensure!(
            column == self.samples.len(),
            "the record has {column} genotypes and the header {} samples; check that the file is whole",
            self.samples.len()
        );
        Ok(())
    }

    fn place(&self) -> String {
        format!("line {}", self.lines.number())
    }
}

/// `rest` is `None` once its last column is taken.
#[inline(always)]
fn take_column<'a>(rest: &mut Option<&'a [u8]>) -> Option<&'a [u8]> {
    let text = rest.take()?;
    let Some(tab) = memchr(b'\t', text) else { return Some(text.trim_ascii()) };
    *rest = Some(&text[tab + 1..]);
    Some(text[..tab].trim_ascii())
}

/// How many columns of `0|0` or `0/0`, each with its tab, `text` begins with. Nearly all of a large
/// panel is these.
#[inline(always)]
fn leading_references(text: &[u8]) -> usize {
    const REFERENCES: [[u8; 4]; 2] = [*b"0|0\t", *b"0/0\t"];
    let is_reference = |column: &[u8; 4]| (*column == REFERENCES[0]) | (*column == REFERENCES[1]);
    let columns = text.as_chunks::<4>().0;
    // No early exit within a group, so that it compiles to vector compares.
    let is_all_reference =
        |group: &&[[u8; 4]; 8]| group.iter().fold(true, |all, column| all & is_reference(column));
    let grouped = 8 * columns.as_chunks::<8>().0.iter().take_while(is_all_reference).count();
    grouped + columns[grouped..].iter().take_while(|column| is_reference(column)).count()
}

/// Whether a value of PSL is more than missing.
pub fn names_a_set(list: &[u8]) -> bool {
    list.iter().any(|byte| !b".,\0".contains(byte))
}

fn parse_genotype(mut text: &[u8], genotype: &mut Genotype) -> Option<()> {
    let is_mark = |byte: &u8| b"|/".contains(byte);
    genotype.clear();
    while !text.is_empty() || genotype.alleles.is_empty() {
        // Since VCF 4.4 the first allele may have a mark of its own. Else it is phased if all others are.
        let is_phased = match text.first().filter(|byte| is_mark(byte)) {
            Some(_) => *text.split_off_first()? == b'|',
            None => !text.contains(&b'/'),
        };
        let allele = text.split_off(..text.iter().position(is_mark).unwrap_or(text.len()))?;
        genotype.push(
            if allele == b"." { None } else { Some(whole_number(allele)?.try_into().ok()?) },
            is_phased,
        );
    }
    Some(())
}

/// Digits alone: `str::parse` would also take a sign.
fn whole_number(digits: &[u8]) -> Option<u64> {
    let append = |number: u64, &digit: &u8| {
        number.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
    };
    digits.iter().try_fold(0, append).filter(|_| !digits.is_empty())
}
