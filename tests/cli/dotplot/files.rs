//! `refrain dotplot`: its pictures, `--paf`, and what it refuses.

use std::io::Cursor;

use super::{folder, proteins};
use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, Outcome, fasta};

const BLUE: [u8; 3] = [0x00, 0x72, 0xb2];
const VERMILION: [u8; 3] = [0xd5, 0x5e, 0x00];
pub const WHITE: [u8; 3] = [0xff; 3];
const GREY: [u8; 3] = [0xe2; 3];
const INK: [u8; 3] = [0x22; 3];

/// The inside of a picture's frame, row by row from the bottom.
pub fn plot_area(file: &[u8]) -> Vec<Vec<[u8; 3]>> {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut bytes).unwrap().width as usize;
    let rows: Vec<&[[u8; 3]]> = bytes.as_chunks().0.chunks(width).collect();
    let is_edge = |row: &&[[u8; 3]]| row.windows(50).any(|run| run == [INK; 50]);
    let inside: Vec<_> = rows
        .iter()
        .copied()
        .skip_while(|row| !is_edge(row))
        .skip_while(is_edge)
        .take_while(|row| !is_edge(row))
        .collect();
    let top = rows.iter().copied().find(is_edge).unwrap();
    let right = top.iter().rposition(|&pixel| pixel == INK).unwrap();
    let left = top[..right].iter().rposition(|&pixel| pixel != INK).unwrap() + 1;
    // A tick may lengthen the edge.
    let left = (left..).find(|&x| inside.iter().all(|row| row[x] == INK)).unwrap();
    inside.iter().rev().map(|row| row[left + 2..right - 1].to_vec()).collect()
}

/// Whether a colour shows near a place, given as shares of the width and the height.
pub fn shows(area: &[Vec<[u8; 3]>], [x, y]: [f64; 2], is_wanted: impl Fn([u8; 3]) -> bool) -> bool {
    let (x, y) = ((x * area[0].len() as f64) as usize, (y * area.len() as f64) as usize);
    area[y - 3..=y + 3].iter().any(|row| row[x - 3..=x + 3].iter().any(|&pixel| is_wanted(pixel)))
}

pub fn texts(svg: &str) -> Vec<&str> {
    svg.lines()
        .filter_map(|line| line.strip_suffix("</text>")?.split_once('>').map(|(_, text)| text))
        .collect()
}

#[test]
fn repeats_are_drawn_in_their_colours_and_n_in_grey() {
    let unit = Dna::new(1).random(10_000);
    let folder = folder(&[&unit[..], &[b'N'; 10_000], &unit, &reverse_complement(&unit)].concat());
    folder.output("dotplot a.fa --size 600 -o a.png");
    let area = plot_area(&folder.read("a.png"));
    let is_like =
        |colour: [u8; 3]| move |pixel: [u8; 3]| (0..3).all(|index| pixel[index].abs_diff(colour[index]) < 40);
    for (place, colour) in
        [([0.1, 0.6], BLUE), ([0.6, 0.1], BLUE), ([0.1, 0.9], VERMILION), ([0.9, 0.6], VERMILION)]
    {
        assert!(shows(&area, place, is_like(colour)), "{place:?}");
    }
    let unknown = 155..295;
    assert!(area[unknown.clone()].iter().flatten().all(|&pixel| pixel == GREY));
    assert!(area.iter().flat_map(|row| &row[unknown.clone()]).all(|&pixel| pixel == GREY));
}

#[test]
fn random_dna_gives_little_but_the_main_diagonal() {
    let folder = folder(&Dna::new(1).random(300_000));
    folder.output("dotplot a.fa --size 300 -o a.png");
    let inked = plot_area(&folder.read("a.png")).iter().flatten().filter(|&&pixel| pixel != WHITE).count();
    assert!((300..1000).contains(&inked), "{inked}");
}

#[test]
fn names_stay_text_in_the_svg() {
    let letters = Dna::new(1).random(3000);
    let odd = [&b">caf\xe9\x01\n"[..], &letters].concat();
    let folder = Folder::with(&[("a.fa", &fasta(&[("<b>&", &letters)])), ("b.fa", &odd)]);
    let svg = folder.output("dotplot a.fa b.fa -f svg");
    assert!(texts(&svg).contains(&"&lt;b&gt;&amp; (kbp)") && !svg.contains("<b>"));
    assert!(texts(&svg).contains(&"café\u{fffd} (kbp)"));
}

#[test]
fn a_page_is_one_file_in_which_no_name_is_markup() {
    let letters = Dna::new(1).random(3000).repeat(2);
    let folder = Folder::with(&[("a.fa", &fasta(&[("</script><!--", &letters)]))]);
    folder.output("dotplot a.fa --size 100 -o a.html");
    let page = folder.output("dotplot a.fa --size 100 -f html");
    assert!(page.as_bytes() == folder.read("a.html") && page.matches("</script>").count() == 2);
    assert!(["<!--", "src=", "href=", "://"].iter().all(|text| !page.contains(text)));
    let data = page.split_once(r#"id="data">"#).unwrap().1.split_once("</script>").unwrap().0;
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(data).unwrap()["axes"][0]["parts"][0]["name"],
        "</script><!--"
    );
}

#[test]
fn of_a_thousand_contigs_the_long_and_a_few_others_are_named() {
    let (mut dna, names) =
        (Dna::new(1), (0..1000).map(|number| format!("contig{number}")).collect::<Vec<_>>());
    let contigs: Vec<_> =
        (0..1000).map(|number| dna.random(if number == 700 { 20_000 } else { 50 })).collect();
    let records: Vec<_> =
        names.iter().zip(&contigs).map(|(name, letters)| (&name[..], &letters[..])).collect();
    let svg = Folder::with(&[("a.fa", &fasta(&records))]).output("dotplot a.fa --size 400 -f svg");
    let named: Vec<_> = texts(&svg).into_iter().filter(|text| text.starts_with("contig")).collect();
    assert!(named.contains(&"contig700") && (10..60).contains(&named.len()), "{named:?}");
}

#[test]
fn the_integral_is_a_picture_by_its_extension() {
    let folder = folder(&proteins(5000)[..3000]);
    folder.output("dotplot a.fa --size 200 --epsilon 1.25 --integral i.svg");
    assert!(texts(str::from_utf8(&folder.read("i.svg")).unwrap()).contains(&"ε = 1.25"));
    assert_eq!(folder.names(), ["a.fa", "i.svg"]);
}

#[test]
fn a_pipe_is_guessed_and_read_like_a_file() {
    for letters in [proteins(2000), Dna::new(1).random(40_000).repeat(2)] {
        let folder = folder(&letters);
        let piped =
            Outcome::of(folder.command("dotplot - --size 100 --segments -").write_stdin(folder.read("a.fa")));
        assert!(
            !piped.stdout.is_empty() && piped.stdout == folder.output("dotplot a.fa --size 100 --segments -")
        );
    }
}

#[test]
fn inputs_with_nothing_to_compare_give_an_empty_plot() {
    for text in [">a\n", ">a\nA\n", ">a\nNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNN\n>b\n"] {
        let folder = Folder::with(&[("a.fa", text.as_bytes())]);
        assert_eq!(folder.output("dotplot a.fa --size 100 -o a.png --integral i.png --segments -"), "");
        assert!(plot_area(&folder.read("a.png")).len() > 90);
    }
}

#[test]
fn alignments_are_drawn_by_identity_and_clipped_to_regions() {
    let paf = "q\t1000\t0\t500\t+\tt\t2000\t0\t1000\t1000\t1000\t0\nq\t1000\t500\t1000\t-\tt\t2000\t1000\t2000\t700\t1000\t0\n";
    let folder = Folder::with(&[("a.paf", paf.as_bytes())]);
    let (is_dark, is_yellow) =
        (|pixel: [u8; 3]| pixel[1] < 60, |pixel: [u8; 3]| pixel[0] > 200 && pixel[2] < 110);
    folder.output("dotplot --paf a.paf --size 600 -o a.png");
    let area = plot_area(&folder.read("a.png"));
    assert!(shows(&area, [0.2, 0.2], is_dark) && shows(&area, [0.6, 0.9], is_yellow));
    assert!(!shows(&area, [0.9, 0.9], |pixel| pixel != WHITE));

    folder.output("dotplot --paf a.paf --size 600 -o a.png --region t:1501-2000 --region q:501-1,000");
    let area = plot_area(&folder.read("a.png"));
    assert!(shows(&area, [0.2, 0.4], is_yellow) && shows(&area, [0.8, 0.1], is_yellow));
}

#[test]
fn an_alignment_is_drawn_along_its_blocks_and_round_the_origin() {
    let chained = "q\t1000\t0\t500\t+\tt\t1000\t0\t1000\t500\t1000\t0\tcg:Z:250=500D250=\n";
    let wrapped = "q\t1000\t800\t1200\t-\tt\t1000\t300\t700\t400\t400\t0\n";
    let folder = Folder::with(&[("a.paf", [chained, wrapped].concat().as_bytes())]);
    folder.output("dotplot --paf a.paf --size 600 -o a.png");
    let area = plot_area(&folder.read("a.png"));
    for place in [[0.2, 0.2], [0.8, 0.3], [0.6, 0.9], [0.4, 0.1]] {
        assert!(shows(&area, place, |pixel| pixel[1] < 60), "{place:?}");
    }
    assert!(!shows(&area, [0.5, 0.25], |pixel| pixel != WHITE));
}

#[test]
fn the_pairs_of_one_genome_are_mirrored() {
    let mut dna = Dna::new(1);
    let unit = dna.random(2000);
    let folder = folder(&[unit.clone(), dna.random(4000), unit].concat());
    let hairpin = "a\t8000\t3000\t3100\t-\ta\t8000\t3000\t3100\t100\t100\t0\n";
    let pairs = folder.output("find a.fa") + hairpin;
    assert_eq!(Outcome::of(folder.command("dotplot --paf - -o a.png").write_stdin(pairs)).status, Some(0));
    let area = plot_area(&folder.read("a.png"));
    assert!([[0.1, 0.85], [0.85, 0.1]].iter().all(|&place| shows(&area, place, |pixel| pixel != WHITE)));
}

#[test]
fn bad_input_and_bad_flags_are_refused_and_leave_no_file() {
    let line = "q\t100\t0\t50\t+\tt\t100\t0\t50\t50\t50\t0\n";
    let folder = Folder::with(&[
        ("a.fa", &fasta(&[("a", &Dna::new(1).random(1000))])),
        ("p.fa", &fasta(&[("p", &proteins(0)[..1000])])),
        ("stray.fa", &fasta(&[("s", &[&Dna::new(1).random(70_000)[..], b"E"].concat())])),
        ("page.fa", b"<html>"),
        ("two.paf", (line.to_owned() + &line.replace("t\t100", "t\t200")).as_bytes()),
    ]);
    let before = folder.names();
    for (flags, status, phrase) in [
        ("a.fa p.fa", 1, "--alphabet"),
        ("p.fa --alphabet dna", 1, "protein"),
        ("stray.fa", 1, "record s, letter 70001"),
        ("page.fa", 1, "HTML"),
        ("a.fa --region-b b", 1, "no record"),
        ("a.fa --matrix a.fa", 1, "also an input"),
        ("--paf a.fa", 1, "a.fa: line 1: this is not PAF but FASTA"),
        ("--paf two.paf", 1, "two.paf: line 2: t is 200 long"),
        ("a.fa --segments ./x.png", 2, "two outputs"),
        ("a.fa --integral i.pdf", 2, ".png or .svg"),
        ("a.fa --fragment 10 --coefficients 20", 2, "--fragment"),
        ("a.fa --fragment 1000000000 --step 1", 2, "too long"),
        ("a.fa --epsilon 0", 2, "distance"),
        ("a.fa --integral i.html", 2, ".png or .svg"),
        ("a.fa --layout", 2, "two files"),
        ("a.fa --bin 10", 2, "256"),
        ("--paf two.paf --identity i.bedpe", 2, "cannot be used"),
        ("a.fa --paf two.paf", 2, "cannot be used"),
        ("- -", 2, "standard input"),
    ] {
        folder.refuses(&format!("dotplot {flags} -o x.png"), status, &[phrase]);
    }
    assert_eq!(folder.names(), before);
}
