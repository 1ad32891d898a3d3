//! Chunks, blocks and shards must not show in the result.

use super::*;

fn cut_into_blocks(plan: &mut Plan, count: usize) {
    let samples = plan.layout.blocks[0].end;
    (plan.layout.blocks, plan.layout.backlog_bytes) = (chunks(0..samples, samples.div_ceil(count)), 0);
}

/// Copies short and long, near and far, on both strands; and, if `is_crowded`, arrays and a large family.
fn tangle(seed: u64, is_crowded: bool) -> Vec<u8> {
    let (mut dna, mut random) = (Dna::new(seed), fastrand::Rng::with_seed(!seed));
    let mut copies = Vec::new();
    for (length, count) in [(150, 6), (400, 4), (1500, 3), (5000, 2)] {
        copies.extend(family(&mut dna, length, count, random.u32(..12)));
    }
    if is_crowded {
        copies.extend(family(&mut dna, 200, 30, 6));
        for period in [random.usize(1..30), random.usize(30..700)] {
            let array = family(&mut dna, period, 4000 / period, 4).concat();
            copies.extend([dna.mutated(&array[..1500], 3), array]);
        }
    }
    random.shuffle(&mut copies);
    let turn = |copy: Vec<u8>| if random.bool() { reverse_complement(&copy) } else { copy };
    scatter(&mut dna, &copies.into_iter().map(turn).collect::<Vec<_>>(), 150).0
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_pair_across_many_chunks_is_one_line(seed: u64, length in 600..9000_usize, percent in 0..6_u32, is_inverted: bool) {
        let mut dna = Dna::new(seed);
        let mut copies = family(&mut dna, length, 2, percent);
        if is_inverted {
            copies[1] = reverse_complement(&copies[1]);
        }
        let (record, places) = scatter(&mut dna, &copies, 700 + seed as usize % 1024);
        let found = run(&genome(&[record]), None, &defaults(), tiny_chunks);
        prop_assert_eq!(found.len(), 1);
        prop_assert!(covers(&found[0].query, &places[0]) && covers(&found[0].target, &places[1]));
    }

    #[test]
    fn shards_join_into_the_whole(seed: u64, is_self: bool, blocks in 1..3_usize, count in 2..12_usize) {
        let record = tangle(seed, true);
        let (target, query) = (genome(&[&record]), genome(&[Dna::new(!seed).mutated(&record[9000..], 2)]));
        let inputs = Inputs::new(&target, (!is_self).then_some(&query));
        let selection = match seed >> 8 & 3 {
            0 if !is_self => Selection::Best { candidates: 20 },
            1 => Selection::LowCopy { max_copies: 20 },
            _ => Selection::Thinned { max_copies: 20 },
        };
        let options = Options { min_identity: 70.0 + (seed % 25) as f64, max_gap: 400, selection, ..Preset::Fast.options() };
        let mut plan = Plan::new(inputs, &options, Budget::default()).unwrap();
        tiny_chunks(&mut plan);
        plan.longest_detour = 2048;
        cut_into_blocks(&mut plan, blocks);
        let sharded = in_shards(inputs, &plan, count);
        plan.layout.backlog_bytes = usize::MAX;
        prop_assert!(!sharded.is_empty() && sharded == in_shards(inputs, &plan, 1));
    }

    #[test]
    fn blocks_change_nothing_that_is_not_thinned(seed: u64, is_self: bool, blocks in 2..9_usize) {
        let record = tangle(seed, false);
        let (target, query) = (genome(&[&record]), genome(&[Dna::new(!seed).mutated(&record, 2)]));
        let inputs = Inputs::new(&target, (!is_self).then_some(&query));
        let mut plan = Plan::new(inputs, &defaults(), Budget::default()).unwrap();
        let whole = in_shards(inputs, &plan, 1);
        cut_into_blocks(&mut plan, blocks);
        prop_assert!(!whole.is_empty() && whole == in_shards(inputs, &plan, 1));
    }

    #[test]
    fn no_line_of_a_thinned_family_ends_where_a_chunk_does(seed: u64, is_self: bool) {
        let mut dna = Dna::new(seed);
        let copies = family(&mut dna, 4000, 9, 3);
        let ((target, in_target), (query, in_query)) = (scatter(&mut dna, &copies[..7], 900), scatter(&mut dna, &copies[7..], 900));
        let options = Options { selection: Selection::Thinned { max_copies: 2 }, ..defaults() };
        let found = run(&genome(&[target]), (!is_self).then_some(&genome(&[query])), &options, tiny_chunks);
        let whole = if is_self { joins(&found, &in_target, None) } else { joins(&found, &in_query, Some(&in_target)) };
        prop_assert!(found.len() >= 6);
        prop_assert_eq!(whole.iter().filter(|&&lines| lines == 1).count(), found.len());
    }
}
