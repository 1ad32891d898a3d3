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
fn guaranteed_finds_a_pair_whose_mismatches_are_evenly_spread() {
    let original = Dna::new(2).random(1000);
    let mut copy = original.clone();
    copy.iter_mut().skip(47).step_by(48).for_each(|base| *base = if *base == b'A' { b'C' } else { b'A' });
    let folder = Folder::with(&[("in.fa", &fasta(&[("a", &original), ("b", &copy)]))]);
    let output = folder.same_output_everywhere("find in.fa --guaranteed -l 1000 --min-identity 98 -f bedpe");
    assert_eq!(output, "a\t0\t1000\tb\t0\t1000\tdirect\t98.00\t+\t+\n");
    assert_eq!(folder.output("find in.fa --guaranteed -l 1000 --min-identity 98.1"), "");
}

#[test]
fn guaranteed_refuses_what_it_cannot_promise() {
    let folder = Folder::with(&[]);
    folder.refuses("find REAL --guaranteed --min-identity 80", 2, &["try -l 100 --min-identity 92.6"]);
    folder.output("find REAL --guaranteed -l 100 --min-identity 92.6");
    folder.refuses("find REAL --guaranteed -l 1000 --min-identity 98 -K 7,8", 2, &["not 47"]);
    folder.refuses("find REAL --guaranteed --min-identity 98 --max-copies 5", 2, &["--max-copies"]);
}
