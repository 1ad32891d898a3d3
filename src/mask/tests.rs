use proptest::prelude::*;

use super::*;
use crate::extend::{Op, Run};
use crate::sequence::{Runs, Strand};
use crate::testing::{cases, genome};

fn blank(length: usize) -> Genome {
    genome(&[b"A".repeat(length)])
}

fn stretches(marker: Marker, genome: &Genome) -> Vec<(Kind, Range<usize>)> {
    marker
        .finish(&Runs::of(genome.offsets()), &Runs::default())
        .unwrap()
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
        marker.add_pair(1000..1300, 1100..1400, Strand::Forward).unwrap();
        marker.add_pair(2000..3000, 2000..3000, Strand::Forward).unwrap();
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
    pairs.for_each(|(a, b)| marker.add_pair(copy(a), copy(b), Strand::Reverse).unwrap());
    assert_eq!(
        stretches(marker, &genome),
        (1..25).map(|number| (Kind::Dispersed, copy(number))).collect::<Vec<_>>()
    );
}

#[test]
fn loose_ends_are_cut_on_either_strand() {
    let runs = [(Op::Match, 3), (Op::Deletion, 2), (Op::Match, 20), (Op::Transition, 1), (Op::Match, 7)]
        .map(|(op, len)| Run { op, len });
    assert_eq!(without_loose_ends([0..31, 100..133], Strand::Forward, &runs), [3..23, 105..125]);
    assert_eq!(without_loose_ends([0..31, 100..133], Strand::Reverse, &runs), [3..23, 108..128]);
}
