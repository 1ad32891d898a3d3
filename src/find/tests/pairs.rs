//! Single pairs, against dynamic programming.

use super::*;
use crate::testing::{SCORES, best_extension_score, column_score};

/// The best score of a local alignment, from the whole matrix.
fn smith_waterman(a: &[u8], b: &[u8]) -> i64 {
    let (open, extend) = (i64::from(SCORES.gap_open), i64::from(SCORES.gap_extend));
    let (mut above, mut best) = (vec![(0, 0); b.len() + 1], 0);
    for &base in a {
        let (mut row, mut deletion) = (vec![(0, 0)], 0);
        for (column, &other) in b.iter().enumerate() {
            deletion = (row[column].0 - open).max(deletion) - extend;
            let insertion = (above[column + 1].0 - open).max(above[column + 1].1) - extend;
            let score =
                (above[column].0 + column_score(base, other, &SCORES)).max(insertion).max(deletion).max(0);
            row.push((score, insertion));
            best = best.max(score);
        }
        above = row;
    }
    best
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_repeat_is_one_line_as_good_as_full_dynamic_programming(seed: u64, length in 200..600_usize, percent in 0..12_u32, is_inverted: bool) {
        let mut dna = Dna::new(seed);
        let (anchor, rest) = (dna.random(20), dna.random(length));
        let (first, second) = ([&anchor[..], &rest].concat(), [anchor, dna.mutated(&rest, percent)].concat());
        let best = best_extension_score(&first, &second, &SCORES);
        let second = if is_inverted { reverse_complement(&second) } else { second };
        let (record, places) = scatter(&mut dna, &[first, second], 2000);
        let found = within(&record, &defaults());
        prop_assert_eq!(found.len(), 1);
        prop_assert!(covers(&found[0].query, &places[0]) && covers(&found[0].target, &places[1]));
        prop_assert_eq!(found[0].strand == Strand::Reverse, is_inverted);
        // The path must pass through its seed, which can cost a little.
        prop_assert!(100 * found[0].score >= 97 * best, "{} of {best}", found[0].score);
    }

    #[test]
    fn every_two_records_get_their_smith_waterman_alignment(seed: u64, percent in 0..7_u32, count in 2..9_usize) {
        let (mut dna, mut random) = (Dna::new(seed), fastrand::Rng::with_seed(!seed));
        // Each copy keeps 40 bases unchanged, and so holds a seed hit with every other.
        let ancestor = [dna.random(70), dna.random(40), dna.random(70)];
        let mut record = |_| {
            let [before, after] = [(); 2].map(|()| dna.random(random.usize(..2) * random.usize(..90)));
            let parts = [before, dna.mutated(&ancestor[0], percent), ancestor[1].clone(), dna.mutated(&ancestor[2], percent), after];
            either_strand(&parts.concat(), random.bool())
        };
        let records: Vec<Vec<u8>> = (0..count).map(&mut record).collect();
        let mut found = run(&genome(&records), None, &defaults(), |_| {});
        found.sort_by_key(|pair| {
            let record = |offset| records.iter().scan(0, |end, record| { *end += record.len(); Some(*end) }).position(|end| end > offset);
            (record(pair.query.start), record(pair.target.start))
        });
        prop_assert_eq!(found.len(), count * (count - 1) / 2);
        let both = (0..count).flat_map(|first| (first + 1..count).map(move |second| (first, second)));
        for (pair, (first, second)) in found.iter().zip(both) {
            let best = smith_waterman(&records[first], &either_strand(&records[second], pair.strand == Strand::Reverse));
            prop_assert!(pair.score <= best && 100 * pair.score >= 95 * best, "{} of {best}", pair.score);
        }
    }

    #[test]
    fn results_mirror_under_reverse_complement(seed: u64, percent in 0..15_u32) {
        let mut dna = Dna::new(seed);
        let originals = [200, 500, 900].map(|length| dna.random(length));
        let mut copies = originals.each_ref().map(|original| dna.substituted(original, percent));
        copies[1] = reverse_complement(&copies[1]);
        let (target, query) = (scatter(&mut dna, &originals, 700).0, scatter(&mut dna, &copies, 500).0);
        let options = Options { gapped: false, ..defaults() };
        let mirror = |found: Found| Found {
            query: query.len() - found.query.end..query.len() - found.query.start,
            strand: if found.strand == Strand::Forward { Strand::Reverse } else { Strand::Forward },
            ..found
        };
        let mirrored: Vec<Found> = between(&target, &reverse_complement(&query), &options).into_iter().rev().map(mirror).collect();
        prop_assert_eq!(mirrored.len(), 3);
        prop_assert_eq!(between(&target, &query, &options), mirrored);
    }

    #[test]
    fn awkward_sequence_gives_only_true_pairs(records in prop::collection::vec("([ACGT]{1,90}|A{1,200}|(AT){1,90}|(ACG){1,70}|(GATTACA){1,40}|N{1,9}){0,12}", 1..4), preset in 0..4_usize, gapped: bool) {
        let preset = [Preset::Fast, Preset::Default, Preset::Sensitive, Preset::Thesis][preset];
        let (options, genome) = (Options { gapped, ..preset.options() }, genome(&records));
        for query in [None, Some(&genome.clone())] {
            let mut found = run(&genome, query, &options, tiny_chunks);
            let count = found.len();
            found.dedup();
            prop_assert_eq!(found.len(), count);
        }
    }
}

#[test]
fn chance_gives_nothing_even_when_rich_in_at() {
    let mut dna = Dna::new(6);
    let weak = |(&a, &b): (&u8, &u8)| if b == b'A' { a } else { b"AT"[usize::from(a > b'C')] };
    let (first, second) = (dna.random(500_000), dna.random(500_000));
    let record: Vec<u8> = first.iter().zip(&second).map(weak).collect();
    assert_eq!(within(&record, &defaults()), []);
    assert_eq!(within(&record[..50_000], &Preset::Sensitive.options()), []);
}

#[test]
fn strands_steps_and_the_mask_are_heeded() {
    let mut dna = Dna::new(7);
    let copy = dna.random(500);
    let record =
        scatter(&mut dna, &[copy.clone(), reverse_complement(&copy), copy.to_ascii_lowercase()], 900).0;
    let count = |options: Options| within(&record, &options).len();
    assert_eq!(count(defaults()), 3);
    assert_eq!(count(Options { strands: Strands::Only(Strand::Forward), ..defaults() }), 1);
    assert_eq!(count(Options { strands: Strands::Only(Strand::Reverse), ..defaults() }), 2);
    assert_eq!(count(Options { skip_lowercase: true, ..defaults() }), 1);
    assert_eq!(count(Options { steps: "7,5".parse().ok(), ..defaults() }), 3);
}

#[test]
fn a_pair_that_just_meets_a_threshold_is_whole_and_one_that_just_fails_is_not() {
    // 200 columns, of which 20 are mismatches.
    let original = Dna::new(7).random(200);
    let mut copy = original.clone();
    (14..186).step_by(9).for_each(|at| copy[at] = reverse_complement(&copy[at..=at])[0]);
    let [target, query] = [original, copy].map(|letters| [&[b'N'; 80][..], &letters, &[b'N'; 80]].concat());
    let is_whole = |options: Options| {
        let seeds = Some("1111111".parse().unwrap());
        between(&target, &query, &Options { seeds, ..options }).iter().any(|pair| pair.query == (80..280))
    };
    assert_eq!(
        [90.0, 90.01].map(|min_identity| is_whole(Options { min_identity, ..defaults() })),
        [true, false]
    );
    assert_eq!(
        [200, 201].map(|bases| is_whole(Options { min_length: Some(bases), ..defaults() })),
        [true, false]
    );
    assert_eq!(
        [20, 19].map(|edits| is_whole(Options { max_edits: Some(edits), ..defaults() })),
        [true, false]
    );
}
