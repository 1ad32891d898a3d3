use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, fasta, table};

/// Record `a;1` has a LINE with a reversed SINE in it, and a microsatellite. Ns fix the ends.
fn planted() -> Folder {
    let mut dna = Dna::new(1);
    let (line, sine, gap) = (dna.random(1000), dna.random(300), b"N".repeat(20));
    let parts =
        [&dna.random(80), &line[..400], &reverse_complement(&sine[50..]), &line[400..], &b"CA".repeat(30)];
    Folder::with(&[
        (
            "in.fa",
            &fasta(&[("a;1", &parts.join(&gap[..])), ("b", &[sine.clone(), gap, dna.random(210)].concat())]),
        ),
        ("lines.fa", &fasta(&[("L=1#LINE/L1 a description", &line)])),
        ("sines.fa", &fasta(&[("S", &sine)])),
        ("unrelated.fa", &fasta(&[("U#DNA", &dna.random(500)), ("U#DNA", &dna.random(100_001))])),
    ])
}

const LIBRARY: &str = "--library lines.fa --library sines.fa";

#[test]
fn bed_has_a_line_for_each_piece() {
    let folder = planted();
    let bed = folder.output(&format!("annotate in.fa {LIBRARY}"));
    assert!(
        bed.starts_with("#chrom\tstart\tend\tfamily\tscore\tstrand\tclass\tdivergence\tconsensus_start\t")
    );
    let without_score = |line: &Vec<&str>| [&line[..4], &line[5..]].concat().join(" ");
    assert_eq!(
        Vec::from_iter(table(&bed).iter().map(without_score)),
        [
            "a;1 100 500 L=1 + LINE/L1 0.0 0 400 1000 101",
            "a;1 520 770 S - Unknown 0.0 50 300 300 521",
            "a;1 790 1390 L=1 + LINE/L1 0.0 400 1000 1000 101",
            "a;1 1410 1470 (AC)n + Simple_repeat 0.0 0 60 60 1411",
            "b 0 300 S + Unknown 0.0 0 300 300 1471",
        ]
    );
    assert_eq!(table(&folder.output(&format!("annotate in.fa {LIBRARY} --no-tandem"))).len(), 4);
    let region = folder.output(&format!("annotate in.fa {LIBRARY} --region a;1:601-780"));
    assert_eq!(Vec::from_iter(table(&region).iter().map(|line| line[..4].join(" "))), ["a;1 600 770 S"]);
}

#[test]
fn gff3_and_out_count_from_one() {
    let folder = planted();
    folder.output(&format!("annotate in.fa {LIBRARY} -o in.gff3"));
    let gff = String::from_utf8(folder.read("in.gff3")).unwrap();
    assert!(gff.starts_with("##gff-version 3\n##sequence-region a%3B1 1 1470\n##sequence-region b 1 530\n"));
    let line = &table(&gff)[2];
    assert_eq!(line[..5], ["a%3B1", "refrain", "dispersed_repeat", "791", "1390"]);
    assert_eq!(
        line[8],
        "ID=101:L%3D1;Name=L%3D1;Target=L%3D1 401 1000;class=LINE/L1;divergence=0.0;insertion=101"
    );

    let out = folder.output(&format!("annotate in.fa {LIBRARY} -f out"));
    let lines = Vec::from_iter(
        out.lines().skip(3).map(|line| Vec::from_iter(line.split_whitespace().skip(1)).join(" ")),
    );
    assert_eq!(lines[0], "0.0 0.0 0.0 a;1 101 500 (970) + L=1 LINE/L1 1 400 (600) 101");
    assert_eq!(lines[1], "0.0 0.0 0.0 a;1 521 770 (700) C S Unknown (0) 300 51 521");
}

#[test]
fn the_summary_the_table_and_the_landscape_add_up() {
    let folder = planted();
    let outcome =
        folder.run(&format!("annotate in.fa {LIBRARY} --table t.tsv --landscape l.svg --summary s.json"));
    assert!(outcome.stderr.contains("4 insertions on 1,610 bases, 80.50%"), "{}", outcome.stderr);
    let (families, picture) =
        [folder.read("t.tsv"), folder.read("l.svg")].map(|bytes| String::from_utf8(bytes).unwrap()).into();
    assert_eq!(table(&families)[0], ["L=1", "LINE/L1", "1", "2", "1000", "50.0000", "0.0"]);
    assert!(picture.contains("LINE 50.0%") && picture.contains("Unknown 27.5%"));
    let classes = &folder.json("s.json")["classes"];
    assert!(classes[0]["class"] == "LINE" && classes[1]["class"] == "LINE/L1" && classes[1]["bases"] == 1000);
}

#[test]
fn a_mask_from_any_format_is_that_of_the_library() {
    let folder = planted();
    let mask = folder.output(&format!("mask in.fa {LIBRARY} -f bed"));
    assert_eq!(table(&mask)[2..4], [["a;1", "790", "1390", "dispersed"], ["a;1", "1410", "1470", "tandem"]]);
    for format in ["bed", "gff3", "out"] {
        folder.output(&format!("annotate in.fa {LIBRARY} -o repeats.{format}"));
        assert_eq!(folder.output(&format!("mask in.fa --from repeats.{format} -f bed")), mask, "{format}");
    }
    assert_eq!(folder.output(&format!("mask in.fa {LIBRARY} --region b -f bed")), "b\t0\t300\tdispersed\n");
    folder.refuses(&format!("mask in.fa {LIBRARY} --min-copies 3"), 2, &["--min-copies"]);
}

#[test]
fn mask_reads_repeatmaskers_table_and_no_genes() {
    let out = "   SW  perc perc perc  query  position in query  matching repeat  position in repeat\n\
        score  div. del. ins.  sequence  begin end (left)  repeat class/family  begin end (left) ID\n\n\
        463 1.3 0.6 1.7 c 1 10 (90) C AluY SINE/Alu (5) 10 1 1 *\n  12 0.0 0.0 0.0 c 21 30 (70) + A-rich Low_complexity 1 10 (0) 2\n";
    let folder = Folder::with(&[
        ("in.fa", &fasta(&[("c", &Dna::new(1).random(100))])),
        ("in.out", out.as_bytes()),
        ("other.out", out.replace("(90)", "(91)").as_bytes()),
        ("genes.gff3", b"##gff-version 3\nc\tmaker\tgene\t1\t50\t.\t+\t.\tID=g\n"),
    ]);
    assert_eq!(folder.output("mask in.fa --from in.out -f bed"), "c\t0\t10\tdispersed\nc\t20\t30\ttandem\n");
    folder.refuses("mask in.fa --from other.out", 1, &["line 4", "has 100 bases"]);
    folder.refuses("mask in.fa --from genes.gff3", 1, &["line 2", "'gene'"]);
}

#[test]
fn a_doubtful_library_gets_warnings_and_a_bad_flag_an_error() {
    let folder = planted();
    let outcome = folder.run("annotate in.fa --library unrelated.fa --landscape l.png -q");
    for warning in
        ["repeat an earlier name, such as 'U'", "looks like a genome", "nothing matches the library"]
    {
        assert!(outcome.status == Some(0) && outcome.stderr.contains(warning), "{}", outcome.stderr);
    }
    folder.refuses("annotate in.fa", 2, &["--library"]);
    folder.refuses("annotate in.fa --library missing.fa", 1, &["missing.fa", "no such file"]);
    folder.refuses("annotate in.fa --library sines.fa --landscape l.pdf", 2, &[".png or .svg"]);
    folder.refuses("annotate in.fa --library sines.fa -o x --table x", 2, &["two outputs"]);
    folder.refuses("annotate in.fa --library sines.fa --table sines.fa", 1, &["also an input"]);
}

#[test]
fn real_dna_gives_the_same_bytes_everywhere() {
    let real = std::fs::read_to_string(crate::harness::REAL_SAMPLE).unwrap();
    let letters: String = real.lines().skip(1).collect();
    let folder = Folder::with(&[("lib.fa", &fasta(&[("X#Unknown", &letters.as_bytes()[170_000..190_000])]))]);
    assert!(table(&folder.same_output_everywhere("annotate REAL --library lib.fa --no-tandem")).len() > 20);
    folder.shards_join("annotate REAL --library lib.fa --preset fast -f gff3", 3);
}
