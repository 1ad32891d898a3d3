use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, fasta, table};

/// The query has 30 bases of the target inverted, then 20 direct, and the 20 again in another record.
fn two_files() -> Folder {
    let mut dna = Dna::new(1);
    let (short, long) = (dna.random(20), dna.random(30));
    let target = fasta(&[("t", &[b"NN", &short[..]].concat()), ("target", &long)]);
    let first = [&reverse_complement(&long)[..], b"N", &short].concat();
    let query = fasta(&[("q", &first), ("empty", b""), ("twice", &[&short[..], b"N", &short].concat())]);
    Folder::with(&[("t.fa", &target), ("q.fa", &query)])
}

#[test]
fn paf_and_bedpe_give_each_match() {
    let folder = two_files();
    assert_eq!(
        folder.output("exact t.fa q.fa -l 21"),
        "q\t51\t0\t30\t-\ttarget\t30\t0\t30\t30\t30\t255\tNM:i:0\tAS:i:60\tcg:Z:30=\n"
    );
    let unique =
        "q\t0\t30\ttarget\t0\t30\tinverted\t100.00\t+\t-\nq\t31\t51\tt\t2\t22\tdirect\t100.00\t+\t+\n";
    assert_eq!(folder.output("exact t.fa q.fa -l 20 -f bedpe --unique"), unique);
    assert_eq!(table(&folder.output("exact t.fa q.fa -l 20 --strand forward")).len(), 3);
}

#[test]
fn the_mummer_layout_has_both_headers_for_every_record() {
    let expected = "\
> q
  t              3        32        20
> q Reverse
  target         1        30        30
> empty
> empty Reverse
> twice
  t              3         1        20
  t              3        22        20
> twice Reverse
";
    let folder = two_files();
    assert_eq!(folder.output("exact t.fa q.fa -l 20 -f mummer"), expected);
    for strand in ["both", "forward", "reverse"] {
        folder.shards_join(&format!("exact t.fa q.fa -l 20 -f mummer --strand {strand}"), 13);
    }
}

#[test]
fn any_sound_gauge_gives_the_same_matches_and_no_other_is_taken() {
    let folder = Folder::with(&[]);
    let expected = folder.same_output_everywhere("exact REAL -l 50");
    assert!(table(&expected).len() > 100);
    for gauge in ["--step 1", "--step 6,5 --tag-length 21", "--tag-length 50", "--step 2,17"] {
        assert_eq!(folder.output(&format!("exact REAL -l 50 {gauge}")), expected, "{gauge}");
    }
    assert!(folder.run("exact REAL -l 50 -K 6,5").stderr.contains("step 6,5 and tag length 21"));
    folder.refuses("exact REAL -l 50 --step 6,5 --tag-length 22", 2, &["51 bases or more"]);
    folder.refuses("exact REAL -l 50 --step 6,4", 2, &["coprime"]);
    folder.refuses("exact REAL -l 11", 2, &["12 or more"]);
}

#[test]
fn a_match_across_the_origin_is_one_line_in_every_format() {
    let mut dna = Dna::new(2);
    let repeat = dna.random(160);
    let circle =
        [&repeat[80..], b"N", &dna.random(500), b"N", &reverse_complement(&repeat), b"N", &repeat[..80]]
            .concat();
    let folder = Folder::with(&[("c.fa", &fasta(&[("c", &circle)])), ("r.fa", &fasta(&[("r", &repeat)]))]);
    assert_eq!(folder.output("exact c.fa"), "");
    for flags in ["", "--unique", "-l 50"] {
        assert_eq!(
            folder.same_output_everywhere(&format!("exact c.fa --circular {flags}")),
            "c\t823\t582\t742\t-\tc\t823\t743\t903\t160\t160\t255\tNM:i:0\tAS:i:320\tcg:Z:160=\n"
        );
    }
    assert_eq!(
        folder.output("exact r.fa c.fa --circular -f bedpe --strand forward"),
        "c\t743\t903\tr\t0\t160\tdirect\t100.00\t+\t+\n"
    );
    assert_eq!(
        folder.output("exact r.fa c.fa --circular -f mummer"),
        "> c\n  r         1       744       160\n> c Reverse\n  r         1       742       160\n"
    );
    for format in ["paf", "mummer"] {
        folder.shards_join(&format!("exact r.fa c.fa --circular -f {format}"), 13);
    }
    folder.refuses("exact c.fa --circular --region c:1-100", 2, &["--region"]);
}

#[test]
fn a_plasmid_matches_its_rotation_once_and_its_dimer_twice() {
    let plasmid = Dna::new(3).random(500);
    let rotated = [&plasmid[200..], &plasmid[..200]].concat();
    let others = fasta(&[("rotated", &rotated), ("dimer", &rotated.repeat(2))]);
    let folder = Folder::with(&[("p.fa", &fasta(&[("p", &plasmid)])), ("others.fa", &others)]);
    let output = folder.output("exact p.fa others.fa --circular -f bedpe");
    let stretches: Vec<_> = table(&output).iter().map(|row| row[..6].join(" ")).collect();
    assert_eq!(stretches, ["rotated 0 500 p 200 700", "dimer 300 800 p 0 500", "dimer 800 1300 p 0 500"]);
}
