//! Untidy FASTA gives the result of its clean twin, and broken FASTA an error that says why.

use std::io::Write;

use crate::dna::Dna;
use crate::harness::{Folder, Outcome, bgzf_block, fasta, gzip, table};

const MARK: &str = "\u{feff}";

/// Two records, `a` and `b`, that share one repeat.
fn records() -> [String; 2] {
    let mut dna = Dna::new(1);
    let shared = dna.random(300);
    ["a", "b"].map(|name| {
        let letters = [dna.random(200), shared.clone(), dna.random(190)].concat();
        String::from_utf8(fasta(&[(name, &letters)])).unwrap()
    })
}

fn clean() -> String {
    records().concat()
}

fn letters(record: &str) -> String {
    record.lines().skip(1).collect()
}

fn find(bytes: impl AsRef<[u8]>) -> Outcome {
    let folder = Folder::with(&[("in.fa", bytes.as_ref())]);
    let named = folder.run("find -q in.fa");
    let piped = Outcome::of(folder.command("find -q -").write_stdin(bytes.as_ref()));
    assert_eq!((named.status, named.stdout.replace("in\t", "stdin\t")), (piped.status, piped.stdout));
    named
}

#[track_caller]
fn reads_as_clean(bytes: impl AsRef<[u8]>) {
    let (expected, outcome) = (find(clean()).stdout, find(bytes));
    assert_eq!(table(&expected).len(), 1);
    assert_eq!((outcome.stdout, outcome.stderr), (expected, String::new()));
}

#[track_caller]
fn is_refused(bytes: impl AsRef<[u8]>, phrases: &[&str]) {
    let folder = Folder::with(&[("in.fa", bytes.as_ref())]);
    folder.refuses("find in.fa -o out.paf", 1, &[phrases, &["in.fa"]].concat());
    assert_eq!(folder.names(), ["in.fa"]);
    assert_eq!(find(bytes).stderr.lines().count(), 1);
}

fn with_sequence_lines(change: impl Fn(&str) -> String) -> String {
    clean()
        .lines()
        .map(|line| if line.starts_with('>') { line.to_owned() } else { change(line) } + "\n")
        .collect()
}

fn compressions(text: &[u8]) -> [Vec<u8>; 4] {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(text).unwrap();
    [
        gzip(text),
        bzip2.finish().unwrap(),
        liblzma::encode_all(text, 1).unwrap(),
        zstd::encode_all(text, 1).unwrap(),
    ]
}

#[test]
fn line_ends_and_wrapping_do_not_matter() {
    for line_end in ["\r\n", "\r", "\n\n"] {
        reads_as_clean(clean().replace('\n', line_end));
    }
    reads_as_clean(format!("\n\n{}", clean().trim_end()));
    reads_as_clean(with_sequence_lines(|line| format!("{}\n{}", &line[..7], &line[7..])));
    let [a, b] = records();
    reads_as_clean(format!(">a\n{}\n>b\n{}\n", letters(&a), letters(&b)));
}

#[test]
fn byte_order_marks_are_read() {
    reads_as_clean(clean().replace('>', &format!("{MARK}>")));
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        reads_as_clean(format!("{MARK}{}", clean()).encode_utf16().flat_map(to_bytes).collect::<Vec<_>>());
    }
}

#[test]
fn comments_titles_and_odd_headers_are_read() {
    reads_as_clean(format!("; first\n{}", with_sequence_lines(|line| format!("{line}\n; ACGT"))));
    reads_as_clean(clean().replace('>', "> "));
    reads_as_clean([b">a caf\xe9", &clean().as_bytes()[2..]].concat());
    let titled = find(format!("My sequences\n{}", clean()));
    assert_eq!(titled.stdout, find(clean()).stdout);
    assert!(titled.stderr.contains("warning") && titled.stderr.contains("My sequences"));
}

#[test]
fn spacing_numbers_case_and_uracil_do_not_matter() {
    reads_as_clean(with_sequence_lines(|line| format!("   61 {} \t{}", &line[..10], &line[10..])));
    reads_as_clean(with_sequence_lines(str::to_lowercase));
    reads_as_clean(with_sequence_lines(|line| line.replace('T', "U")));
}

#[test]
fn unknown_bases_and_gap_signs_keep_their_place() {
    let with = |signs: &str| find(clean().replace(">a\n", &format!(">a\n{signs}")));
    let start = |outcome: &Outcome| table(&outcome.stdout)[0][2].parse::<usize>().unwrap();
    let (codes, gaps) = (with("NRY"), with("-.*"));
    assert_eq!(start(&codes), start(&with("")) + 3);
    assert_eq!((&gaps.stdout, &*codes.stderr), (&codes.stdout, ""));
    assert_eq!(gaps.stderr.matches("warning").count(), 1);
}

#[test]
fn records_with_nothing_to_find_are_no_error() {
    reads_as_clean(format!(">empty\n{}>short\nACG\n>last", clean()));
    let unknown = "N".repeat(500);
    for text in [">only".to_owned(), ">short\nACG".to_owned(), format!(">x\n{unknown}\n>y\n{unknown}")] {
        let outcome = find(text);
        assert_eq!((outcome.status, &*outcome.stdout), (Some(0), ""));
    }
}

#[test]
fn fastq_and_bare_sequence_are_read() {
    let [a, b] = records().map(|record| letters(&record));
    reads_as_clean(format!("@a\n{a}\n+\n{}\n@b\n{b}\n+\n{}\n", ">".repeat(a.len()), "@".repeat(b.len())));
    assert_eq!(table(&find(a + &b).stdout)[0][0], "in");
}

#[test]
fn fastq_may_be_wrapped_but_not_broken() {
    let as_fastq = |record: String| {
        let qualities = vec!["@+".repeat(23); 15].join("\n");
        format!("{}+\n{qualities}\n", record.replace('>', "@"))
    };
    reads_as_clean(records().map(as_fastq).concat());
    for (text, phrase) in [
        ("@a\nACGT\n+\nIIIII\n", "line 4: broken FASTQ"),
        ("@a\nACGT\n+\nIII\n@b\nAC\n+\nII\n", "line 5: broken FASTQ"),
        ("@a\nACGT\n@b\nAC\n+\nII\n", "line 3: broken FASTQ"),
        ("@a\nACGT\n+\nIIII\nIIII\n", "line 5: broken FASTQ"),
        ("@a\nACGT\n+\nIII", "ends within a record"),
        ("@a\nACGT\n", "ends within a record"),
    ] {
        is_refused(text, &[phrase]);
    }
}

#[test]
fn gzip_may_be_padded_with_zeros() {
    let (text, zeros) = (clean().into_bytes(), vec![0; 100_000]);
    reads_as_clean([gzip(&text), zeros.clone()].concat());
    reads_as_clean([bgzf_block(&text), bgzf_block(b""), zeros.clone()].concat());
    is_refused([bgzf_block(&text), zeros.clone()].concat(), &["BGZF without its end marker"]);
    is_refused([gzip(&text), zeros, b">c\nACGT\n".to_vec()].concat(), &["truncated or corrupt"]);
}

#[test]
fn only_a_tar_archive_is_called_one() {
    reads_as_clean(clean().replace(">a", &format!("{:256}mustard", ">a")));
    for magic in ["ustar\x0000", "ustar  \0"] {
        is_refused(format!("{:\0<257}{magic:\0<255}{}", "in.fa", clean()), &["tar archive"]);
    }
}

#[test]
fn every_stream_of_every_compression_is_read() {
    let [a, b] = records().map(String::into_bytes);
    for (first, second) in compressions(&a).into_iter().zip(compressions(&b)) {
        reads_as_clean([first, second].concat());
    }
    reads_as_clean([bgzf_block(&a), bgzf_block(&b), bgzf_block(b"")].concat());
}

#[test]
fn damaged_compression_is_refused() {
    for whole in compressions(clean().as_bytes()) {
        is_refused(&whole[..whole.len() - 5], &["truncated or corrupt"]);
    }
    is_refused(bgzf_block(clean().as_bytes()), &["BGZF without its end marker"]);
}

#[test]
fn ambiguous_records_are_refused() {
    let [a, b] = records();
    is_refused(a.repeat(2), &["record 2", "'a'"]);
    is_refused(a.trim_end().to_owned() + &b, &["line 13", "'>' inside"]);
    is_refused(format!(">{}\nACGT\n", "x".repeat(2 << 20)), &["over 1 MB"]);
}

#[test]
fn other_kinds_of_file_are_named() {
    is_refused(">p\nMEEPQSDPSVEPPLSQETFSDLWKLLPENNVLSPLPSQAMDDLMLSPDDIEQWF\n", &["protein"]);
    is_refused("", &["empty"]);
    is_refused("LOCUS       X 4 bp\nORIGIN\n 1 acgt\n//\n", &["GenBank"]);
    is_refused([bgzf_block(b"BAM\x01\0\0\0\0"), bgzf_block(b"")].concat(), &["BAM"]);
    is_refused("<!DOCTYPE html>\n<html></html>\n", &["HTML"]);
    is_refused("name,length\nchr1,248956422\n", &["not FASTA"]);
    Folder::with(&[]).refuses("find .", 1, &["folder"]);
    Folder::with(&[]).refuses("find absent.fa", 1, &["absent.fa", "no such file"]);
}

#[test]
fn many_short_records_and_one_long_line_are_read() {
    let mut dna = Dna::new(2);
    let mut text = [b">long\n", &dna.random(1_000_000)[..], b"\n"].concat();
    (0..50_000).for_each(|number| text.extend(fasta(&[(&format!("r{number}"), &dna.random(20))])));
    let summary = Folder::with(&[("in.fa", &text)]).run("find in.fa --preset fast").stderr;
    assert!(summary.contains("2,000,000 bases in 50,001 sequences"), "{summary}");
}
