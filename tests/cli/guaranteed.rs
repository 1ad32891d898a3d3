use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, fasta, table};

fn with_mismatches(original: &[u8], places: &[usize]) -> Vec<u8> {
    let mut copy = original.to_vec();
    places.iter().for_each(|&place| copy[place] = if copy[place] == b'A' { b'C' } else { b'A' });
    copy
}

#[test]
fn finds_a_pair_whose_mismatches_are_evenly_spread() {
    let original = Dna::new(2).random(1000);
    let mut copy = original.clone();
    copy.iter_mut().skip(47).step_by(48).for_each(|base| *base = if *base == b'A' { b'C' } else { b'A' });
    let folder = Folder::with(&[("in.fa", &fasta(&[("a", &original), ("b", &copy)]))]);
    let output = folder.same_output_everywhere("find in.fa --guaranteed -l 1000 --min-identity 98 -f bedpe");
    assert_eq!(output, "a\t0\t1000\tb\t0\t1000\tdirect\t98.00\t+\t+\n");
    assert_eq!(folder.output("find in.fa --guaranteed -l 1000 --min-identity 98.1"), "");
}

#[test]
fn short_repeats_with_three_mismatches_and_a_hairpin_from_end_to_end() {
    let mut dna = Dna::new(3);
    let (repeat, stem, gap) = (dna.random(30), dna.random(20), b"NNNN".to_vec());
    let hairpin = [&stem[..], b"AA", &reverse_complement(&stem)].concat();
    let parts = [repeat.clone(), with_mismatches(&repeat, &[7, 15, 23]), hairpin, dna.random(3000)];
    let folder = Folder::with(&[("in.fa", &fasta(&[("p", &parts.join(&gap[..]))]))]);
    let hairpin = "p\t68\t110\tp\t68\t110\tinverted\t95.23\t+\t-\n";
    assert_eq!(
        folder.same_output_everywhere("find in.fa --guaranteed -l 30 -D 3 -f bedpe"),
        format!("p\t0\t30\tp\t34\t64\tdirect\t90.00\t+\t+\n{hairpin}")
    );
    assert_eq!(folder.output("find in.fa --guaranteed -l 30 -D 2 -f bedpe"), hairpin);
}

#[test]
fn two_rotations_of_a_plasmid_are_one_line_until_they_differ_too_much() {
    let plasmid = Dna::new(4).random(1000);
    let mut other = with_mismatches(&plasmid, &[200, 500, 600]);
    other.rotate_left(300);
    let folder = Folder::with(&[("in.fa", &fasta(&[("a", &plasmid), ("b", &other)]))]);
    let line = "find in.fa --guaranteed --circular -f bedpe";
    for bounds in ["--min-identity 98", "-D 3"] {
        assert_eq!(
            folder.output(&format!("{line} {bounds}")),
            "a\t0\t1000\tb\t700\t1700\tdirect\t99.70\t+\t+\n"
        );
    }
    let output = folder.same_output_everywhere(&format!("{line} -D 0"));
    let stretches: Vec<_> =
        table(&output).iter().map(|row| [row[1], row[2], row[4], row[5]].join(" ")).collect();
    assert_eq!(stretches, ["201 500 901 1200", "601 1200 301 900"]);
    folder.shards_join(&format!("{line} -D 0"), 7);
}

#[test]
fn maf_counts_a_reverse_row_across_the_origin_from_within_the_record() {
    let repeat = Dna::new(5).random(100);
    let circle = [&repeat[60..], b"N", &repeat[..60]].concat();
    let inverted = [&reverse_complement(&repeat)[..], b"N"].concat();
    let folder = Folder::with(&[("in.fa", &fasta(&[("a", &circle), ("b", &inverted)]))]);
    assert!(folder.output("find in.fa --guaranteed -D 0 --circular -f maf").contains("\ns a 61 100 - 101 "));
}

#[test]
fn refuses_what_it_cannot_promise() {
    let folder = Folder::with(&[]);
    folder.refuses(
        "find REAL --guaranteed --min-identity 80",
        2,
        &["run of 6", "try -l 100 --min-identity 84.2"],
    );
    folder.refuses("find REAL --guaranteed -l 20 -D 4", 2, &["-l 20 --min-identity 70 -D 2 or -l 30"]);
    folder.refuses("find REAL --guaranteed --min-identity 0", 2, &["only 0"]);
    folder.refuses("find REAL --guaranteed -l 1000 --min-identity 98 -K 7,8", 2, &["not 47"]);
    folder.refuses("find REAL --guaranteed --min-identity 98 --max-copies 5", 2, &["--max-copies"]);
}
