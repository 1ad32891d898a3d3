use std::ops::Range;

use proptest::prelude::*;

use super::*;
use crate::sequence::{Genome, Strand};
use crate::testing::{cases, genome};

fn blank(length: usize) -> Genome {
    genome(&[b"A".repeat(length)])
}

fn block(query: Range<usize>, target: Range<usize>, strand: Strand) -> Block {
    Block { query, target, strand }
}

fn stretches(marker: Marker, genome: &Genome) -> Vec<(Kind, Range<usize>)> {
    marker
        .finish(&Intervals::of(genome.offsets()), &Intervals::default())
        .unwrap()
        .0
        .stretches(genome.offsets())
        .collect()
}

proptest! {
    #![proptest_config(cases(256))]
    #[test]
    fn stretches_equal_marking_base_by_base(marks in prop::collection::vec((0..3_usize, 300..900_usize, 0..200_usize), 0..12)) {
        let genome = blank(900);
        let (mut marker, mut kinds) = (Marker::new(&genome, 2), vec![None; genome.offsets().end]);
        for kind in (0..3).rev() {
            for &(_, start, length) in marks.iter().filter(|mark| mark.0 == kind) {
                marker.add(Kind::ALL[kind], start..start + length);
                kinds[start..start + length].fill(Some(Kind::ALL[kind]));
            }
        }
        let (mut expected, mut end) = (Vec::new(), 0);
        for run in kinds.chunk_by(|a, b| a == b) {
            end += run.len();
            expected.extend(run[0].map(|kind| (kind, end - run.len()..end)));
        }
        prop_assert_eq!(stretches(marker, &genome), expected);
    }
}

#[test]
fn overlapping_copies_are_an_array_and_a_stretch_is_no_copy_of_itself() {
    let genome = blank(5000);
    for (min_copies, expected) in [(4, vec![(Kind::Tandem, 1000..1400)]), (5, vec![])] {
        let mut marker = Marker::new(&genome, min_copies);
        marker.add_pair(&[block(1000..1300, 1100..1400, Strand::Forward)], None).unwrap();
        marker.add_pair(&[block(2000..3000, 2000..3000, Strand::Forward)], None).unwrap();
        assert_eq!(stretches(marker, &genome), expected);
    }
}

#[test]
fn a_chain_of_partners_carries_the_count_through_a_thinned_family() {
    let (genome, copy) = (blank(40_000), |number: usize| 1003 * number..1003 * number + 300);
    let mut marker = Marker::new(&genome, 5);
    let pairs = (1..20)
        .map(|number| (number, number + 1))
        .chain((21..25).map(|number| (20, number)))
        .chain([(30, 31)]);
    pairs.for_each(|(a, b)| marker.add_pair(&[block(copy(a), copy(b), Strand::Reverse)], None).unwrap());
    assert_eq!(
        stretches(marker, &genome),
        (1..25).map(|number| (Kind::Dispersed, copy(number))).collect::<Vec<_>>()
    );
}

#[test]
fn a_chained_pair_is_an_array_only_if_aligned_bases_lie_in_both_copies() {
    let marked = |min_copies: usize, starts: &[(usize, usize)]| {
        let genome = blank(5000);
        let blocks: Vec<_> =
            starts.iter().map(|&(a, b)| block(a..a + 300, b..b + 300, Strand::Forward)).collect();
        let mut marker = Marker::new(&genome, min_copies);
        marker.add_pair(&blocks, None).unwrap();
        stretches(marker, &genome)
    };
    // Three copies in a row, with an insertion before the last.
    let array = [(1000, 1300), (1300, 1700)];
    assert_eq!(marked(2, &array), [(Kind::Tandem, 1000..1600), (Kind::Tandem, 1700..2000)]);
    assert_eq!(marked(4, &array), []);
    // The second copy lies in a gap of the first.
    let nested = [1000..1300, 2000..2600, 4000..4300].map(|stretch| (Kind::Dispersed, stretch));
    assert_eq!(marked(2, &[(1000, 2000), (4000, 2300)]), nested);
}
