//! `refrain dotplot` on tandem arrays: their tiles, squares and rectangles.

use std::collections::BTreeSet;

use super::files::{WHITE, plot_area, shows, texts};
use super::folder;
use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, fasta, table};

/// Each line's kind, after its four coordinates in whole kbp.
fn outline(bedpe: &str) -> Vec<([usize; 4], &str)> {
    let kbp = |field: &str| (field.parse::<usize>().unwrap() + 500) / 1000;
    table(bedpe).iter().map(|row| ([1, 2, 4, 5].map(|column| kbp(row[column])), row[6])).collect()
}

/// The starts of each tile's bins, and its identity.
fn tiles(bedpe: &str) -> Vec<(usize, usize, f64)> {
    table(bedpe)
        .iter()
        .map(|row| (row[1].parse().unwrap(), row[4].parse().unwrap(), row[7].parse().unwrap()))
        .collect()
}

fn array(dna: &mut Dna, unit: &[u8], length: usize, percent: u32) -> Vec<u8> {
    dna.substituted(&unit.repeat(length / unit.len() + 1)[..length], percent)
}

/// Twelve monomers of 170 bases that are about 72% alike.
fn higher_order_unit(dna: &mut Dna) -> Vec<u8> {
    let monomers = dna.random(170).repeat(12);
    dna.substituted(&monomers, 15)
}

#[test]
fn unrelated_arrays_that_abut_are_separate() {
    for periods in [[171, 68], [171, 171]] {
        let mut dna = Dna::new(1);
        let [first, second] = periods.map(|period| {
            let unit = dna.random(period);
            array(&mut dna, &unit, 17_000, 2)
        });
        let both = [dna.random(5000), first.clone(), second, dna.random(5000)].concat();
        let folder = Folder::with(&[("a.fa", &fasta(&[("a", &both)])), ("b.fa", &fasta(&[("b", &first)]))]);
        let bedpe = folder.output("dotplot a.fa --size 300 -o a.png --segments -");
        assert_eq!(outline(&bedpe), [([5, 22, 5, 22], "tandem"), ([22, 39, 22, 39], "tandem")]);
        assert!(!shows(&plot_area(&folder.read("a.png")), [0.3, 0.7], |pixel| pixel != WHITE));
        assert_eq!(
            outline(&folder.output("dotplot a.fa b.fa --size 300 --segments -")),
            [([5, 22, 0, 17], "tandem")]
        );
    }
}

#[test]
fn an_inverted_block_is_listed_and_drawn_in_orange() {
    let mut dna = Dna::new(1);
    let unit = higher_order_unit(&mut dna);
    let mut letters = array(&mut dna, &unit, 60_000, 1);
    let inverted = reverse_complement(&letters[20_000..40_000]);
    letters.splice(20_000..40_000, inverted);
    let folder = folder(&letters);
    let bedpe = folder.output("dotplot a.fa --size 300 -o a.png --segments -");
    let inverted: Vec<_> =
        outline(&bedpe).into_iter().filter(|line| line.1 == "inverted").map(|line| line.0).collect();
    assert_eq!(inverted, [[0, 20, 20, 40], [20, 40, 40, 60]]);
    let area = plot_area(&folder.read("a.png"));
    let is_orange = |[red, _, blue]: [u8; 3]| red > blue.saturating_add(60);
    assert!(shows(&area, [0.2, 0.5], is_orange) && !shows(&area, [0.2, 0.8], is_orange));
    assert_eq!(outline(&folder.output("dotplot a.fa --size 300 --strand reverse --segments -")).len(), 2);
}

#[test]
fn domains_have_their_planted_identity_in_every_tile() {
    let (mut dna, percents) = (Dna::new(1), [8, 0, 3, 1]);
    let unit = dna.random(171);
    let folder = folder(&percents.map(|percent| array(&mut dna, &unit, 171 * 300, percent)).concat());
    let tiles = tiles(&folder.output("dotplot a.fa --size 300 -o a.svg --identity -"));
    let starts: BTreeSet<usize> = tiles.iter().map(|tile| tile.0).collect();
    let domain = |position: usize| position / (171 * 300);
    let changed = |start: usize| f64::from(percents[domain(start + 300)]) / 100.0;
    // A bin may straddle two domains that differ little.
    let is_pure = |start: usize| {
        starts.range(start + 1..).next().is_none_or(|end| domain(start + 300) == domain(end - 300))
    };
    assert!(starts.iter().filter(|&&start| !is_pure(start)).count() <= 2);
    for &(a, b, identity) in
        tiles.iter().filter(|tile| tile.0 != tile.1 && is_pure(tile.0) && is_pure(tile.1))
    {
        // Two changes of one base are the same change half of the time.
        let planted = 100.0 * ((1.0 - changed(a)) * (1.0 - changed(b)) + changed(a) * changed(b) / 2.0);
        assert!((identity - planted).abs() < 2.0, "{a} {b}: {identity} for {planted}");
    }
    let bins = starts.len();
    assert!(bins >= 20 && tiles.len() == bins * (bins + 1) / 2);
    let svg = String::from_utf8(folder.read("a.svg")).unwrap();
    assert!(["identity in arrays (%)", "90", "100"].iter().all(|text| texts(&svg).contains(text)));
}

#[test]
fn a_higher_order_unit_is_stripes_in_short_bins_and_one_colour_in_long_ones() {
    let mut dna = Dna::new(1);
    let unit = higher_order_unit(&mut dna);
    let folder = folder(&array(&mut dna, &unit, 20 * 2040, 1));
    for (a, b, identity) in tiles(&folder.output("dotplot a.fa --size 300 --bin 340 --identity -")) {
        let phase = (b - a + 170) % 2040 / 340;
        assert!(if phase == 0 { identity > 93.0 } else { identity < 90.0 }, "{a} {b}: {identity}");
    }
    let whole_units = tiles(&folder.output("dotplot a.fa --size 100 --identity -"));
    assert!(whole_units.len() > 50 && whole_units.iter().all(|tile| tile.2 > 96.0));
}

#[test]
fn a_lost_monomer_costs_a_tile_no_identity_beyond_it() {
    let mut dna = Dna::new(1);
    let unit = higher_order_unit(&mut dna);
    let mut letters = array(&mut dna, &unit, 40 * 2040, 0);
    for start in [70_000, 52_000, 31_000, 12_000] {
        letters.drain(start..start + 3 * 170);
    }
    let tiles = tiles(&folder(&letters).output("dotplot a.fa --size 100 --bin 8000 --identity -"));
    assert!(tiles.len() == 55 && tiles.iter().all(|tile| tile.2 > 97.5), "{tiles:?}");
}

#[test]
fn few_long_copies_are_lines() {
    let mut dna = Dna::new(1);
    let unit = dna.random(5000);
    let bedpe = folder(&array(&mut dna, &unit, 17_000, 1)).output("dotplot a.fa --size 300 --segments -");
    assert_eq!(
        outline(&bedpe),
        [([0, 12, 5, 17], "direct"), ([0, 7, 10, 17], "direct"), ([0, 2, 15, 17], "direct")]
    );
}

#[test]
fn copies_of_uneven_length_are_an_array_too() {
    let mut dna = Dna::new(1);
    let unit = dna.random(3000);
    let copies: Vec<_> = (0..30).map(|copy| dna.substituted(&unit[..2400 + copy * 277 % 600], 1)).collect();
    let letters = [dna.random(10_000), copies.concat(), dna.random(10_000)].concat();
    let tiles = tiles(&folder(&letters).output("dotplot a.fa --size 200 --identity -"));
    let starts: BTreeSet<_> = tiles.iter().map(|tile| tile.0).collect();
    assert!(starts.iter().all(|start| (9000..90_000).contains(start)) && starts.len() >= 10, "{starts:?}");
    assert_eq!(tiles.len(), starts.len() * (starts.len() + 1) / 2);
}

#[test]
fn of_too_many_arrays_the_shortest_are_compared_with_no_other() {
    let mut dna = Dna::new(1);
    let unit = dna.random(20);
    let parts: Vec<_> =
        (0..52).map(|_| [dna.random(1000), array(&mut dna, &unit, 1000, 1)].concat()).collect();
    let outcome = folder(&parts.concat()).run("dotplot a.fa -q --size 100 --identity -");
    assert_eq!(tiles(&outcome.stdout).len(), 50 * 51 / 2 + 2);
    assert!(outcome.stderr.contains("2 arrays"), "{}", outcome.stderr);
}

#[test]
fn bins_that_would_make_too_many_tiles_are_refused() {
    let folder = folder(&Dna::new(1).random(171).repeat(7000));
    folder.refuses("dotplot a.fa --size 100 --bin 256 -o a.png", 1, &["raise --bin"]);
}

#[test]
fn threads_and_instruction_sets_change_no_tile() {
    let mut dna = Dna::new(1);
    let copies = higher_order_unit(&mut dna).repeat(30);
    let folder = folder(&dna.mutated(&copies, 2));
    assert!(folder.same_output_everywhere("dotplot a.fa --size 100 --bin 1000 --identity -").len() > 10_000);
}
