use proptest::prelude::*;

use super::oracle::{self, Found};
use crate::tandem::tests::{in_parts, repeats};
use crate::tandem::{Model, Options};
use crate::testing::{Dna, cases, genome};

fn found(text: &[u8], options: &Options) -> Vec<Found> {
    let genome = genome(&[text]);
    let first = genome.offsets().start;
    let repeats = repeats(&genome, options, genome.offsets()).into_iter();
    repeats
        .map(|found| (found.offsets.start - first, found.offsets.end - first, found.period, found.errors))
        .collect()
}

fn fibonacci(length: usize) -> Vec<u8> {
    let (mut shorter, mut word) = (b"C".to_vec(), b"A".to_vec());
    while word.len() < length {
        (shorter, word) = (word.clone(), [word, shorter].concat());
    }
    word[..length].to_vec()
}

/// Random, two-letter, Fibonacci, periodic and gappy texts.
fn texts(max_length: usize) -> impl Strategy<Value = Vec<u8>> {
    (any::<u64>(), 0..7, 0..max_length, 1..max_length / 2).prop_map(|(seed, kind, length, period)| {
        let mut dna = Dna::new(seed);
        let mut periodic = |period: usize, percent: u32| {
            let array: Vec<u8> = dna.random(period).into_iter().cycle().take(length).collect();
            dna.mutated(&array, percent)
        };
        match kind {
            0 => periodic(length, 0),
            1 => periodic(length, 0).iter().map(|letter| b"AT"[usize::from(*letter > b'C')]).collect(),
            2 => fibonacci(length + period).split_off(period),
            3 => periodic(period, 3),
            4 => periodic(period % 7 + 1, 6),
            5 => [periodic(period % 12 + 1, 0), periodic(3, 0)].concat()[period.min(length)..][..length]
                .to_vec(),
            _ => {
                let mut text = periodic(period % 9 + 1, 3);
                text.iter_mut().skip(period).take(1 << (seed % 5)).for_each(|letter| *letter = b'N');
                text
            }
        }
    })
}

fn options(model: Model) -> impl Strategy<Value = Options> {
    let identities = prop::sample::select(vec![0.0, 0.0, 70.0, 85.0, 90.0]);
    let periods = prop::sample::select(vec![(1, 2000), (1, 2000), (3, 11), (6, 2000)]);
    let chunks = prop::sample::select(vec![1, 5, 16, 1000]);
    (0..5_usize, identities, periods, chunks).prop_map(
        move |(k, min_identity, (min_period, max_period), chunk)| {
            let max_errors = if model == Model::Perfect { 0 } else { k };
            Options { max_errors, min_identity, min_period, max_period, chunk, ..model.options() }
        },
    )
}

proptest! {
    #![proptest_config(cases(300))]
    #[test]
    fn perfect_equals_its_definition(text in texts(250), options in options(Model::Perfect)) {
        prop_assert_eq!(found(&text, &options), oracle::repeats(&text, &options));
    }

    #[test]
    fn columns_equals_its_definition(text in texts(110), options in options(Model::Columns)) {
        prop_assert_eq!(found(&text, &options), oracle::repeats(&text, &options));
    }

    #[test]
    fn hamming_equals_its_definition(text in texts(250), options in options(Model::Hamming)) {
        prop_assert_eq!(found(&text, &options), oracle::repeats(&text, &options));
    }

    #[test]
    fn edit_equals_its_definition(text in texts(110), options in options(Model::Edit)) {
        prop_assert_eq!(found(&text, &options), oracle::repeats(&text, &options));
    }

    #[test]
    fn without_errors_the_canonical_repeats_are_the_perfect_ones(text in texts(2000)) {
        let columns = Options { max_errors: 0, chunk: 300, ..Model::Columns.options() };
        prop_assert_eq!(found(&text, &columns), found(&text, &Model::Perfect.options()));
    }

    #[test]
    fn records_are_searched_apart_and_ranges_concatenate(
        records in prop::collection::vec(texts(80), 1..4),
        options in prop_oneof![options(Model::Perfect), options(Model::Columns), options(Model::Hamming), options(Model::Edit)],
        part in 1..60_usize,
    ) {
        let genome = genome(&records);
        let mut expected = Vec::new();
        for (text, (_, offsets)) in records.iter().zip(genome.records()) {
            let moved = |(start, end, period, _): Found| (start + offsets.start, end + offsets.start, period);
            expected.extend(found(text, &options).into_iter().map(moved));
        }
        let ranks: Vec<_> = in_parts(&genome, &options, part).iter().map(|repeat| repeat.rank()).collect();
        prop_assert_eq!(ranks, expected);
    }
}

/// The repeats of one of the paper's words, whose first four different letters stand for the bases.
fn in_word(word: &str, model: Model, max_errors: usize) -> Vec<Found> {
    let mut alphabet = Vec::new();
    let base = |letter: u8| {
        if !alphabet.contains(&letter) {
            alphabet.push(letter);
        }
        *b"ACGT".iter().zip(&alphabet).find(|pair| *pair.1 == letter).map_or(&b'N', |pair| pair.0)
    };
    let text: Vec<u8> = word.bytes().map(base).collect();
    found(&text, &Options { max_errors, min_identity: 0.0, ..model.options() })
}

#[test]
fn the_papers_perfect_repeats() {
    assert_eq!(in_word("abcabc", Model::Perfect, 0), [(0, 6, 3, 0)]);
    assert_eq!(in_word("tgtgtgt", Model::Perfect, 0), [(0, 7, 2, 0)]);
    assert_eq!(in_word("abababababab", Model::Perfect, 0), [(0, 12, 2, 0)]);
    assert_eq!(in_word("abababcabababc", Model::Perfect, 0), [(0, 6, 2, 0), (0, 14, 7, 0), (7, 13, 2, 0)]);
    assert_eq!(in_word("abababff", Model::Perfect, 0), [(0, 6, 2, 0), (6, 8, 1, 0)]);
}

#[test]
fn the_papers_single_repeats() {
    assert!(in_word("abcdaacd", Model::Hamming, 1).contains(&(0, 8, 4, 1)));
    assert_eq!(in_word("bearbeer", Model::Hamming, 0), [(5, 7, 1, 0)]);
    assert!(in_word("bearbeer", Model::Hamming, 1).contains(&(0, 8, 4, 1)));
    assert!(in_word("acttagctt", Model::Edit, 2).contains(&(0, 9, 5, 2)));
    assert!(in_word("acttagctt", Model::Edit, 1).iter().all(|found| found.2 != 5));
}

#[test]
fn the_papers_multiple_repeats() {
    let of_period_5 = |max_errors: usize| {
        let repeats = in_word("aggctacgctaccct", Model::Columns, max_errors).into_iter();
        repeats.filter(|found| found.2 == 5).collect::<Vec<_>>()
    };
    assert_eq!(of_period_5(2), [(0, 15, 5, 2)]);
    assert_eq!(of_period_5(1), [(0, 11, 5, 1), (3, 15, 5, 1)]);

    let big_bag = in_word("bigbagbigbag", Model::Columns, 1);
    assert!(big_bag.contains(&(0, 12, 3, 1)) && big_bag.contains(&(0, 12, 6, 0)));
    // Three mismatches in one column are one error, and the bases of that column at the ends are extraneous.
    assert!(in_word("abcgbcfbchbci", Model::Columns, 1).contains(&(1, 12, 3, 1)));
}
