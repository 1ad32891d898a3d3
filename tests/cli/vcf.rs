//! What each kind of VCF and BCF means.

use crate::harness::{Folder, Outcome, bgzf_block, gzip, table};

const PANEL: &str = include_str!("../../testdata/panel.vcf");
const PANEL_REFERENCE: &[u8] = include_bytes!("../../testdata/panel.fa");
/// The same records, written by bcftools.
const PANEL_BCF: &[u8] = include_bytes!("../../testdata/panel.bcf");

/// A record is CHROM, POS, REF, ALT and its genotypes, with blanks between them.
pub fn vcf(samples: &str, records: &[&str]) -> String {
    let (header, key) = if samples.is_empty() { ("", "") } else { ("FORMAT", "GT") };
    let mut lines = vec![
        "##fileformat=VCFv4.2".into(),
        format!("#CHROM POS ID REF ALT QUAL FILTER INFO {header} {samples}"),
    ];
    for record in records {
        let words: Vec<&str> = record.split(' ').collect();
        lines.push(format!(
            "{} . {} . . . {key} {}",
            words[..2].join(" "),
            words[2..4].join(" "),
            words[4..].join(" ")
        ));
    }
    lines.iter().map(|line| line.trim().replace(' ', "\t") + "\n").collect()
}

/// `r.fa`, and `variants` as `v.vcf`.
pub fn panel(variants: &str) -> Folder {
    Folder::with(&[("r.fa", b">20\nGATTACAGGCTTAACCGNAT\n>X\nCCCGGGATAT\n"), ("v.vcf", variants.as_bytes())])
}

/// The results, with blanks between the columns.
#[track_caller]
pub fn lines(folder: &Folder, line: &str) -> Vec<String> {
    table(&folder.output(line)).iter().map(|row| row.join(" ")).collect()
}

/// Each sequence of `length` bases that starts at the first base, with its carriers.
#[track_caller]
fn openings(variants: &str, length: usize) -> Vec<String> {
    let found = panel(variants)
        .output(&format!("search r.fa --vcf v.vcf --strand forward -p {}", "N".repeat(length)));
    let rows = table(&found).into_iter().filter(|row| row[..2] == ["20", "0"]);
    rows.map(|row| format!("{} {}", row[6], row[9])).collect()
}

#[track_caller]
fn says(variants: &str, flags: &str, phrases: &[&str]) {
    let outcome = panel(variants).run(&format!("search r.fa --vcf v.vcf -p A {flags}"));
    assert!(
        outcome.status == Some(0) && phrases.iter().all(|phrase| outcome.stderr.contains(phrase)),
        "{outcome:?}"
    );
}

#[track_caller]
fn refused(variants: &str, phrases: &[&str]) {
    panel(variants).refuses("search r.fa --vcf v.vcf -p A", 1, &[&["error: v.vcf"], phrases].concat());
}

/// Without its end marker. Lines straddle the blocks.
fn bgzf(text: &[u8]) -> Vec<u8> {
    text.chunks(100).flat_map(bgzf_block).collect()
}

#[test]
fn an_ordinary_file_reads_as_its_clean_twin() {
    let search = |variants: &[u8]| {
        let folder = Folder::with(&[("r.fa", PANEL_REFERENCE)]);
        let outcome = Outcome::of(folder.command("search r.fa --vcf - -p NNNNNN").write_stdin(variants));
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
        outcome.stdout
    };
    let (header, records): (Vec<&str>, Vec<&str>) =
        PANEL.split_inclusive('\n').partition(|line| line.starts_with('#'));
    let (columns, clean) = (header[header.len() - 1], search(PANEL.as_bytes()));
    assert!(clean.contains("\tann#2,cy#1,cy#2\t4:T>C\n"));
    let utf16 = format!("\u{feff}{PANEL}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (kind, variants) in [
        ("gzip", gzip(PANEL.as_bytes())),
        ("BGZF", [bgzf(PANEL.as_bytes()), bgzf_block(b"")].concat()),
        ("BCF", PANEL_BCF.to_vec()),
        ("UTF-16", utf16),
        ("CRLF", PANEL.replace('\n', "\r\n").into()),
        ("CR", PANEL.replace('\n', "\r").into()),
        ("mark and blank lines", format!("\u{feff}\n{}", PANEL.replace('\n', "\t\n\n").trim_end()).into()),
        ("no ## lines", [columns, &records.concat()].concat().into()),
        (
            "untidy ## lines",
            format!("##INFO=<ID=\"x,\n## note\n#note\n##contig=<ID=one,length=1>\n{PANEL}").into(),
        ),
        ("unsorted", (header.concat() + &records.iter().rev().copied().collect::<String>()).into()),
        (
            "joined",
            [header.concat(), records[..4].concat(), header.concat(), records[4..].concat()].concat().into(),
        ),
        ("lower case", PANEL.replace("GCTT\tG,GCTA", "gctt\tg,gcta").into()),
    ] {
        assert!(search(&variants) == clean, "{kind}");
    }
}

#[test]
fn chr_is_added_or_dropped_where_that_is_unambiguous() {
    let variants = vcf("a", &["chr20 2 A C 0|1", "chrUn 1 A C 0|1"]);
    assert_eq!(openings(&variants, 3), ["GAT a#1", "GCT a#2"]);
    says(&variants, "-q", &["warning: v.vcf: took contig chr20 for the reference's 20", "lacks: chrUn"]);
    refused(&vcf("a", &["chr21 2 A C 0|1"]), &["no contig in common", "chr21", "20, X"]);
    refused(&vcf("a", &["chr20 2 A C 0|1", "20 3 T C 0|1"]), &["line 4", "chr20 and 20"]);

    let variants = vcf("a", &["20 2 A C 0|1"]);
    let folder = Folder::with(&[
        ("one.fa", b">chr20\nGAT\n"),
        ("exact.fa", b">chr20\nGAT\n>20\nGAT\n"),
        ("two.fa", b">chr20\nGAT\n>Chr20\nGAT\n"),
        ("v.vcf", variants.as_bytes()),
    ]);
    assert_eq!(lines(&folder, "search one.fa --vcf v.vcf -p GCT"), ["chr20 0 3 GCT 0 + GCT no 1 a#2 2:A>C"]);
    assert_eq!(lines(&folder, "search exact.fa --vcf v.vcf -p GCT"), ["20 0 3 GCT 0 + GCT no 1 a#2 2:A>C"]);
    folder.refuses("search two.fa --vcf v.vcf -p A", 1, &["chr20, Chr20"]);
}

#[test]
fn the_first_ref_that_differs_is_shown() {
    let records = ["20 1 G C 0|1", "20 3 TG T 0|0", "20 5 C T 0|1"];
    refused(&vcf("a", &records), &["line 4", "20:3 is TG", "reference has TT", "build"]);
    refused(&vcf("a", &["20 20 TC T 0|1"]), &["20:20", "outside", "20 bases"]);
    refused(&vcf("a", &["20 22 G T 0|1"]), &["20:22", "outside"]);
    says(&vcf("a", &["20 18 A T 0|1"]), "-q", &["could not check the REF of 1 "]);
}

#[test]
fn several_alts_stars_and_mnps_are_applied() {
    assert_eq!(openings(&vcf("a b", &["20 2 A C,AGG 1|2 1/2"]), 3), ["GAT .", "GCT a#1,b#?", "GAG a#2,b#?"]);
    assert_eq!(
        openings(&vcf("a", &["20 1 GAT G 1|0", "20 2 A *,C 1|2"]), 3),
        ["GAT .", "GTA a#1", "GCT a#2"]
    );
    assert_eq!(openings(&vcf("a", &["20 2 ATT CTG 0|1"]), 4), ["GATT a#1", "GCTG a#2"]);
}

#[test]
fn ploidy_is_each_samples_own_on_each_contig() {
    assert_eq!(openings(&vcf("a b c", &["20 2 A C 1 0 0|0|1"]), 2), ["GA b#1,c#1,c#2", "GC a#1,c#3"]);
    let folder = panel(&vcf("he she", &["20 2 A C 0|1 0|0", "X 2 C A 1 0|1", "X 9 A G ./. 0|0"]));
    assert_eq!(
        lines(&folder, "search r.fa --vcf v.vcf -p CMCGG -p GGGA --strand forward --region X"),
        [
            "X 0 5 CMCGG 0 + CCCGG yes 1 she#1 .",
            "X 0 5 CMCGG 0 + CACGG no 2 he#1,she#2 2:C>A",
            "X 3 7 GGGA 0 + GGGA yes 3 * ."
        ]
    );
}

#[test]
fn a_missing_allele_is_the_reference_and_is_counted() {
    let variants = vcf("a b c", &["20 2 A C .|1 ./. ./1", "20 9 G T 0|0 0|0 0|0"]);
    assert_eq!(openings(&variants, 2), ["GA a#1,b#1,b#2,c#?", "GC a#2,c#?"]);
    says(&variants, "", &["4 missing alleles"]);
}

#[test]
fn a_haplotype_is_named_only_where_the_sample_has_it() {
    let folder = panel(&vcf("he she", &["20 2 A C 0|1 0|0", "20 14 A G 0 0|0", "X 2 C A 1 ./."]));
    let line = "search r.fa --vcf v.vcf -p GATT -p CAGG -p TAAC -p CCG -p ATAT --strand forward";
    let carriers = |line: &String| line.split(' ').skip(8).take(2).collect::<Vec<_>>().join(" ");
    assert_eq!(
        lines(&folder, line).iter().map(carriers).collect::<Vec<_>>(),
        ["3 he#1,she#1,she#2", "4 he#1,he#?,she#1,she#2", "3 *", "3 *", "0 .", "1 *"]
    );
    let stderr = folder.run(line).stderr;
    assert!(
        stderr.contains("1 of the samples have no called allele on X") && !stderr.contains("has no call")
    );
}

#[test]
fn alleles_in_different_phase_sets_are_not_phased() {
    let records =
        ["20 1 G C 0|1:7 0|1:7 0|1:7 0|1:mother 0|1:.", "20 3 T A 0|1:7 0|1:9 1|1:9 0|1:mother 0|1"];
    let variants = vcf("one two hom named none", &records).replace("GT", "GT:PS");
    let openings = openings(&variants, 3);
    assert_eq!(openings[0], "GAT one#1,two#?,named#1,none#1");
    assert_eq!(openings[1..], ["CAT two#?", "GAA two#?,hom#1", "CAA one#2,two#?,hom#2,named#2,none#2"]);

    let by_allele = vcf("a", &["20 1 G C 0|1:x,y"]).replace("GT", "GT:PSL");
    says(&by_allele, "-q", &["read 1 genotypes as unphased"]);
}

#[test]
fn a_partly_phased_genotype_places_its_phased_alleles() {
    assert_eq!(
        openings(&vcf("a b c", &["20 2 A C |1/0 0/0|1 |0/0/1"]), 2),
        ["GA a#2,b#1,b#2,c#1,c#?", "GC a#1,b#3,c#?"]
    );
}

#[test]
fn a_split_site_is_one_genotype() {
    for genotypes in [["1/0", "0/1"], ["0/1", "0/1"], ["1/.", "./1"]] {
        let records = [format!("20 2 A C {}", genotypes[0]), format!("20 2 A G {}", genotypes[1])];
        assert_eq!(openings(&vcf("a", &[&records[0], &records[1]]), 2), ["GA .", "GC a#?", "GG a#?"]);
    }
    assert_eq!(openings(&vcf("a", &["20 2 A C 0/1", "20 2 A C 0/1"]), 2), ["GA a#?", "GC a#?"]);
    assert_eq!(openings(&vcf("a", &["20 2 A C 0/1", "20 2 A AG 0/1"]), 3).len(), 4);
}

#[test]
fn blocks_telomeres_and_odd_contigs_are_read() {
    let records =
        ["20 0 N . 0|0", "20 1 . <*> 0/0", "20 2 A . 0|1", "20 3 T C,<NON_REF> 0|1", "20 21 N T 0|1"];
    let variants = vcf("a", &records);
    assert_eq!(openings(&variants, 3), ["GAT a#1", "GAC a#2"]);
    says(
        &variants,
        "",
        &["1 that are reference blocks", "2 at a telomere", "skipped 1 alleles at position 0"],
    );
    assert!(!panel(&variants).run("search r.fa --vcf v.vcf -p A").stderr.contains("symbolic"));

    let variants = vcf("a", &["#1 2 A C 0|1"]) + "# a note\n";
    let folder = Folder::with(&[("r.fa", b">#1\nGAT\n"), ("v.vcf", variants.as_bytes())]);
    assert!(folder.output("search r.fa --vcf v.vcf -p GCT").ends_with("a#2\t2:A>C\n"));
}

#[test]
fn occurrences_without_data_are_counted_in_warnings() {
    let block =
        vcf("a", &["20 1 G <NON_REF> 0/0", "20 5 A <NON_REF> ./."]).replace(".\tGT\t./.", "END=12\tGT\t./.");
    says(
        &block,
        "-q --strand forward",
        &["2 occurrences where a sample has no call (the first: 20, start 4)"],
    );
    says(
        &block,
        "-q --strand forward",
        &["2 occurrences on a contig on which the VCF has nothing (the first: X"],
    );
    let called = panel(&block).run("search r.fa --vcf v.vcf -p GATT -q");
    assert_eq!((table(&called.stdout).len(), &*called.stderr), (1, ""));
}

#[test]
fn records_that_failed_their_filter_are_warned_of_or_left_out() {
    let records = ["20 3 T C 0|1", "20 9 G A 1|0", "20 11 T G 1|1", "20 14 A AA 0|1"];
    let variants = vcf("a", &records)
        .replace("\t.\t.\tGT", "\tq10\t.\tGT")
        .replace("A\t.\tq10\t.\tGT\t1|0", "A\t.\tPASS\t.\tGT\t1|0");
    let folder = panel(&variants);
    // Made; destroyed on one haplotype; destroyed on its only carrier; beside an indel that leaves it whole.
    for (pattern, count, all, passing) in
        [("GACTA", 1, "a#2", ""), ("GATT", 1, "a#1", "*"), ("GACTT", 1, "", "a#1"), ("TAA", 0, "*", "*")]
    {
        let line = format!("search r.fa --vcf v.vcf --strand forward -p {pattern}");
        let carriers = |flags: &str| {
            table(&folder.output(&format!("{line} {flags}"))).iter().map(|row| row[9]).collect::<String>()
        };
        assert_eq!([carriers("--summary s.json"), carriers("--pass-only")], [all, passing], "{pattern}");
        assert_eq!(folder.json("s.json")["results"]["changed_by_failed_records"], count, "{pattern}");
        assert_eq!(folder.run(&line).stderr.contains("--pass-only"), count > 0);
    }
    says(&variants, "--pass-only", &["skipped 3 that failed their FILTER"]);
}

#[test]
fn several_files_are_read_as_one() {
    let folder = panel(&vcf("a b", &["20 2 A C 0|1 0|0"]));
    for (name, samples, record) in
        [("x.vcf", "b a", "X 2 C A 1 0|0"), ("y.vcf", "a b", "Y 1 A C 1 0"), ("few.vcf", "a", "X 2 C A 1")]
    {
        std::fs::write(folder.path(name), vcf(samples, &[record])).unwrap();
    }
    let line = "search r.fa -p GCTTAC -p CACG --strand forward --vcf v.vcf";
    assert_eq!(
        lines(&folder, &format!("{line} --vcf x.vcf --vcf y.vcf")),
        ["20 0 6 GCTTAC 0 + GCTTAC no 1 a#2 2:A>C", "X 0 4 CACG 0 + CACG no 1 b#1 2:C>A"]
    );
    folder.refuses(&format!("{line} --vcf few.vcf"), 1, &["few.vcf", "different samples from v.vcf", "'b'"]);
    assert_eq!(lines(&folder, &format!("{line} --vcf few.vcf --samples a")).len(), 2);
}

/// BCF 2.1 with the records `20 2 A C` and `20 3 T G`, whose genotypes and phase sets take a byte each.
fn bcf(filter: u8, genotypes: [u8; 4], phase_sets: [[u8; 2]; 2]) -> Vec<u8> {
    let header = "##FILTER=<ID=q10>\n##FORMAT=<ID=GT>\n##FORMAT=<ID=PS>\n##contig=<ID=20>\n".to_owned()
        + &vcf("a b", &[]);
    let mut file = [&b"BCF\x02\x01"[..], &(header.len() as u32).to_le_bytes(), header.as_bytes()].concat();
    for ((position, reference, alternative), sets) in
        [(1, b'A', b'C'), (2, b'T', b'G')].into_iter().zip(phase_sets)
    {
        let mut shared: Vec<u8> =
            [0, position, 1, 0, 2 << 16, 2 << 24 | 2].into_iter().flat_map(u32::to_le_bytes).collect();
        shared.extend([0x07, 0x17, reference, 0x17, alternative, 0x11, filter]);
        let individual = [&[0x11, 2, 0x21][..], &genotypes, &[0x11, 3, 0x11], &sets].concat();
        file.extend(
            [shared.len(), individual.len()].into_iter().flat_map(|length| (length as u32).to_le_bytes()),
        );
        file.extend(shared.iter().chain(&individual));
    }
    file
}

#[test]
fn bcf_has_its_own_padding_phase_sets_and_filters() {
    let carriers = |file: Vec<u8>, flags: &str| {
        let folder = Folder::with(&[("r.fa", b">20\nGATT\n"), ("v.bcf", &file)]);
        table(&folder.output(&format!("search r.fa --vcf v.bcf -p GCGT {flags}")))
            .iter()
            .map(|row| row[9])
            .collect::<String>()
    };
    let genotypes = [4, 0x80, 2, 5];
    assert_eq!(carriers(bcf(0, genotypes, [[0x80, 7], [0x80, 7]]), "--pass-only"), "a#1,b#2");
    assert_eq!(carriers(bcf(1, genotypes, [[0x80, 7], [0x80, 8]]), ""), "a#1,b#?");
    assert_eq!(carriers(bcf(1, genotypes, [[0x80, 7], [0x80, 7]]), "--pass-only"), "");
}

#[test]
fn the_earlier_of_two_overlapping_records_wins() {
    let variants = vcf("a b", &["20 1 GAT G 1|0 1|0", "20 3 T C 1|1 0|0"]);
    assert_eq!(openings(&variants, 3), ["GAT b#2", "GTA a#1,b#1", "GAC a#2"]);
    says(&variants, "", &["1 record lost to an earlier"]);

    // As in bcftools consensus, an indel may follow a substitution of its anchor, but not precede it.
    let (substitution, insertion) = ("20 2 A C 1|0", "20 2 A AG 1|0");
    assert_eq!(openings(&vcf("a", &[substitution, insertion]), 3), ["GAT a#2", "GCG a#1"]);
    assert_eq!(openings(&vcf("a", &[insertion, substitution]), 3), ["GAT a#2", "GAG a#1"]);
}

#[test]
fn symbolic_alleles_and_breakends_are_skipped_with_a_warning() {
    let variants =
        vcf("a", &["20 1 G <DEL> 1|1", "20 2 A A]X:3],C 1|2", "20 3 T .T 1|1", "20 0 N [X:1[N 1|0"]);
    assert_eq!(openings(&variants, 4), ["GATT a#1", "GCTT a#2"]);
    says(&variants, "-q", &["warning: v.vcf: skipped 4 symbolic alleles"]);
}

#[test]
fn the_summary_accounts_for_every_record() {
    let records = ["20 1 G A 0|1", "20 2 A C 0|0", "20 3 T . 0|0", "20 4 T <INS> 0|1", "Y 1 A C 0|1"];
    let summary = "5 records: 1 applied, skipped 1 that no sample carries, skipped 1 that change no base, \
                   skipped 1 symbolic, skipped 1 on other contigs";
    says(&vcf("a", &records), "", &[summary]);
    says(&vcf("a", &[]), "", &["0 records", "1 sample, 2 haplotypes"]);
}

#[test]
fn a_broken_file_is_refused_with_its_line() {
    for (record, reason) in [
        ("20 x A C 0|1 0|0", "POS 'x'"),
        ("20 2 A C 0|1", "1 genotypes"),
        ("20 2 A C 0|0 0|0 0|0 0|0", "4 genotypes"),
        ("20 2 A C 0|0 0|2", "sample b has allele 2"),
        ("20 2 A C 0|0 0|", "no genotype"),
        ("20 2 A - 0|0 0|1", "ALT '-'"),
    ] {
        refused(&vcf("a b", &[record]), &["line 3", reason]);
    }
    refused(&(vcf("a", &[]) + "20\t2\t.\tA"), &["line 3", "stops before"]);
    refused(&(vcf("a", &[]) + &vcf("b", &[])), &["line 4", "other samples"]);
    refused(&vcf("a a", &[]), &["two samples are named 'a'"]);
    refused(&vcf("a", &[]).replace('\t', " "), &["line 2", "tabs"]);
    refused("", &["empty"]);
    refused("##fileformat=VCFv4.2\n", &["#CHROM"]);
    refused("<html>\n", &["not VCF"]);
    refused(">20\nACGT\n", &["FASTA"]);
}

#[test]
fn truncated_compression_leaves_no_output() {
    for variants in [&PANEL_BCF[..PANEL_BCF.len() - 40], &bgzf(PANEL.as_bytes())] {
        let folder = Folder::with(&[("r.fa", PANEL_REFERENCE), ("v", variants)]);
        folder.refuses("search r.fa --vcf v -p A -o out", 1, &["truncated"]);
        assert_eq!(folder.names(), ["r.fa", "v"]);
    }
}
