//! `refrain dotplot --layout`.

use super::files::{WHITE, plot_area, shows, texts};
use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, fasta};

#[test]
fn a_shuffled_draft_becomes_one_diagonal_from_sequences_and_from_alignments() {
    let mut dna = Dna::new(1);
    let mut reference = dna.random(60_000);
    // An older copy of most of c2 must not draw it away.
    let paralogue = dna.substituted(&reference[16_000..20_000], 12);
    reference.splice(50_000..54_000, paralogue);
    let mut contig = |start: usize, end: usize| dna.substituted(&reference[start..end], 1);
    let draft = fasta(&[
        ("c4", &reverse_complement(&contig(40_000, 60_000))),
        ("c2", &reverse_complement(&contig(15_000, 21_000))),
        ("c1", &contig(0, 15_000)),
        ("c3", &contig(21_000, 40_000)),
    ]);
    let folder = Folder::with(&[("ref.fa", &fasta(&[("ref", &reference)])), ("draft.fa", &draft)]);
    folder.output("find ref.fa draft.fa -o a.paf");
    for input in ["ref.fa draft.fa", "--paf a.paf"] {
        let steps_on_diagonal = |flags: &str| {
            folder.output(&format!("dotplot {input} --size 300 -o a.png {flags}"));
            let area = plot_area(&folder.read("a.png"));
            let is_ink = |pixel: [u8; 3]| pixel != WHITE && pixel[0] != pixel[2];
            (1..20).filter(|&step| shows(&area, [f64::from(step) / 20.0; 2], is_ink)).count()
        };
        assert!(steps_on_diagonal("--layout") == 19 && steps_on_diagonal("") < 15, "{input}");
        let svg = folder.output(&format!("dotplot {input} --size 600 --layout -f svg"));
        let mut names: Vec<_> = texts(&svg).into_iter().filter(|text| text.starts_with('c')).collect();
        names.sort_unstable();
        assert_eq!(names, ["c1", "c2 (rev)", "c3", "c4 (rev)"]);
    }
    let segments =
        |flags: &str| folder.output(&format!("dotplot ref.fa draft.fa --size 100 --segments - {flags}"));
    assert_eq!(segments("--layout"), segments(""));
}
