//! Garbage must give an error of one line, or variants that can be searched. What each kind of
//! untidy file means is tested on the binary.

use std::io::{BufReader, Cursor, Read};

use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::input::compression;
use crate::output::OccurrenceTable;
use crate::run::Progress;
use crate::search::{Pattern, Plan, search};
use crate::sequence::Strands;
use crate::testing::cases;

const REFERENCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/panel.fa");
const VCF: &[u8] = include_bytes!("../../../testdata/panel.vcf");
/// The same records, written by bcftools.
const BCF: &[u8] = include_bytes!("../../../testdata/panel.bcf");

/// The tally and every line for the pattern `NNN`.
fn outcome(file: &[u8], buffer: usize) -> Result<(Tally, Vec<u8>)> {
    let genome = crate::input::Meter::new(usize::MAX).read_genome(Path::new(REFERENCE))?.genome;
    let bytes = Box::new(BufReader::with_capacity(buffer, Cursor::new(file.to_vec())));
    let mut loader = Loader::new(&genome, false);
    load(compression::decode(bytes)?, &SampleChoice::All, None, &mut loader)?;
    let Variants { population, tally, .. } = loader.finish()?;
    let patterns = [Pattern::new(b"any", b"NNN")?];
    let plan = Plan::new(&genome, &population, &patterns, 0, Strands::Both);
    let (table, mut text) = (OccurrenceTable::new(plan.genome, plan.population, plan.patterns), Vec::new());
    search(&plan, genome.offsets(), &Progress::default(), |occurrences| {
        occurrences.iter().for_each(|occurrence| table.render(occurrence, &mut text));
        Ok(())
    })?;
    Ok((tally, text))
}

fn survives(file: &[u8]) -> Result<(), TestCaseError> {
    match outcome(file, 64) {
        Ok((_, text)) => prop_assert!(text.starts_with(b"one\t0\t")),
        Err(error) => prop_assert_eq!(format!("{error:#}").lines().count(), 1),
    }
    Ok(())
}

fn unpacked_bcf() -> Vec<u8> {
    let mut bytes = Vec::new();
    compression::decode(Box::new(BCF)).unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

/// At each place, so many bytes give way to others.
fn damaged(mut file: Vec<u8>, edits: Vec<(Index, usize, Vec<u8>)>) -> Vec<u8> {
    for (place, removed, inserted) in edits {
        let start = place.index(file.len());
        file.splice(start..file.len().min(start + removed), inserted);
    }
    file
}

#[test]
fn bcf_reads_as_its_vcf_through_a_buffer_of_any_size() {
    let expected = outcome(VCF, 4096).unwrap();
    let counts = Tally { applied: 8, uncarried: 1, unchanged: 1, symbolic: 1, ..Tally::default() };
    assert_eq!(expected.0, Tally { overlapping: 1, symbolic_alleles: 1, missing_alleles: 6, ..counts });
    let crlf = str::from_utf8(VCF).unwrap().replace('\n', "\r\n").into_bytes();
    for buffer in [1, 2, 7, 4096] {
        for file in [BCF, &unpacked_bcf(), &crlf] {
            assert_eq!(outcome(file, buffer).unwrap(), expected);
        }
    }
}

#[test]
fn a_bcf_cut_within_a_record_is_refused() {
    let whole = unpacked_bcf();
    let accepted = (0..whole.len()).filter(|&length| outcome(&whole[..length], 64).is_ok());
    assert_eq!(accepted.count(), 11, "only the cuts before each of the records can pass");
}

proptest! {
    #![proptest_config(cases(1000))]

    #[test]
    fn any_bytes(start in "|BCF\u{2}\u{2}|##fileformat=VCFv4.2\n|#CHROM\tPOS\tID\tREF\tALT\n", bytes: Vec<u8>) {
        survives(&[start.as_bytes(), &bytes].concat())?;
    }

    #[test]
    fn generated_records(
        records in "((one|two|chrone|x)\t(0|1|4|20|60|61|[0-9]{1,22})\t\\.\t(G|T|A|GA|N|)\t(([ACN]{0,3}|[*.]|<DEL>|<\\*>),?){1,3}\
            \t\\.\t(\\.|q10)\t(\\.|END=[0-9]{1,22})\t(GT|GT:PS|DP:GT|)(\t([0-2.]|[0-9]{1,22})([|/:][0-1.]){0,3}){1,3}\n){1,3}",
    ) {
        survives(format!("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\n{records}").as_bytes())?;
    }

    #[test]
    fn damaged_vcf(
        edits in prop::collection::vec((any::<Index>(), 0..4_usize, "[\t\n\r,:|/.#<*0-9ACGT]{0,2}|.".prop_map(String::into_bytes)), 1..4),
    ) {
        survives(&damaged(VCF.to_vec(), edits))?;
    }

    #[test]
    fn damaged_bcf(edits in prop::collection::vec((any::<Index>(), any::<u8>()), 1..4), is_packed in prop::bool::weighted(0.1)) {
        let edits = edits.into_iter().map(|(place, byte)| (place, 1, vec![byte])).collect();
        survives(&damaged(if is_packed { BCF.to_vec() } else { unpacked_bcf() }, edits))?;
    }
}
