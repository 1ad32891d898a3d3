mod circles;

use proptest::prelude::*;

use super::*;
use crate::run::Budget;
use crate::run::chunks;
use crate::seed::Steps;
use crate::sequence::{Genome, Strands, sites_of};
use crate::testing::{Dna, cases, diagonals, genome, repetitive_records, reverse_complement, shards};

fn options(min_length: usize) -> Options {
    Options {
        min_length,
        overrides: Overrides::default(),
        strands: Strands::Both,
        unique: false,
        skip_lowercase: false,
    }
}

/// Every maximal match, from the definition.
fn brute_force(inputs: Inputs, min_length: usize) -> Vec<Match> {
    let mut matches = Vec::new();
    for (start, columns) in diagonals(inputs) {
        let mut cell = start;
        for run in columns.chunk_by(|a, b| a == b) {
            let found = Match { query: cell.query, length: run.len() as i64, target: cell.target };
            let is_mirror_image =
                inputs.is_self_comparison() && found.target_offsets().start < found.query_offsets().start;
            if run[0] && run.len() >= min_length && !is_mirror_image {
                matches.push(found);
            }
            cell = cell.slid(found.length);
        }
    }
    matches.sort();
    matches
}

fn is_unique(inputs: Inputs, found: Match) -> bool {
    let letters = |genome: &Genome, offsets: Range<usize>| genome.letters(sites_of(offsets));
    let occurrences = |genome: &Genome, text: Range<usize>, everywhere: bool| -> usize {
        let records = genome
            .records()
            .map(|(_, record)| record)
            .filter(|record| everywhere || record.contains(&text.start));
        let text = letters(genome, text.clone());
        records
            .map(|record| {
                letters(genome, record).windows(text.len()).filter(|window| *window == text).count()
            })
            .sum()
    };
    let expected = if inputs.is_self_comparison() && !found.target.is_reverse() { 2 } else { 1 };
    occurrences(inputs.target, found.target_offsets(), true) == expected
        && occurrences(inputs.query, found.query_offsets(), inputs.is_self_comparison()) == expected
}

fn run(inputs: Inputs, plan: &Plan, shard_count: usize) -> Vec<Match> {
    let mut matches = Vec::new();
    for shard in shards(shard_count) {
        let mut collect = |batch: &[Match]| {
            matches.extend_from_slice(batch);
            Ok(())
        };
        exact(inputs, plan, &Intervals::of(shard.offsets(inputs.query)), &Progress::default(), &mut collect)
            .unwrap();
    }
    matches
}

fn plan(inputs: Inputs, options: Options) -> Plan {
    Plan::new(inputs, options, Budget::default()).unwrap()
}

proptest! {
    #![proptest_config(cases(192))]

    #[test]
    fn equals_brute_force_however_the_work_is_cut(
        seed: u64,
        min_length in prop_oneof![12..24_usize, 24..160_usize],
        is_self: bool,
        unique: bool,
        chunk in 1..300_usize,
        blocks in 1..4_usize,
        shard_count in 1..4_usize,
    ) {
        let records = repetitive_records(seed, 4, 0);
        let (target, query) = (genome(&records[..2]), genome(&records[2..]));
        let inputs = Inputs::new(&target, (!is_self).then_some(&query));
        let mut plan = plan(inputs, Options { unique, ..options(min_length) });
        let samples = plan.blocks[0].end;
        (plan.chunk, plan.max_chunk_matches, plan.blocks) = (chunk, 20, chunks(0..samples, samples.div_ceil(blocks)));
        let mut expected = brute_force(inputs, min_length);
        expected.retain(|&found| !unique || is_unique(inputs, found));
        prop_assert_eq!(run(inputs, &plan, shard_count), expected);
    }

    #[test]
    fn the_mask_keeps_matches_with_the_least_length_in_upper_case(seed: u64, masks in prop::collection::vec((0..600_usize, 1..40_usize), 0..9)) {
        let mut record = repetitive_records(seed, 2, 0).concat();
        masks.iter().for_each(|&(start, length)| record.iter_mut().skip(start).take(length).for_each(u8::make_ascii_lowercase));
        let genome = genome(&[record]);
        let inputs = Inputs::new(&genome, None);
        let mut expected = brute_force(inputs, 30);
        expected.retain(|found| {
            let [ours, theirs] = [found.query, found.target].map(|site| genome.letters(site..site + found.length));
            ours.windows(30).zip(theirs.windows(30)).any(|(a, b)| a.iter().chain(b).all(u8::is_ascii_uppercase))
        });
        prop_assert_eq!(run(inputs, &plan(inputs, Options { skip_lowercase: true, ..options(30) }), 1), expected);
    }

    #[test]
    fn the_shortest_match_is_found_at_every_phase(seed: u64, target_step in 1..6_usize, query_step in 1..6_usize, tag_length in 8..140_usize, is_inverted: bool) {
        let steps = Steps::at_least(target_step, query_step);
        let min_length = steps.target * steps.query + tag_length - 1;
        let text = Dna::new(seed).random(min_length);
        let copy = if is_inverted { reverse_complement(&text) } else { text.clone() };
        // Ns and the ends of records leave no base to spare.
        let shifted = |text: &[u8], step: usize| {
            let padding = b"N".repeat(step - text.len() % step + 1);
            genome(&[text.to_vec(), [&padding[..], text].concat().repeat(step)])
        };
        let (target, query) = (shifted(&text, steps.target), shifted(&copy, steps.query));
        let inputs = Inputs::new(&target, Some(&query));
        let overrides = Overrides { steps: Some(steps), tag_length: Some(tag_length) };
        prop_assert!(overrides.check(min_length - 1).is_err());
        let found = run(inputs, &plan(inputs, Options { overrides, ..options(min_length) }), 1);
        prop_assert!(found.len() >= (steps.target + 1) * (steps.query + 1));
        prop_assert_eq!(found, brute_force(inputs, min_length));
    }
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn leaps_through_arrays_land_where_a_walk_would(seed: u64, period in 1..14_usize, is_self: bool) {
        let mut dna = Dna::new(seed);
        let array = dna.random(period).repeat(1700 / period);
        let flawed = [&array[..1100], b"C", &array[1101..], b"N", &array[..600]].concat();
        let (target, query) = (genome(&[flawed, reverse_complement(&array)]), genome(&[[array, dna.random(9)].concat()]));
        let inputs = Inputs::new(&target, (!is_self).then_some(&query));
        prop_assert_eq!(run(inputs, &plan(inputs, options(40)), 1), brute_force(inputs, 40));
    }
}

/// Walking every hit, or every match, would take hours.
#[test]
fn a_megabase_of_one_letter_has_a_match_on_each_diagonal() {
    let genome = genome(&[b"A".repeat(1_000_000)]);
    let inputs = Inputs::new(&genome, None);
    assert!(run(inputs, &plan(inputs, options(100)), 1).iter().map(|found| found.length).eq(100..1_000_000));
}
