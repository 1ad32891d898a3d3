use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, fasta, table};

/// Record `q` has 200 bases at 100 that record `t` has inverted at 50, less two and with one
/// substituted. Ns around both fix the ends.
fn inverted_pair() -> Folder {
    let mut dna = Dna::new(1);
    let (left, middle, right) = (dna.random(58), dna.random(78), dna.random(59));
    let query = [&[b'N'; 100][..], &left, b"ACCT", &middle, b"A", &right, &[b'N'; 30]].concat();
    let copy = reverse_complement(&[&left[..], b"AT", &middle, b"C", &right].concat());
    let (query, target) =
        (fasta(&[("q", &query)]), fasta(&[("t", &[&[b'N'; 50][..], &copy, &[b'N'; 10]].concat())]));
    Folder::with(&[("both.fa", &[&query[..], &target].concat()), ("q.fa", &query), ("t.fa", &target)])
}

#[test]
fn paf_and_bedpe_give_forward_coordinates() {
    let folder = inverted_pair();
    let paf = "q\t330\t100\t300\t-\tt\t258\t50\t248\t197\t200\t255\tNM:i:3\tAS:i:382\tcg:Z:59=1X79=2I59=\n";
    assert_eq!(folder.output("find both.fa"), paf);
    assert_eq!(folder.output("find t.fa q.fa"), paf);
    assert_eq!(folder.output("find both.fa -f bedpe"), "q\t100\t300\tt\t50\t248\tinverted\t98.50\t+\t-\n");
}

#[test]
fn maf_and_text_show_the_alignment() {
    let folder = inverted_pair();
    let maf = folder.output("find both.fa -f maf");
    let rows: Vec<(&str, &str)> =
        maf.lines().filter_map(|line| line.strip_prefix("s ")?.rsplit_once(' ')).collect();
    assert_eq!([rows[0].0, rows[1].0], ["t 50 198 + 258", "q 30 200 - 330"]);
    assert_eq!(rows[0].1.bytes().zip(rows[1].1.bytes()).filter(|(a, b)| a == b).count(), 197);

    let text = folder.output("find both.fa -f text");
    assert!(text.starts_with("query q:101-300  target t:51-248 (-)\nidentity 197/200 (98.50%)"), "{text}");
    assert_eq!(text.matches('|').count(), 197);
}

#[test]
fn thresholds_keep_the_parts_that_pass() {
    let folder = inverted_pair();
    let lengths = |flags: &str| -> Vec<usize> {
        table(&folder.output(&format!("find both.fa {flags}")))
            .iter()
            .map(|line| line[10].parse().unwrap())
            .collect()
    };
    assert_eq!(lengths("-l 198"), [200]);
    assert!(lengths("-l 199").is_empty());
    assert_eq!(lengths("--min-identity 98.5"), [200]);
    assert_eq!(lengths("--min-identity 99"), [139]);
    assert_eq!(lengths("-D 0 -l 50"), [59, 79, 59]);
    assert_eq!(lengths("--no-gaps"), [139]);
    assert!(lengths("--evalue 1e-300").is_empty());
    assert!(lengths("--strand forward").is_empty());
}

#[test]
fn regions_keep_the_coordinates_of_the_record() {
    let output = inverted_pair().output("find both.fa --region q:171-290 --region t");
    assert_eq!(table(&output)[0][..9], ["q", "330", "170", "290", "-", "t", "258", "60", "180"]);
}

#[test]
fn seeds_that_are_spelt_out_or_in_a_file_decide_what_is_found() {
    // Every fourth base of the copy has a transition, so no four bases in a row match.
    let original = Dna::new(1).random(600);
    let transition = |base: u8| b"GTAC"[b"ACGT".iter().position(|&known| known == base).unwrap()];
    let copy =
        Vec::from_iter((0..600).map(|at| if at % 4 == 3 { transition(original[at]) } else { original[at] }));
    let (solid, tolerant) = ("1111111111111", "111T111T111T111");
    let folder = Folder::with(&[
        ("in.fa", &fasta(&[("a", &original), ("b", &copy)])),
        ("solid.txt", solid.as_bytes()),
        ("both.txt", format!("{solid}\n{tolerant}\n").as_bytes()),
    ]);
    let both = format!("{solid},{tolerant}");
    for (seeds, lines) in
        [(solid, 0), ("solid.txt", 0), (tolerant, 1), (&both, 1), ("both.txt", 1), ("111*11*", 1)]
    {
        assert_eq!(folder.output(&format!("find in.fa --seeds {seeds}")).lines().count(), lines, "{seeds}");
    }
}

#[test]
fn heavier_named_seeds_find_fewer_old_repeats() {
    let (mut dna, mut letters) = (Dna::new(3), Vec::new());
    for _ in 0..100 {
        let original = dna.random(200);
        letters.extend([dna.substituted(&original, 20), dna.random(300), original, dna.random(300)].concat());
    }
    let folder = Folder::with(&[("in.fa", &fasta(&[("a", &letters)]))]);
    let found = ["2w32", "2w27", "2w22", "2w16", "4w11"]
        .map(|seeds| folder.output(&format!("find in.fa --seeds {seeds}")).lines().count());
    assert!(found.is_sorted_by(|fewer, more| fewer < more) && found[0] < 50 && found[4] >= 98, "{found:?}");
}

#[test]
fn the_summary_says_when_a_family_was_thinned() {
    let mut dna = Dna::new(2);
    let ancestor = dna.random(1000);
    let copies: Vec<u8> = (0..16)
        .flat_map(|number| [dna.mutated(&ancestor, 4), dna.random(2000 + 99 * number)].concat())
        .collect();
    let folder = Folder::with(&[("in.fa", &fasta(&[("a", &copies)]))]);
    assert!(folder.run("find in.fa").stderr.contains("120 pairs; nothing thinned"));
    assert!(folder.run("find in.fa --max-copies 4").stderr.contains("that have over 4 copies"));
}

#[test]
fn wrong_usage_is_status_2_with_a_cure() {
    let folder = inverted_pair();
    folder.refuses("find both.fa -K 4,6", 2, &["coprime", "5,6"]);
    folder.refuses("find both.fa --min-identity 0.9", 2, &["such as 90"]);
    folder.refuses("find both.fa --seeds 11x1", 2, &["no meaning in a seed"]);
    folder.refuses("find both.fa --scores 1,2", 2, &["MATCH,MISMATCH"]);
    folder.refuses("find - -", 2, &["only one input"]);
    folder.refuses("find both.fa --scores 9,1,1", 1, &["raise the mismatch"]);
    folder.refuses("find both.fa --region x", 1, &["names no record"]);
}

#[test]
fn every_preset_finds_the_real_duplications_the_same_way_everywhere() {
    let folder = Folder::with(&[]);
    for (preset, least) in [("default", 10_000), ("fast", 10_000), ("sensitive", 10_000), ("thesis", 300)] {
        let output = folder.same_output_everywhere(&format!("find REAL --preset {preset}"));
        assert!(table(&output).iter().any(|line| line[10].parse::<usize>().unwrap() >= least), "{preset}");
    }
}

/// Two copies of 4,000 bases, of which the second has 600 more in its middle. Ns fix the ends.
fn duplication() -> [Vec<u8>; 2] {
    let mut dna = Dna::new(3);
    let [left, right] = [(); 2].map(|()| dna.random(2000));
    [&[][..], &[b'N'; 600]].map(|inserted| [&[b'N'; 50][..], &left, inserted, &right, &[b'N'; 50]].concat())
}

#[test]
fn a_long_indel_is_chained_and_counts_once_only_for_duplications() {
    let [a, b] = duplication();
    let folder = Folder::with(&[("in.fa", &fasta(&[("a", &a), ("b", &b)]))]);
    let line =
        "a\t4100\t50\t4050\t+\tb\t4700\t50\t4650\t4000\t4600\t255\tNM:i:600\tAS:i:7483\tcg:Z:2000=600D2000=";
    assert_eq!(folder.output("find in.fa"), format!("{line}\n"));
    assert_eq!(folder.output("find in.fa --max-gap 600"), format!("{line}\n"));
    assert_eq!(folder.output("find in.fa --preset duplications"), format!("{line}\tde:f:0.0002\n"));
    assert_eq!(table(&folder.output("find in.fa --preset duplications -f bedpe"))[0][7], "99.97");
    for flags in ["--max-gap 0", "--max-gap 599", "--min-identity 90"] {
        assert_eq!(folder.output(&format!("find in.fa {flags}")).lines().count(), 2, "{flags}");
    }
}

#[test]
fn best_keeps_one_line_for_each_stretch_of_the_query() {
    let [a, b] = duplication();
    let folder =
        Folder::with(&[("t.fa", &fasta(&[("far", &b), ("near", &a)])), ("q.fa", &fasta(&[("q", &a)]))]);
    assert_eq!(folder.output("find t.fa q.fa").lines().count(), 2);
    let best = folder.output("find t.fa q.fa --best");
    assert_eq!(table(&best).iter().map(|line| line[5]).collect::<Vec<_>>(), ["near"]);
    folder.refuses("find t.fa --best", 2, &["QUERY"]);
    folder.refuses("find t.fa q.fa --best --preset duplications", 2, &["drop one"]);
}

#[test]
fn a_pair_across_the_origin_ends_beyond_the_length() {
    let mut dna = Dna::new(4);
    let (copy, unknown) = (dna.random(160), [b'N'; 60]);
    let circle = [&copy[80..], &unknown, &dna.random(860), &unknown, &copy, &unknown, &copy[..80]].concat();
    let folder = Folder::with(&[("in.fa", &fasta(&[("c", &circle)]))]);
    assert_eq!(folder.output("find in.fa"), "");
    assert_eq!(
        folder.output("find in.fa --circular -f bedpe"),
        "c\t1060\t1220\tc\t1280\t1440\tdirect\t100.00\t+\t+\n"
    );
}
