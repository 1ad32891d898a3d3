//! `refrain tandem`.

use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, fasta, table};

const HEADER: &str = "#chrom\tstart\tend\tperiod\tcopies\tidentity\terrors\tscore\tconsensus\n";

/// Eight copies of `GATTACA` from base 11 on: the third has a transition, and the sixth an extra base.
const ARRAY: &[u8] = b"CCGGCGCGGCGATTACAGATTACAGACTACAgattacaGATTACAGATCTACAGATTACAGATTACACCGCG";

fn with_array() -> Folder {
    Folder::with(&[("a.fa", &fasta(&[("none", b"ACGGT"), ("empty", b""), ("chr;1", ARRAY)]))])
}

#[test]
fn bed_is_the_default_and_the_summary_gives_the_share() {
    let outcome = with_array().run("tandem a.fa");
    assert_eq!(outcome.stdout, format!("{HEADER}chr;1\t10\t67\t7\t8.00\t96.49\t2\t100\tGATTACA\n"));
    assert!(outcome.stderr.contains("1 array on 57 bases, 74.03% of the input"), "{}", outcome.stderr);
}

#[test]
fn gff3_escapes_names_and_counts_from_one() {
    let folder = with_array();
    folder.output("tandem a.fa -o out.gff3");
    assert_eq!(
        String::from_utf8(folder.read("out.gff3")).unwrap(),
        "##gff-version 3\n##sequence-region none 1 5\n##sequence-region chr%3B1 1 72\n\
         chr%3B1\trefrain\ttandem_repeat\t11\t67\t100\t.\t.\t\
         ID=chr%3B1:11-67:7;period=7;copies=8.00;identity=96.49;errors=2;consensus=GATTACA\n"
    );
}

#[test]
fn trf_has_the_fields_of_ngs() {
    assert_eq!(
        with_array().output("tandem a.fa -f trf"),
        "@none\n@chr;1\n11 67 7 8.0 7 92 3 100 42 17 14 26 1.87 GATTACA \
         GATTACAGATTACAGACTACAGATTACAGATTACAGATCTACAGATTACAGATTACA CCGGCGCGGC CCGCG\n"
    );
}

#[test]
fn dat_has_a_heading_for_each_record_and_needs_its_flag() {
    let folder = with_array();
    let dat = folder.output("tandem a.fa -f dat --max-period 500");
    let heading = |name: &str| format!("\n\nSequence: {name}\n\n\n\nParameters: 2 5 7 80 10 50 500\n\n\n");
    let line = "11 67 7 8.0 7 92 3 100 42 17 14 26 1.87 GATTACA GATTACAGATTACAGACTACAGATTACAGATTACAGATCTACAGATTACAGATTACA\n";
    assert!(dat.ends_with(&[&heading("none"), &heading("chr;1"), line].concat()), "{dat}");
    assert_eq!(dat.lines().position(|line| line.starts_with("Sequence:")), Some(8));
    folder.shards_join("tandem a.fa -f dat", 3);

    assert!(folder.run("tandem a.fa -o out.dat").stderr.contains("-f dat"));
    assert_eq!(folder.read("out.dat"), folder.output("tandem a.fa -f trf").as_bytes());
}

#[test]
fn trf_names_a_record_once_across_chunks_and_regions() {
    for line in [
        "tandem REAL --model perfect -l 30",
        "tandem REAL --region chr20_slice:1-5000 --region chr20_slice:9000-30000",
    ] {
        let text = Folder::with(&[]).output(&format!("{line} -f trf"));
        let (names, repeats): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| line.starts_with('@'));
        assert_eq!(names, ["@chr20_slice"]);
        assert!(
            text.starts_with('@')
                && repeats.len() > 3
                && repeats.iter().all(|line| line.split(' ').count() == 17)
        );
    }
}

#[test]
fn text_stacks_the_copies() {
    let expected = "\
chr;1:11-67  period 7  copies 8.00  identity 96.49%  errors 2  score 100

11 GAT-TACA 17
18 GAT-TACA 24
     |
25 GAC-TACA 31
     |
32 GAT-TACA 38
39 GAT-TACA 45
      |
46 GATCTACA 53
      |
54 GAT-TACA 60
61 GAT-TACA 67

";
    assert_eq!(with_array().output("tandem a.fa -f text"), expected);
}

#[test]
fn text_marks_whole_error_columns_and_aligns_edits() {
    let folder = Folder::with(&[("c.fa", b">c\nAGGCTACGCTACCCT\n"), ("e.fa", b">e\nACTTAGCTT\n")]);
    let columns =
        folder.output("tandem c.fa --model columns --min-identity 60 --min-period 5 --max-period 5 -f text");
    assert!(columns.ends_with("\n\n 1 AGGCT 5\n    ||\n 6 ACGCT 10\n    ||\n11 ACCCT 15\n\n"), "{columns}");
    let edit = folder.output("tandem e.fa --model edit --min-period 5 -f text");
    assert!(edit.ends_with("\n\n1 ACTTA 5\n  |   |\n6 GCTT- 9\n\n"), "{edit}");
}

#[test]
fn text_shows_every_base_at_its_position() {
    let mut dna = Dna::new(1);
    let copies = [dna.random(230).repeat(3), dna.random(9).repeat(50), vec![b'A'; 150]].concat();
    let letters = dna.mutated(&copies, 4);
    let folder = Folder::with(&[("a.fa", &fasta(&[("a", &letters)]))]);
    for model in ["arrays", "perfect", "columns", "hamming --max-period 12", "edit -k 3 --max-period 12"] {
        let text = folder.output(&format!("tandem a.fa --model {model} -f text"));
        let rows = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        let rows: Vec<_> = rows.filter(|row| row.len() == 3 && row[0].parse::<usize>().is_ok()).collect();
        assert!(rows.len() > 50, "{model}");
        for row in rows {
            let (first, last): (usize, usize) = (row[0].parse().unwrap(), row[2].parse().unwrap());
            assert_eq!(row[1].replace('-', "").as_bytes(), &letters[first - 1..last], "{model}");
        }
    }
}

#[test]
fn the_consensus_of_columns_is_the_majority() {
    let folder = Folder::with(&[("a.fa", b">a\nGATTCAGACTCAGACTCAGANTCA\n")]);
    let text = folder.output("tandem a.fa --model columns -k 1 --min-copies 4");
    assert_eq!(text, format!("{HEADER}a\t0\t24\t6\t4.00\t83.33\t1\t41\tGACTCA\n"));
}

#[test]
fn each_limit_holds_at_its_edge() {
    let folder = with_array();
    let lines = |flags: String| table(&folder.output(&format!("tandem a.fa {flags}"))).len();
    for (flag, kept, dropped) in [
        ("--min-period", "7", "8"),
        ("--max-period", "7", "6"),
        ("--min-length", "57", "58"),
        ("--min-copies", "8", "8.1"),
        ("--min-score", "100", "101"),
    ] {
        assert_eq!([kept, dropped].map(|limit| lines(format!("{flag} {limit}"))), [1, 0], "{flag}");
    }
}

#[test]
fn an_array_below_the_identity_leaves_the_part_that_has_it() {
    let folder = with_array();
    let span = |limit: &str| {
        table(&folder.output(&format!("tandem a.fa --min-identity {limit}")))[0][1..3].join("-")
    };
    assert_eq!(["96.4", "96.5"].map(span), ["10-67", "27-67"]);
}

#[test]
fn a_survey_has_a_minimum_for_each_period_and_counts_canonical_motifs() {
    let tracts = [("GA", 6), ("CT", 7), ("TC", 5), ("T", 10), ("A", 9), ("TTG", 5), ("GATTACA", 9)];
    let text: String =
        tracts.iter().map(|(motif, copies)| format!(">{motif}\n{}\n", motif.repeat(*copies))).collect();
    let folder = Folder::with(&[("a.fa", text.as_bytes())]);
    let survey = "tandem a.fa --model perfect --min-copies 10,6,5,5,5,5 --canonical";
    let text = folder.output(&format!("{survey} --summary s.json"));
    let motifs: Vec<_> = table(&text).iter().map(|row| [row[0], row[8]]).collect();
    assert_eq!(motifs, [["GA", "AG"], ["CT", "AG"], ["T", "A"], ["TTG", "AAC"]]);
    assert!(folder.output(&format!("{survey} -f gff3")).ends_with("consensus=AAC\n"));

    let results = &folder.json("s.json")["results"];
    assert_eq!(results["by_period"]["2"], serde_json::json!({ "repeats": 2, "bases": 26 }));
    assert_eq!(results["by_period"]["6"]["repeats"], 0);
    assert_eq!(results["by_motif"]["AG"], results["by_period"]["2"]);
    assert_eq!(results["by_motif"].as_object().unwrap().len(), 3);
    assert_eq!(table(&folder.output("tandem a.fa --min-copies 20,7,5")).len(), 2);
}

#[test]
fn units_beyond_the_default_period_are_sought_unless_a_maximum_is_given() {
    let mut dna = Dna::new(3);
    let monomers = dna.random(171).repeat(16);
    let folder = Folder::with(&[("a.fa", &fasta(&[("a", &dna.substituted(&monomers, 12).repeat(6))]))]);
    let has_unit = |flags: &str| {
        table(&folder.output(&format!("tandem a.fa {flags}"))).iter().any(|row| row[3] == "2736")
    };
    assert_eq!(["", "--max-period 2000"].map(has_unit), [true, false]);
}

#[test]
fn a_low_least_length_finds_short_microsatellites() {
    let folder = Folder::with(&[("a.fa", b">a\nGGTCGATTGCACACACACACACATTGAGCCTGGAT\n")]);
    assert_eq!(folder.output("tandem a.fa"), HEADER);
    let outcome = folder.run("tandem a.fa -l 14 -q");
    assert_eq!(table(&outcome.stdout)[0][1..4], ["9", "23", "2"]);
    assert!(outcome.stderr.contains("--model perfect"), "{}", outcome.stderr);
}

#[test]
fn regions_keep_their_coordinates_and_lower_case_can_be_skipped() {
    let letters = [b"ca".repeat(20), b"NNNNNNNNNNNNNNNNNNNNNNNNN".to_vec(), b"GAT".repeat(20)].concat();
    let folder = Folder::with(&[("a.fa", &fasta(&[("a", &letters)]))]);
    for model in ["arrays", "perfect", "columns -l 30"] {
        let spans = |flags: &str| {
            let text = folder.output(&format!("tandem a.fa --model {model} --max-period 3 {flags}"));
            table(&text).iter().map(|row| row[1..4].join(" ")).collect::<Vec<_>>()
        };
        assert_eq!(spans(""), ["0 40 2", "65 125 3"]);
        assert_eq!(spans("--skip-lowercase"), ["65 125 3"]);
        assert_eq!(spans("--region a:71-110"), ["70 110 3"]);
    }
}

#[test]
fn threads_and_instruction_sets_change_nothing() {
    let folder = Folder::with(&[]);
    for model in [
        "arrays",
        "perfect -l 16",
        "columns -l 24",
        "hamming --min-period 12",
        "edit --min-period 14 --max-period 99",
    ] {
        assert!(
            table(&folder.same_output_everywhere(&format!("tandem REAL --model {model}"))).len() > 50,
            "{model}"
        );
    }
}

#[test]
fn the_other_strand_has_the_same_repeats_mirrored() {
    let mut dna = Dna::new(2);
    let satellite = dna.random(37).repeat(300);
    let letters = [dna.random(60_000), dna.substituted(&satellite, 1), dna.random(10_000)].concat();
    let mirrored = reverse_complement(&letters);
    let folder = Folder::with(&[("a.fa", &fasta(&[("a", &letters)])), ("b.fa", &fasta(&[("b", &mirrored)]))]);
    for model in ["perfect", "columns -k 3", "hamming"] {
        let [forward, mut reverse] = ["a.fa", "b.fa"].map(|file| {
            let text = folder.output(&format!("tandem {file} --model {model}"));
            let numbers = |row: &Vec<&str>| [1, 2, 3, 6].map(|column| row[column].parse::<usize>().unwrap());
            table(&text).iter().map(numbers).collect::<Vec<_>>()
        });
        for [start, end, ..] in &mut reverse {
            (*start, *end) = (letters.len() - *end, letters.len() - *start);
        }
        reverse.sort_unstable();
        assert!(forward.len() > 10_000 && forward == reverse, "{model}");
    }
}

#[test]
fn an_array_across_the_origin_is_one_line_in_every_format() {
    let opened = [&ARRAY[40..], &Dna::new(1).random(100), &ARRAY[..40]].concat();
    let records = [("plasmid", &opened[..]), ("empty", b""), ("ring", &b"CAG".repeat(20))];
    let folder = Folder::with(&[("a.fa", &fasta(&records))]);
    assert_eq!(
        folder.output("tandem a.fa --circular --summary s.json"),
        format!(
            "{HEADER}plasmid\t142\t199\t7\t8.00\t96.49\t2\t100\tGATTACA\nring\t0\t60\t3\t20.00\t100.00\t0\t120\tCAG\n"
        )
    );
    assert_eq!(folder.json("s.json")["results"]["bases"], 117);
    let gff3 = folder.output("tandem a.fa --circular -f gff3");
    assert!(
        gff3.contains(
            "\t1\t172\t.\t.\t.\tID=plasmid;Is_circular=true\nplasmid\trefrain\ttandem_repeat\t143\t199\t"
        ),
        "{gff3}"
    );
    let trf = folder.output("tandem a.fa --circular -f trf");
    assert!(trf.contains(" GATTACAGATTACAGACTACAGATTACAGATTACAGATCTACAGATTACAGATTACA "), "{trf}");
    assert!(folder.output("tandem a.fa --circular -f text").contains("\n193 GAT-TACA 199\n"));
    for flags in ["-f gff3", "-f trf", "--model perfect -f gff3", "--model edit -l 30"] {
        folder.shards_join(&format!("tandem a.fa --circular {flags}"), 5);
    }
}

#[test]
fn nothing_to_find_is_no_error() {
    let folder = Folder::with(&[
        ("a.fa", b">empty\n>one\nA\n>unknown\nNNNNNNNNNNNNNNNNNNNNNNNNNNNNNN\n"),
        ("b.fa", b">b\n"),
    ]);
    for model in ["arrays", "perfect", "columns", "hamming", "edit"] {
        assert_eq!(folder.output(&format!("tandem a.fa --model {model}")), HEADER);
        assert_eq!(folder.output(&format!("tandem b.fa --model {model}")), HEADER);
    }
}

#[test]
fn wrong_usage_says_what_to_do() {
    let folder = with_array();
    folder.refuses("tandem a.fa -k 2", 2, &["--model columns"]);
    folder.refuses("tandem a.fa --max-period 100001", 2, &["at most 100000"]);
    folder.refuses("tandem a.fa --min-period 3000", 2, &["raise --max-period"]);
    folder.refuses("tandem a.fa --min-period 0", 2, &["--min-period"]);
    folder.refuses("tandem a.fa --model edit -k 5 --max-period 4", 2, &["lower -k"]);
    folder.refuses("tandem a.fa --min-identity 0.9", 2, &["fraction"]);
    folder.refuses("tandem a.fa --min-copies 1", 2, &["1.8"]);
    folder.refuses("tandem a.fa --min-copies 10,,5", 2, &["--min-copies"]);
    folder.refuses("tandem a.fa --min-copies 10,6 --max-period 3", 2, &["ends at period 2"]);
    folder.refuses("tandem missing.fa -o out.bed", 1, &["missing.fa"]);
    assert_eq!(folder.names(), ["a.fa"]);
}
