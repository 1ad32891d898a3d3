//! `refrain search`, but for what each kind of VCF means.

use std::io::Read;
use std::time::Duration;

use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, Outcome, REAL_SAMPLE, fasta, table};
use crate::vcf::{lines, panel, vcf};

const HEADER: &str = "#chrom\tstart\tend\tpattern\tmismatches\tstrand\tsequence\tin_reference\thaplotypes\tcarriers\tvariants\n";

#[test]
fn a_plain_search_takes_codes_either_case_and_both_strands() {
    let folder = Folder::with(&[("r.fa", b">r\nGGATtacaNTGTAATCC\n>empty\n>s\nGA\n")]);
    assert_eq!(folder.output("search r.fa -p CCCCC"), HEADER);
    assert_eq!(
        lines(&folder, "search r.fa -p gauYAca -p gauYAca"),
        ["r 1 8 gauYAca 0 + GATTACA yes 0 . .", "r 9 16 gauYAca 0 - GATTACA yes 0 . ."]
    );
    assert_eq!(
        lines(&folder, "search r.fa -p GATTACA --strand reverse"),
        ["r 9 16 GATTACA 0 - GATTACA yes 0 . ."]
    );
    assert_eq!(lines(&folder, "search r.fa -p G --strand forward").len(), 4);
    assert!(lines(&folder, "search r.fa -p ACANT").is_empty(), "an unknown base matches nothing");
    assert_eq!(
        lines(&folder, "search r.fa -p ACANT -k 1 --strand forward"),
        ["r 5 10 ACANT 1 + ACANT yes 0 . ."]
    );
    assert_eq!(lines(&folder, "search r.fa -p TACA --skip-lowercase"), ["r 9 13 TACA 0 - TACA yes 0 . ."]);
}

#[test]
fn two_alleles_must_lie_on_one_haplotype() {
    let folder =
        panel(&vcf("cis trans loose both", &["20 3 T C 1|0 1|0 0/1 1/1", "20 6 C G 1|0 0|1 0/1 1/1"]));
    assert_eq!(
        lines(&folder, "search r.fa --vcf v.vcf -p GACTAGA -p GATTACA"),
        [
            "20 0 7 GACTAGA 0 + GACTAGA no 4 cis#1,loose#?,both#1,both#2 3:T>C,6:C>G",
            "20 0 7 GATTACA 0 + GATTACA yes 2 cis#2,loose#? ."
        ]
    );
}

#[test]
fn everyone_is_a_star_and_nobody_a_dot() {
    let folder = panel(&vcf("a", &["20 3 T C 1|1"]));
    assert_eq!(
        lines(&folder, "search r.fa --vcf v.vcf -p GAYTACA"),
        ["20 0 7 GAYTACA 0 + GATTACA yes 0 . .", "20 0 7 GAYTACA 0 + GACTACA no 2 * 3:T>C"]
    );
}

#[test]
fn an_indel_that_leaves_an_occurrence_whole_leaves_its_carrier() {
    let folder = panel(&vcf("a", &["20 2 A AT 0|1"]));
    assert_eq!(lines(&folder, "search r.fa --vcf v.vcf -p GATT"), ["20 0 4 GATT 0 + GATT yes 2 * ."]);
}

#[test]
fn occurrences_within_an_insertion_lie_on_the_base_before_it() {
    let folder = panel(&vcf("a", &["20 4 T TGGGGGG 0|1"]));
    assert_eq!(
        lines(&folder, "search r.fa --vcf v.vcf -p GGGGG"),
        ["20 3 4 GGGGG 0 + GGGGG no 1 a#2 4:T>TGGGGGG@2", "20 3 4 GGGGG 0 + GGGGG no 1 a#2 4:T>TGGGGGG@3"]
    );
}

/// A reference of 400 bases, and a substitution at each.
fn crowded(samples: &str, genotypes: &str) -> (Folder, String) {
    let reference = Dna::new(1).random(400);
    let other: Vec<u8> = reference.iter().map(|&base| if base == b'A' { b'C' } else { b'A' }).collect();
    let record = |index: usize| {
        format!("20 {} {} {} {genotypes}", index + 1, reference[index] as char, other[index] as char)
    };
    let records: Vec<String> = (0..400).map(record).collect();
    let text = vcf(samples, &records.iter().map(String::as_str).collect::<Vec<_>>());
    let mixed =
        (100..300).map(|index| char::from(if index % 2 == 0 { other[index] } else { reference[index] }));
    (Folder::with(&[("r.fa", &fasta(&[("20", &reference)])), ("v.vcf", text.as_bytes())]), mixed.collect())
}

#[test]
fn combinations_of_alleles_are_not_enumerated() {
    let (folder, pattern) = crowded("", "");
    let blurred = format!("{}{}{}", &pattern[..50], "N".repeat(100), &pattern[150..]);
    let found = folder.output(&format!("search r.fa --vcf v.vcf -p {pattern} -p {blurred}"));
    let summary: Vec<_> =
        table(&found).iter().map(|row| (row[1], row[9], row[10].split(',').count())).collect();
    assert_eq!(summary, [("100", ".", 100), ("100", ".", 50)]);
}

#[test]
fn combinations_of_indels_are_not_enumerated() {
    // Any C may be followed by a G, and the 2^59 ways to leave out an A spell few sequences.
    let mut records: Vec<String> = (1..=40).map(|position| format!("20 {position} C CG")).collect();
    records.extend((41..100).map(|position| format!("20 {position} AA A")));
    let text = vcf("", &records.iter().map(String::as_str).collect::<Vec<_>>());
    let reference = format!(">20\n{}{}T\n", "C".repeat(40), "A".repeat(60));
    let folder = Folder::with(&[("r.fa", reference.as_bytes()), ("v.vcf", text.as_bytes())]);
    let found = folder.output(&format!("search r.fa --vcf v.vcf -p {}{}T", "CG".repeat(30), "A".repeat(35)));
    let summary: Vec<_> =
        table(&found).iter().map(|row| (row[1], row[2], row[10].split(',').count())).collect();
    assert_eq!(summary, [("10", "101", 30 + 25)]);
}

#[test]
fn too_many_phasings_are_an_error_and_no_hang() {
    let (folder, pattern) = crowded("a", "0/1");
    assert_eq!(table(&folder.output(&format!("search r.fa --vcf v.vcf -p {pattern}")))[0][9], "a#?");
    let mut command = folder.command(&format!("search r.fa --vcf v.vcf -o out -t 1 -p {}", "N".repeat(40)));
    let outcome = Outcome::of(command.timeout(Duration::from_secs(100)));
    assert!(outcome.status == Some(1) && outcome.stderr.contains("unknown phase"), "{outcome:?}");
    assert_eq!(folder.names(), ["r.fa", "v.vcf"]);
}

#[test]
fn samples_come_from_a_list_or_a_file() {
    let folder = panel(&vcf("a b c,d%", &["20 3 T C 1|0 1|1 0|1"]));
    std::fs::write(folder.path("list"), "\u{feff}# chosen\r\nc,d%\tEUR\r\n\r\na\r\n").unwrap();
    let carriers = |list: &str| lines(&folder, &format!("search r.fa --vcf v.vcf -p GACTA --samples {list}"));
    assert_eq!(carriers("b,a"), ["20 0 5 GACTA 0 + GACTA no 3 a#1,b#1,b#2 3:T>C"]);
    assert_eq!(carriers("b"), ["20 0 5 GACTA 0 + GACTA no 2 * 3:T>C"]);
    assert_eq!(carriers("list"), ["20 0 5 GACTA 0 + GACTA no 2 a#1,c%2Cd%25#2 3:T>C"]);
    folder.refuses("search r.fa --vcf v.vcf -p A --samples a,z -o out", 1, &["v.vcf", "no sample 'z'"]);
}

#[test]
fn a_region_keeps_what_lies_within_it() {
    let folder = panel(&vcf("a", &["20 1 GATT G 0|1"]));
    let within =
        |region: &str| lines(&folder, &format!("search r.fa --vcf v.vcf -p TACA -p GACA --region {region}"));
    assert_eq!(within("20").len(), 2);
    assert_eq!(within("20:4-7"), ["20 3 7 TACA 0 + TACA yes 1 a#1 ."]);
    assert!(within("20:1-6").is_empty());
    folder.refuses("search r.fa -p A --region 21", 1, &["names no record"]);
}

#[test]
fn an_alignment_names_its_rows() {
    let rows = b">ref\n--GAT-TACAGG\n>same\n--gat-tacagg\n>snv\n--GAC-TACAGG\n>gaps\nCCGATGTA--GG\n";
    let folder = Folder::with(&[
        ("a.fa", rows),
        ("ragged.fa", b">a\nACGT\n>b\nACG\n"),
        ("gaps.fa", b">a\n--\n>b\nAC\n"),
    ]);
    let line = "search --aligned a.fa -p GAYTACA -p CCGA -p TGTAGG --strand forward";
    assert_eq!(
        lines(&folder, line),
        [
            "ref 0 7 GAYTACA 0 + GATTACA yes 2 ref,same .",
            "ref 0 7 GAYTACA 0 + GACTACA no 1 snv 3:T>C",
            "ref 0 2 CCGA 0 + CCGA no 1 gaps 1:->CC@1",
            "ref 2 9 TGTAGG 0 + TGTAGG no 1 gaps 3:T>TG,6:CA>-",
        ]
    );
    assert_eq!(folder.run(&format!("{line} -q")).stderr, "");
    assert_eq!(
        lines(&folder, "search --aligned a.fa -p GACT --samples snv"),
        ["ref 0 4 GACT 0 + GACT no 1 * 3:T>C"]
    );
    folder.refuses("search --aligned a.fa -p A --samples who", 1, &["a.fa", "no sample 'who'"]);
    folder.refuses("search --aligned ragged.fa -p A", 1, &["ragged.fa", "'b' has 3 columns"]);
    folder.refuses("search --aligned gaps.fa -p A", 1, &["only gaps"]);
}

#[test]
fn a_circle_is_searched_across_its_origin_for_one_turn() {
    let variants = vcf("a b", &["m 1 T G 1 0", "m 10 ATT A 0 1"]);
    let folder = Folder::with(&[
        ("r.fa", b">empty\n>m\nTTACACCCGA\n>n\nACAGATT\n"),
        ("v.vcf", variants.as_bytes()),
        ("a.fa", b">m\n-TTACACCCGA\n>snv\n-GTACACCCGA\n>more\nCTTACACCCGA\n"),
    ]);
    let line = "search r.fa --circular -p GATTACA -p GATTACAG";
    assert_eq!(
        lines(&folder, line),
        ["m 8 15 GATTACA 0 + GATTACA yes 0 . .", "n 3 10 GATTACA 0 + GATTACA yes 0 . ."]
    );
    assert!(folder.run(line).stderr.contains("17 bases in 3 sequences"));
    assert_eq!(
        lines(&folder, "search r.fa --circular --vcf v.vcf -p GAGTA -p GAACA"),
        ["m 8 13 GAGTA 0 + GAGTA no 1 a#1 1:T>G", "m 8 15 GAACA 0 + GAACA no 1 b#1 10:ATT>A"]
    );
    assert_eq!(
        lines(&folder, "search --aligned a.fa --circular -p GAKTA -p CTTAC --strand forward"),
        [
            "m 8 13 GAKTA 0 + GATTA yes 1 m .",
            "m 8 13 GAKTA 0 + GAGTA no 1 snv 1:T>G",
            "m 9 14 CTTAC 0 + CTTAC no 1 more 1:->C@1"
        ]
    );
    folder.shards_join("search r.fa --circular --vcf v.vcf -p NNN", 4);
    folder.refuses("search r.fa --vcf v.vcf -p A", 1, &["m:10", "outside"]);
    folder.refuses("search r.fa --circular --region m -p A", 2, &["--region"]);
}

#[test]
fn an_occurrence_spans_a_gap_of_any_length() {
    let reference = Dna::new(3).random(60_000);
    let mut row = reference.clone();
    row[100..59_000].fill(b'-');
    let pattern = [&row[90..100], &row[59_000..59_010]].concat();
    let folder = Folder::with(&[("a.fa", &fasta(&[("ref", &reference), ("short", &row)]))]);
    let found = folder.output(&format!("search --aligned a.fa -p {}", pattern.escape_ascii()));
    assert!(table(&found).iter().map(|row| [row[1], row[2], row[9]]).eq([["90", "59010", "short"]]));
}

#[test]
fn a_file_of_patterns_gives_their_names() {
    let folder = Folder::with(&[
        ("r.fa", b">r\nGATTACA\n"),
        ("p.fa", b">first one\nGAT\nTA\n>second\ntgt\n"),
        ("empty.fa", b">a\nAC\n>b\n"),
        ("gap.fa", b">a\nA-C\n"),
        ("inosine.fa", b">a\nGIITA\n"),
        ("lone.txt", b"GATTA\n"),
    ]);
    assert_eq!(
        lines(&folder, "search r.fa --patterns p.fa"),
        ["r 0 5 first 0 + GATTA yes 0 . .", "r 4 7 second 0 - TGT yes 0 . ."]
    );
    folder.refuses("search r.fa --patterns empty.fa", 1, &["empty.fa", "pattern 'b'", "empty"]);
    folder.refuses("search r.fa --patterns gap.fa", 1, &["gap.fa", "'-'"]);
    assert_eq!(lines(&folder, "search r.fa --patterns inosine.fa"), ["r 0 5 a 0 + GATTA yes 0 . ."]);
    assert_eq!(lines(&folder, "search r.fa --patterns lone.txt"), ["r 0 5 lone 0 + GATTA yes 0 . ."]);
}

#[test]
fn lists_and_tables_give_the_patterns_of_their_fasta() {
    let folder = Folder::with(&[("r.fa", b">r\nGATTACAGGCTTAACCGTAT\n")]);
    let search = |table: &str| {
        let table = table.replace('1', "GATTACAGG").replace('2', "CTTAACCGT");
        Outcome::of(folder.command("search r.fa --patterns - -q").write_stdin(table))
    };
    for (fasta, tables) in [
        (
            ">1\n1\n>2\n2\n",
            &[
                "1\n2",
                "\u{feff}1\r\n\r\n2\r\n1\r\n",
                "sgRNA\n1\n2",
                "# list\n;note\n\"1\"\n5'-2-3'",
                "GAT TAC AGG\n2",
                ",1\n,2",
            ][..],
        ),
        (
            ">MYC\n1\n>KRAS\n2\n",
            &[
                "MYC\t1\nKRAS\t2",
                "1,MYC\n2,KRAS",
                "MYC 1\nKRAS   2",
                "Gene,Target,Tm,GC\nMYC,1,60,45\nKRAS,2,58,50",
                "name;seq\r\nMYC;1\r\n;\r\nKRAS;2\r\n",
                "\"\",\"gene\",\"guide\"\n\"3\",\"MYC\",\"1\"\n\"4\",\"KRAS\",\"2\"",
                "note,ID,guide,PAM\n\"new,\ngood\",MYC,1,AGG\n,KRAS,2,TGG",
                "note\tname\tsequence\tother\n\tMYC\t1\t2\nx\tKRAS\t2\t1",
            ],
        ),
    ] {
        let expected = search(fasta).stdout;
        assert_eq!(table(&expected).len(), 2);
        for outcome in tables.iter().map(|table| (table, search(table))) {
            assert!(outcome.1.stdout == expected && outcome.1.stderr.is_empty(), "{outcome:?}");
        }
    }
    assert!(search("My guides\nname,seq\na,1").stderr.contains("skipped the title"));
    for (table, phrase) in [
        ("name,forward,reverse\npair,1,2", "columns 2 and 3 could both be the pattern"),
        ("GATTXCAGG\n2", "line 1: pattern 'GATTXCAGG'"),
        ("one,1\ntwo,\nthree,2", "line 2: pattern 'two'"),
        ("GAXTC\n2", "line 1: pattern 'GAXTC'"),
        ("name,seq\none,\ntwo,2", "line 2: pattern 'one'"),
        ("name,sequence\none,to order\ntwo,2", "line 2: pattern 'one'"),
        ("one,1\none,2", "line 2: pattern 'one': another has that name"),
        ("2,\"one\n1,two", "line 1: a quote is not closed"),
        ("name,length\none,30", "no column holds patterns"),
        ("", "empty"),
    ] {
        let outcome = search(table);
        assert!(outcome.status == Some(1) && outcome.stderr.contains(phrase), "{table}: {outcome:?}");
    }
}

#[test]
fn a_pam_must_match_and_a_variant_can_make_or_destroy_it() {
    let folder = panel(&vcf("a", &["20 8 G T 0|1", "20 10 C G 1|0"]));
    let line = "search r.fa --vcf v.vcf -k 1 --strand forward";
    assert_eq!(
        lines(&folder, &format!("{line} -p ATTAG -p TTACA --pam NGG")),
        ["20 1 9 ATTAG 1 + ATTACAGG yes 1 a#1 .", "20 2 10 TTACA 0 + TTACAGGG no 1 a#1 10:C>G"]
    );
    assert_eq!(
        lines(&folder, "search r.fa -p AAGCG --pam-before GTT -k 1"),
        ["20 7 15 AAGCG 1 - GTTAAGCC yes 0 . ."]
    );
    folder.refuses("search r.fa -p A --pam NGX", 2, &["--pam", "'X'"]);
}

#[test]
fn many_guides_with_a_pam_give_the_lines_that_end_in_it() {
    let text = std::fs::read_to_string(REAL_SAMPLE).unwrap().to_ascii_uppercase();
    let letters: String = text.lines().skip(1).collect();
    let list = |pam: &str| {
        (0..100)
            .map(|index| format!("g{index},{}{pam}\n", &letters[index * 2001..][..20]))
            .collect::<String>()
    };
    let folder = Folder::with(&[("guides", list("").as_bytes()), ("joined", list("NGG").as_bytes())]);
    let found = folder.same_output_everywhere("search REAL --patterns guides -k 4 --pam NGG");
    let joined = folder.output("search REAL --patterns joined -k 4");
    let expected: Vec<_> = table(&joined).into_iter().filter(|row| row[6].ends_with("GG")).collect();
    assert!(expected.len() > 20 && table(&found) == expected);
}

#[test]
fn no_filter_gives_the_same_bytes() {
    let folder = panel(&vcf("a b", &["20 3 T C 0|1 0/1", "20 9 G GA 1|0 0|0", "20 14 A T 1|1 0|1"]));
    for flags in [
        "r.fa --vcf v.vcf -p GACT -p TA -p GGAC",
        "r.fa --vcf v.vcf -p GAYT -k 1",
        "REAL -p GATTACA -p TTTTTTTTTTTT",
    ] {
        let expected = folder.output(&format!("search {flags}"));
        assert!(
            table(&expected).len() > 2 && folder.output(&format!("search {flags} --no-filter")) == expected
        );
    }
}

#[test]
fn mates_may_share_a_name() {
    let folder = Folder::with(&[("r.fq", b"@r 1\nGATTA\n+\nIIIII\n@r 2\nCGATT\n+\nIIIII\n")]);
    assert_eq!(
        lines(&folder, "search r.fq -p GATT"),
        ["r 0 4 GATT 0 + GATT yes 0 . .", "r 1 5 GATT 0 + GATT yes 0 . ."]
    );
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = panel("");
    for (line, phrase) in [
        ("r.fa", "--pattern"),
        ("-p A", "REF"),
        ("r.fa -p AXZ", "'X'"),
        ("r.fa -p r.fa", "--patterns"),
        ("r.fa -p A --patterns r.fa", "cannot be used"),
        ("r.fa -p A --aligned r.fa", "cannot be used"),
        ("--aligned r.fa --vcf v.vcf -p A", "cannot be used"),
        ("r.fa -p A --samples a", "--vcf"),
        ("r.fa -p A --pass-only", "--vcf"),
        ("r.fa -p A -k x", "--max-mismatches"),
        ("- --vcf - -p A", "standard input"),
    ] {
        folder.refuses(&format!("search {line}"), 2, &[phrase]);
    }
}

#[test]
fn no_input_is_overwritten() {
    let variants = vcf("a", &[]);
    let files: [(&str, &[u8]); 4] =
        [("r.fa", b">20\nACGT\n"), ("v.vcf", variants.as_bytes()), ("p.fa", b">p\nA\n"), ("list", b"a\n")];
    let folder = Folder::with(&files);
    for (name, bytes) in files {
        folder.refuses(
            &format!("search r.fa --vcf v.vcf --patterns p.fa --samples list -o {name}"),
            1,
            &["also an input"],
        );
        assert_eq!(folder.read(name), bytes);
    }
    folder.refuses("search --aligned r.fa -p A -o r.fa", 1, &["also an input"]);
}

#[test]
fn a_crowded_result_is_whole_and_can_be_compressed() {
    let folder = Folder::with(&[("r.fa", &fasta(&[("r", &[b'A'; 150_000])]))]);
    folder.output("search r.fa -p AAA -o out.tsv.gz");
    let mut text = String::new();
    flate2::read::MultiGzDecoder::new(&folder.read("out.tsv.gz")[..]).read_to_string(&mut text).unwrap();
    assert!(table(&text).iter().map(|row| row[1].parse::<usize>().unwrap()).eq(0..149_998));
}

#[test]
fn many_patterns_in_real_dna_give_the_naive_sites_everywhere() {
    let text = std::fs::read_to_string(REAL_SAMPLE).unwrap().to_ascii_uppercase();
    let letters: Vec<u8> = text.lines().skip(1).flat_map(str::bytes).collect();
    let mut dna = Dna::new(2);
    let guides: Vec<_> =
        (0..60).map(|index| (format!("g{index}"), dna.mutated(&letters[index * 4001..][..20], 5))).collect();
    let records: Vec<(&str, &[u8])> = guides.iter().map(|(name, guide)| (&name[..], &guide[..])).collect();
    let found = Folder::with(&[("p.fa", &fasta(&records))])
        .same_output_everywhere("search REAL --patterns p.fa -k 3");

    let mut expected = Vec::new();
    for (name, guide) in records {
        for (strand, guide) in [("+", guide.to_vec()), ("-", reverse_complement(guide))] {
            let is_close = |window: &[u8]| window.iter().zip(&guide).filter(|(a, b)| a != b).nth(3).is_none();
            let starts = letters.windows(guide.len()).enumerate().filter(|(_, window)| is_close(window));
            expected.extend(starts.map(|(start, _)| (start, name, strand)));
        }
    }
    expected.sort_by_key(|&(start, ..)| start);
    let found: Vec<_> = table(&found).iter().map(|row| (row[1].parse().unwrap(), row[3], row[5])).collect();
    assert!(found.len() > 60 && found == expected);
}
