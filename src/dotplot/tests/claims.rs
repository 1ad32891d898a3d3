//! Every identity that a plot states, against an aligner.

use std::ops::Range;

use proptest::prelude::*;

use super::dna;
use crate::dotplot::oracle::edits_within;
use crate::dotplot::{Extras, Findings, Form, Letters, Options, Plan, Sides, dotplot};
use crate::run::Progress;
use crate::sequence::{Site, Strand};
use crate::testing::{Dna, cases, reverse_complement};

/// Bases that are aligned to check a place.
const CHECKED: usize = 1500;

/// Arrays that abut, of one motif or of two, and copies of which a part is more diverged or unrelated.
fn mosaic(seed: u64) -> Vec<u8> {
    let (mut random, mut dna) = (fastrand::Rng::with_seed(!seed), Dna::new(seed));
    let motifs = [(); 2].map(|()| dna.random([5, 42, 68, 171, 340][random.usize(..5)]));
    let element = dna.random(9000);
    let mut letters = element.clone();
    for _ in 0..random.usize(3..6) {
        let percent = [0, 1, 3, 7][random.usize(..4)];
        let part = match random.usize(..5) {
            0 => [&element[..5000], &dna.mutated(&element[5000..], 15)].concat(),
            1 => [&element[..4000], &dna.random(random.usize(600..1500)), &element[5000..]].concat(),
            _ => {
                let motif = &motifs[random.usize(..2)];
                motif.repeat(random.usize(8000..20_000) / motif.len())
            }
        };
        let part = dna.mutated(&part, percent);
        letters.extend(if random.usize(..3) == 0 { reverse_complement(&part) } else { part });
        letters.extend(dna.random(random.usize(..2) * 1000));
    }
    letters
}

fn findings(sides: Sides) -> Findings {
    let plan = Plan::new(sides, &Options { size: 100, ..Options::default() }).unwrap();
    dotplot(sides, &plan, Extras { rectangles: true, ..Extras::default() }, &Progress::default(), |_| Ok(()))
        .unwrap()
}

fn bases(letters: &Letters, offsets: Range<usize>, strand: Strand) -> Vec<u8> {
    letters.genome.letters(Site::around(offsets, strand))
}

fn identity_within(query: &[u8], target: &[u8]) -> f64 {
    100.0 * (1.0 - edits_within(query, target) as f64 / query.len() as f64)
}

/// `length` bases, so many `eighths` of the way along.
fn part(bases: &[u8], length: usize, eighths: usize) -> &[u8] {
    let length = length.min(bases.len());
    &bases[(bases.len() - length) * eighths / 8..][..length]
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..cases(24) })]
    #[test]
    fn a_segment_has_its_identity_throughout(seed: u64, is_self: bool) {
        let letters = mosaic(seed);
        let (a, b) = (dna(&letters), dna(&Dna::new(seed ^ 1).mutated(&letters, 1)));
        let sides = Sides::new(&a, (!is_self).then_some(&b));
        let segments = findings(sides).segments;
        prop_assert!(!segments.is_empty());
        for segment in segments {
            let (ours, theirs) = (bases(sides.a, segment.a.clone(), Strand::Forward), bases(sides.b, segment.b.clone(), segment.strand));
            let is_square = is_self && segment.a == segment.b;
            let length = CHECKED.min(ours.len().min(theirs.len()) / if is_square { 3 } else { 1 });
            // A line holds along its length, and a rectangle in its corners, off the main diagonal.
            let places: &[_] = match segment.form {
                Form::Line(_) => &[(0, 0), (2, 2), (4, 4), (6, 6), (8, 8)],
                Form::Rectangle if is_square => &[(0, 8), (8, 0)],
                Form::Rectangle => &[(0, 0), (0, 8), (8, 0), (8, 8)],
            };
            for &(across, up) in places {
                let found = identity_within(part(&ours, length, across), part(&theirs, length + length / 2, up));
                // The tolerance of a segment, and three standard errors of so short a check.
                let allowed = 4.0 + 3.0 * (segment.identity * (100.0 - segment.identity) / length as f64).sqrt();
                // B is a copy of A, so a line of closer tiles runs through the rectangles on the diagonal.
                let meets_copy = !is_self && segment.form == Form::Rectangle
                    && segment.a.start < segment.b.end + CHECKED && segment.b.start < segment.a.end + CHECKED;
                prop_assert!(found >= segment.identity - allowed && (meets_copy || found <= segment.identity + allowed), "{:?} {:?} {:?} states {}, and has {found} at {across}, {up}", segment.kind(), segment.a, segment.b, segment.identity);
            }
        }
    }

    /// Both units are as far from their monomer, so only the likeness of the two ends tells them apart.
    #[test]
    fn a_square_ends_where_another_domain_starts_within_a_bin(seed: u64, copies in 30..50_usize) {
        let mut random = Dna::new(seed);
        let monomer = random.random(171);
        let [first, second] = [(); 2].map(|()| random.substituted(&monomer.repeat(6), 10));
        let (boundary, array) = (copies * first.len(), [first.repeat(copies), second.repeat(2)].concat());
        let letters = dna(&random.substituted(&array, 1));
        let start = letters.offsets().start;
        let segments = findings(Sides::new(&letters, None)).segments;
        let close = segments.iter().filter(|segment| segment.identity > 95.0 && segment.a.start < start + boundary / 2);
        let end = close.map(|segment| segment.b.end - start).max().unwrap_or(0);
        prop_assert!(end.abs_diff(boundary) < 300, "the domain ends at {boundary}, and not at {end}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..cases(8) })]
    #[test]
    fn a_tile_has_the_identity_of_its_bins(seed: u64, period in 20..400_usize, percents in [0..8_u32, 0..8_u32]) {
        let mut random = Dna::new(seed);
        let array = random.random(period).repeat(12_000 / period);
        let letters = dna(&[random.mutated(&array, percents[0]), reverse_complement(&random.mutated(&array, percents[1]))].concat());
        let tiles = findings(Sides::new(&letters, None)).tiles;
        let bins = tiles.bins[0].len();
        prop_assert_eq!(tiles.tiles.len(), bins * (bins + 1) / 2);
        for tile in tiles.tiles.iter().filter(|tile| tile.a != tile.b).step_by(tiles.tiles.len().div_ceil(4)) {
            let [a, b] = tiles.offsets(tile);
            let (ours, theirs) = (bases(&letters, a, Strand::Forward), bases(&letters, b, tile.likeness.strand));
            let found = identity_within(part(&ours, ours.len().min(theirs.len()) * 3 / 5, 4), &theirs);
            prop_assert!((found - f64::from(tile.likeness.identity)).abs() <= 2.0, "{tile:?} has {found}");
        }
    }
}
