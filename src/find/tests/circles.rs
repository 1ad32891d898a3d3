//! Where a circle was cut must not show in the result.

use super::*;

fn circle(letters: &[u8], origin: usize) -> Genome {
    genome(&[[&letters[origin..], &letters[..origin]].concat()]).unrolled()
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn a_rotation_gives_the_same_pairs_rotated(seed: u64, is_inverted: bool, origin in 0..1000_usize, has_tiny_chunks: bool) {
        let mut dna = Dna::new(seed);
        // Unknown bases fix the ends. Two copies differ by an indel, one is a hairpin, and one an array.
        let [left, gap, right, arm, unit] = [900, 200, 900, 300, 30].map(|length| dna.random(length));
        let mut parts = vec![[&left[..], &gap, &right].concat(), either_strand(&[left, right].concat(), is_inverted)];
        parts.extend([[&arm[..], b"NNNN", &reverse_complement(&arm)].concat(), unit.repeat(15)]);
        let letters: Vec<u8> = parts.iter().flat_map(|part| [part, &[b'N'; 60][..], &dna.random(200), &[b'N'; 60]].concat()).collect();
        let length = letters.len();
        let pairs = |origin: usize| {
            let found = run(&circle(&letters, origin), None, &defaults(), |plan| if has_tiny_chunks { tiny_chunks(plan) });
            let turn_back = |copy: Range<usize>| ((copy.start + origin) % length, copy.len());
            let sorted = |mut copies: [(usize, usize); 2]| { copies.sort(); copies };
            let mut pairs: Vec<_> = found.into_iter().map(|pair| (sorted([pair.query, pair.target].map(turn_back)), pair.strand)).collect();
            pairs.sort();
            pairs
        };
        let expected = pairs(length - 100);
        prop_assert_eq!(expected.len(), 3);
        prop_assert_eq!(pairs(origin * length / 1000), expected);
    }

    #[test]
    fn two_cuts_of_one_plasmid_are_one_line_of_one_turn(seed: u64, origin in 0..4000_usize, is_inverted: bool, is_best: bool, count in 1..5_usize) {
        let plasmid = Dna::new(seed).random(4000);
        let (target, query) = (circle(&plasmid, origin), circle(&either_strand(&plasmid, is_inverted), 0));
        let options = if is_best { Options { selection: Selection::Best { candidates: 20 }, ..defaults() } } else { defaults() };
        let inputs = Inputs::new(&target, Some(&query));
        let mut plan = Plan::new(inputs, &options, Budget::default()).unwrap();
        tiny_chunks(&mut plan);
        let lines = in_shards(inputs, &plan, count);
        prop_assert_eq!(lines.iter().map(|line| line.counts.matches).collect::<Vec<_>>(), [4000]);
        prop_assert_eq!(target.span(lines[0].target_offsets()).start.zero_based() as usize, (4000 - origin) % 4000);
    }
}
