//! `refrain dotplot` on sequences: what it finds.

mod arrays;
mod files;
mod layout;

use std::ops::Range;

use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, fasta, table};

const AMINO_ACIDS: &[u8] = b"ARNDCQEGHILKMFPSTWYV";
const PAPER: &str = "--raw --window 200 --fragment 4000 --step 200 --coefficients 200";

fn folder(letters: &[u8]) -> Folder {
    Folder::with(&[("a.fa", &fasta(&[("a", letters)]))])
}

/// The share of `a` that segments of one kind pair with some of `b`.
fn covered(bedpe: &str, kind: &str, a: Range<usize>, b: Range<usize>) -> f64 {
    let overlap = |fields: &[&str], with: &Range<usize>| {
        let [start, end] = [fields[0], fields[1]].map(|field| field.parse::<usize>().unwrap());
        end.min(with.end).saturating_sub(start.max(with.start))
    };
    let rows = table(bedpe).into_iter().filter(|row| row[6] == kind && overlap(&row[4..], &b) > 0);
    rows.map(|row| overlap(&row[1..], &a)).sum::<usize>() as f64 / a.len() as f64
}

/// 10,000 amino acids, and a copy with some of them drawn anew.
fn proteins(mutations: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut letters: Vec<u8> = (0..10_000).map(|_| AMINO_ACIDS[random.usize(..20)]).collect();
    letters.extend_from_within(..);
    (0..mutations).for_each(|_| letters[random.usize(10_000..20_000)] = AMINO_ACIDS[random.usize(..20)]);
    letters
}

#[test]
fn the_paper_s_experiment_has_two_peaks_and_random_text_one() {
    let shape = |mutations: usize| {
        let text = folder(&proteins(mutations)).output(&format!("dotplot a.fa {PAPER} --integral -"));
        let density: Vec<f64> = table(&text).iter().map(|row| row[2].parse().unwrap()).collect();
        let is_peak =
            |&index: &usize| density[index - 1] < density[index] && density[index] >= density[index + 1];
        let chosen = table(&text).iter().position(|row| row[3] == "1").unwrap();
        (1..density.len() - 1).filter(is_peak).map(|peak| peak < chosen).collect::<Vec<_>>()
    };
    assert_eq!(shape(5000), [true, false]);
    assert_eq!(shape(200_000), [false]);
}

#[test]
fn the_paper_s_repeat_is_found_with_the_defaults() {
    let bedpe = folder(&proteins(5000)).output("dotplot a.fa --segments -");
    assert_eq!(table(&bedpe).len(), 1);
    assert!(covered(&bedpe, "direct", 0..10_000, 10_000..20_000) > 0.99, "{bedpe}");
}

#[test]
fn diverged_repeats_are_found_whole_and_in_their_orientation() {
    let mut dna = Dna::new(1);
    let mut letters = dna.random(400_000);
    let direct = dna.substituted(&letters[20_000..60_000], 42);
    let inverted = reverse_complement(&dna.mutated(&letters[100_000..140_000], 25));
    letters.splice(200_000..240_000, direct);
    letters.splice(300_000..340_000, inverted);
    let folder = folder(&letters);

    let bedpe = folder.output("dotplot a.fa --size 300 --segments -");
    let columns: Vec<_> = table(&bedpe).iter().map(|row| [row[6], &row[7][..1], row[8], row[9]]).collect();
    assert_eq!(columns, [["direct", "5", "+", "+"], ["inverted", "7", "+", "-"]]);
    assert!(covered(&bedpe, "direct", 20_000..60_000, 200_000..240_000) > 0.95);
    assert!(covered(&bedpe, "inverted", 100_000..140_000, 300_000..340_000) > 0.95);
    let only = |flags: &str| folder.output(&format!("dotplot a.fa --size 300 --segments - {flags}"));
    assert_eq!(only("--strand forward") + &only("--strand reverse"), bedpe);
    assert_eq!(only("-l 45000"), "");
}

#[test]
fn unrelated_dna_has_no_segment_whatever_its_composition() {
    let mut random = fastrand::Rng::with_seed(1);
    for bases in [&b"ACGT"[..], b"AAAACGTTTT", b"AAAAAAAAACGTTTTTTTTT"] {
        let letters: Vec<u8> = (0..300_000).map(|_| bases[random.usize(..bases.len())]).collect();
        assert_eq!(folder(&letters).output("dotplot a.fa --size 300 --segments -"), "");
    }
}

#[test]
fn an_array_of_any_period_is_one_square() {
    for period in [1, 7, 171, 1000] {
        let mut dna = Dna::new(1);
        let array = dna.random(period).repeat(21_000 / period);
        let letters = [dna.random(40_000), dna.substituted(&array, 8), dna.random(40_000)].concat();
        let bedpe = folder(&letters).output("dotplot a.fa --size 200 --segments -");
        let rows = table(&bedpe);
        assert!(rows.len() == 1 && rows[0][..3] == rows[0][3..6], "{period}: {bedpe}");
        assert!(covered(&bedpe, "tandem", 40_000..61_000, 40_000..61_000) > 0.98);
        assert!(covered(&bedpe, "tandem", 0..101_000, 0..101_000) < 0.22);
    }
}

#[test]
fn long_arrays_that_fill_no_fragment_are_squares_and_not_lines() {
    let mut dna = Dna::new(1);
    let array = dna.random(171).repeat(400);
    let parts = [(); 3].map(|()| [dna.random(250_000), dna.substituted(&array, 5)].concat());
    let bedpe = folder(&parts.concat()).output("dotplot a.fa --size 100 --fragment 81920 --segments -");
    assert_eq!(table(&bedpe).iter().map(|row| row[6]).collect::<Vec<_>>(), ["tandem"; 6], "{bedpe}");
}

#[test]
fn a_segment_crosses_a_gap_but_not_the_end_of_a_record() {
    let mut dna = Dna::new(1);
    let a = dna.random(60_000);
    let gapped = [&a[..20_000], &a[20_150..40_000]].concat();
    let b = fasta(&[("one", &gapped), ("two", &a[40_000..])]);
    let folder = Folder::with(&[("a.fa", &fasta(&[("a", &a)])), ("b.fa", &b)]);
    assert_eq!(
        folder.output("dotplot a.fa b.fa --size 200 --segments -"),
        "a\t0\t40000\tone\t0\t39850\tdirect\t100.00\t+\t+\na\t40000\t60000\ttwo\t0\t20000\tdirect\t100.00\t+\t+\n"
    );
}

#[test]
fn a_line_ends_where_the_identity_changes() {
    let mut dna = Dna::new(1);
    let a = dna.random(30_000);
    let b =
        [&a[..10_000], &dna.substituted(&a[10_000..20_000], 20), &dna.random(1000), &a[21_000..]].concat();
    let folder = Folder::with(&[("a.fa", &fasta(&[("a", &a)])), ("b.fa", &fasta(&[("b", &b)]))]);
    let bedpe = folder.output("dotplot a.fa b.fa --size 200 --segments -");
    let rounded = |field: &str, unit: f64| (field.parse::<f64>().unwrap() / unit).round();
    let lines: Vec<_> = table(&bedpe)
        .iter()
        .map(|row| [rounded(row[1], 1e3), rounded(row[2], 1e3), rounded(row[7], 5.0)])
        .collect();
    assert_eq!(lines, [[0.0, 10.0, 20.0], [10.0, 20.0, 16.0], [21.0, 30.0, 20.0]], "{bedpe}");
    let outcome = folder.run("dotplot a.fa b.fa --size 200 -l 15000 --segments -");
    assert!(outcome.stdout.is_empty() && outcome.stderr.contains("left out 3 parts"), "{outcome:?}");
}

#[test]
fn a_minimum_length_loses_no_repeat_to_its_insertions() {
    let mut dna = Dna::new(7);
    let a = dna.random(24_000);
    let b = [&a[..8000], &dna.random(400), &a[8000..16_000], &dna.random(400), &a[16_000..]].concat();
    let folder = Folder::with(&[("a.fa", &fasta(&[("a", &a)])), ("b.fa", &fasta(&[("b", &b)]))]);
    assert_eq!(table(&folder.output("dotplot a.fa b.fa --fragment 1024 --segments -")).len(), 3);
    let bedpe = folder.output("dotplot a.fa b.fa --fragment 1024 -l 15000 --segments -");
    assert!(table(&bedpe).len() == 1 && bedpe.starts_with("a\t0\t24000\tb\t0\t24800\tdirect"), "{bedpe}");
}

#[test]
fn the_overlap_of_a_circular_contig_is_found_however_long_the_contig() {
    for (length, overlap, alphabet) in [
        (6000, 127, "dna"),
        (6000, 55, "protein"),
        (300_000, 55, "dna"),
        (300_000, 200, "dna"),
        (300_000, 2000, "dna"),
    ] {
        let mut dna = Dna::new(1);
        let circle = dna.random(length);
        let records =
            fasta(&[("linear", &dna.random(3000)), ("circle", &[&circle[..], &circle[..overlap]].concat())]);
        let line = format!("dotplot a.fa --size 100 --alphabet {alphabet} --segments -");
        assert_eq!(
            Folder::with(&[("a.fa", &records)]).output(&line),
            format!("circle\t0\t{overlap}\tcircle\t{length}\t{}\tdirect\t100.00\t+\t+\n", length + overlap)
        );
    }
}

#[test]
fn duplications_far_shorter_than_a_pixel_are_found() {
    let mut dna = Dna::new(1);
    let mut letters = dna.random(8_000_000);
    let direct = [
        dna.mutated(&letters[100_000..105_000], 8),
        dna.random(300),
        dna.mutated(&letters[105_000..110_000], 8),
    ]
    .concat();
    let inverted = reverse_complement(&dna.mutated(&letters[3_000_000..3_010_000], 8));
    letters[5_000_000..][..direct.len()].copy_from_slice(&direct);
    letters[3_030_000..][..inverted.len()].copy_from_slice(&inverted);
    let bedpe = folder(&letters).output("dotplot a.fa --size 100 --segments -");
    assert!(covered(&bedpe, "direct", 100_000..110_000, 5_000_000..5_011_000) > 0.95, "{bedpe}");
    assert!(covered(&bedpe, "inverted", 3_000_000..3_010_000, 3_030_000..3_040_000) > 0.95, "{bedpe}");
    assert_eq!(table(&bedpe).len(), 3);
}

#[test]
fn a_hairpin_is_reported_once() {
    let arm = Dna::new(1).random(10_000);
    let bedpe = folder(&[arm.clone(), reverse_complement(&arm)].concat())
        .output("dotplot a.fa --size 200 --segments -");
    assert_eq!(bedpe, "a\t0\t10000\ta\t10000\t20000\tinverted\t100.00\t+\t-\n");
}

#[test]
fn regions_keep_the_coordinates_of_their_record_in_every_alphabet() {
    let folder = folder(&Dna::new(1).random(10_000).repeat(2));
    for alphabet in ["dna", "protein"] {
        let segments = |regions: &str| {
            folder.output(&format!("dotplot a.fa --size 100 --alphabet {alphabet} --segments - {regions}"))
        };
        let expected = "a\t3000\t6000\ta\t13000\t16000\tdirect\t100.00\t+\t+\n";
        assert_eq!(segments("--region-a a:2001-6000 --region-b a:13001-19000"), expected);
        assert_eq!(segments("--region a:2001-6000 --region a:13001-19000"), expected);
    }
}

#[test]
fn lower_case_starts_no_repeat_if_skipped() {
    let unit = Dna::new(1).random(10_000);
    let folder = folder(&[unit.to_ascii_lowercase(), unit].concat());
    assert_eq!(table(&folder.output("dotplot a.fa --size 100 --segments -")).len(), 1);
    assert_eq!(folder.output("dotplot a.fa --size 100 --segments - --skip-lowercase"), "");
}

#[test]
fn any_file_is_text_and_prose_is_guessed_to_be() {
    let mut random = fastrand::Rng::with_seed(1);
    let bytes: Vec<u8> = (0..5000).map(|_| random.u8(..)).collect();
    let prose: Vec<u8> =
        bytes.iter().map(|byte| b"the quick brown fox, jumps.\n"[usize::from(byte % 28)]).collect();
    let mirrored = [bytes.clone(), bytes.into_iter().rev().collect()].concat();
    let folder = Folder::with(&[("a.bin", &mirrored), ("a.txt", &prose.repeat(2))]);
    assert_eq!(
        folder.output("dotplot a.bin --alphabet text --size 100 --segments -"),
        "a.bin\t0\t5000\ta.bin\t5000\t10000\tinverted\t100.00\t+\t-\n"
    );
    let guessed = folder.run("dotplot a.txt -q --size 100 --segments -");
    assert_eq!(guessed.stdout, "a.txt\t0\t5000\ta.txt\t5000\t10000\tdirect\t100.00\t+\t+\n");
    assert!(guessed.stderr.contains("read as text"));
}

#[test]
fn the_matrix_has_the_dots_that_the_integral_counts() {
    let folder = folder(&proteins(5000));
    let integral = folder
        .output(&format!("dotplot a.fa {PAPER} --epsilon 600 --strand forward --matrix m.tsv --integral -"));
    let matrix = String::from_utf8(folder.read("m.tsv")).unwrap();
    let dots = table(&matrix);
    assert!(dots.iter().all(|dot| dot[6] == "+" && dot[7].parse::<f64>().unwrap() < 600.0));
    assert!(dots.iter().any(|dot| dot[..6] == ["a", "0", "4190", "a", "10000", "14190"]));
    // 80 fragments, each paired with all that start two steps later or more.
    let chosen = table(&integral).into_iter().find(|row| row[3] == "1").unwrap();
    assert_eq!(
        (chosen[0], (chosen[1].parse::<f64>().unwrap() * 79.0 * 39.0).round()),
        ("600", dots.len() as f64)
    );
}

#[test]
fn threads_and_instruction_sets_change_no_byte() {
    let folder = Folder::with(&[]);
    for output in ["-f svg", "--matrix -", "--raw --integral -"] {
        let line = format!("dotplot REAL --size 100 --fragment 2048 {output}");
        assert!(folder.same_output_everywhere(&line).len() > 2000);
    }
}
