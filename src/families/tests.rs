//! Planted families against what is found. The truth is the ancestor that the copies were made from.

use proptest::prelude::*;

use super::*;
use crate::dna::{Dna, reverse_complement};
use crate::run::Budget;
use crate::testing::{cases, genome};

/// Insertions, each between stretches of unique DNA.
struct Planter {
    dna: Dna,
    random: fastrand::Rng,
    pieces: Vec<Vec<u8>>,
}

impl Planter {
    fn new(seed: u64) -> Self {
        Self { dna: Dna::new(seed), random: fastrand::Rng::with_seed(seed), pieces: Vec::new() }
    }

    fn plant(&mut self, ancestor: &[u8], copies: usize, percent: u32, site_length: usize) {
        for _ in 0..copies {
            let (site, copy) = (self.dna.random(site_length), self.dna.mutated(ancestor, percent));
            let copy = if self.random.bool() { copy } else { reverse_complement(&copy) };
            self.pieces.push([&site[..], &copy, &site].concat());
        }
    }

    fn open_frame(&mut self, codons: usize) -> Vec<u8> {
        let all = std::iter::repeat_with(|| self.dna.random(3));
        all.filter(|codon| !matches!(&codon[..], b"TAA" | b"TAG" | b"TGA")).take(codons).flatten().collect()
    }

    fn ltr_element(&mut self) -> [Vec<u8>; 2] {
        let ltr = [b"TG", &self.dna.random(300)[..], b"CA"].concat();
        [ltr, [self.dna.random(200), self.open_frame(700), self.dna.random(150)].concat()]
    }

    fn letters(&mut self) -> Vec<u8> {
        self.random.shuffle(&mut self.pieces);
        let mut letters = self.dna.random(2000);
        for piece in &self.pieces {
            letters.extend(piece);
            letters.extend(self.dna.random(self.random.usize(1000..3000)));
        }
        letters
    }

    fn families(&mut self) -> Vec<Family> {
        families_of(&genome(&[&self.letters()]), OPTIONS)
    }
}

const OPTIONS: Options =
    Options { min_copies: 3, skip_lowercase: false, excluded: &Intervals::EMPTY, known: None };

fn families_of(genome: &Genome, options: Options) -> Vec<Family> {
    families(genome, options, &Progress::default()).unwrap()
}

fn headers(families: &[Family]) -> Vec<String> {
    families.iter().map(Family::header).collect()
}

fn edit_distance(a: &[u8], b: &[u8]) -> usize {
    let mut row = Vec::from_iter(0..=b.len());
    for (index, ours) in a.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], index + 1);
        for (column, theirs) in b.iter().enumerate() {
            let best = (diagonal + usize::from(ours != theirs)).min(row[column] + 1).min(row[column + 1] + 1);
            diagonal = std::mem::replace(&mut row[column + 1], best);
        }
    }
    row[b.len()]
}

fn distance_on_either_strand(a: &[u8], b: &[u8]) -> usize {
    edit_distance(a, b).min(edit_distance(&reverse_complement(a), b))
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn the_consensus_is_the_ancestor_from_end_to_end(
        seed: u64,
        length in 200..2000_usize,
        copies in 12..40_usize,
        percent in 0..14_u32,
    ) {
        let mut planter = Planter::new(seed);
        let ancestor = planter.dna.random(length);
        planter.plant(&ancestor, copies, percent, 0);
        let families = planter.families();
        prop_assert_eq!(headers(&families), ["fam1#Unknown"]);
        prop_assert!(distance_on_either_strand(&families[0].letters, &ancestor) <= 4 + length / 200);
        prop_assert_eq!(families[0].census.copies(), copies);
        prop_assert!(families[0].census.bases.abs_diff(copies * length) < copies * (10 + length / 50));
    }
}

#[test]
fn an_ltr_element_is_two_entries_on_its_sense_strand() {
    for (seed, whole, solo) in [(1, 6, 0), (2, 10, 40), (3, 2, 8)] {
        let mut planter = Planter::new(seed);
        let [ltr, internal] = planter.ltr_element();
        planter.plant(&[&ltr[..], &internal, &ltr].concat(), whole, u32::from(whole > 2) * 3, 5);
        planter.plant(&ltr, solo, 6, 5);
        let mut families = planter.families();
        families.sort_by_key(Family::name);
        assert_eq!(headers(&families), ["fam1_I#LTR", "fam1_LTR#LTR"]);
        assert!(edit_distance(&families[0].letters, &internal) <= 3);
        assert!(edit_distance(&families[1].letters, &ltr) <= 2);
        assert_eq!((families[0].census.whole, families[1].census.whole), (whole, 2 * whole + solo));
        assert_eq!(families[0].structure.target_site, Some(TargetSite::Fixed(5)));
    }
}

#[test]
fn inverted_ends_make_a_dna_transposon_without_its_target_site() {
    for (site, target) in [(8, &b""[..]), (0, b"TA")] {
        let mut planter = Planter::new(4);
        let end = [b"CAG", &planter.dna.random(20)[..]].concat();
        let ancestor = [end.clone(), planter.dna.random(500), reverse_complement(&end)].concat();
        planter.plant(&[target, &ancestor, target].concat(), 25, 5, site);
        let families = planter.families();
        assert_eq!(headers(&families), ["fam1#DNA"]);
        assert_eq!(distance_on_either_strand(&families[0].letters, &ancestor), 0);
        assert_eq!(families[0].structure.target_site, Some(TargetSite::Fixed(site + target.len())));
    }
}

#[test]
fn a_line_is_whole_though_most_copies_lack_their_start() {
    let mut planter = Planter::new(5);
    let line =
        [planter.dna.random(200), planter.open_frame(900), planter.dna.random(100), vec![b'A'; 15]].concat();
    let sine = [planter.dna.random(200), vec![b'A'; 15]].concat();
    planter.plant(&line, 4, 2, 12);
    (1..25).for_each(|lost| planter.plant(&line[110 * lost..], 1, 2, 12));
    planter.plant(&sine, 40, 8, 12);
    let families = planter.families();
    assert_eq!(headers(&families), ["fam1#LINE", "fam2#SINE"]);
    assert!(
        edit_distance(&families[0].letters, &line) <= 3 && edit_distance(&families[1].letters, &sine) <= 3
    );
    assert_eq!(families[0].census.copies(), 28);
}

#[test]
fn a_helitron_shows_in_its_ends_and_its_target() {
    let mut planter = Planter::new(6);
    let ancestor = [b"TC", &planter.dna.random(700)[..], b"CTAG"].concat();
    planter.plant(&[b"A", &ancestor[..], b"T"].concat(), 30, 4, 0);
    let families = planter.families();
    assert_eq!(headers(&families), ["fam1#RC"]);
    assert_eq!(edit_distance(&families[0].letters, &ancestor), 0);
}

#[test]
fn a_long_array_is_one_satellite_whatever_its_rotation() {
    let mut planter = Planter::new(7);
    let unit = planter.dna.random(170);
    planter.plant(&unit.repeat(40), 1, 3, 0);
    planter.plant(&unit.repeat(31)[60..], 1, 3, 0);
    planter.plant(&b"CA".repeat(100), 20, 3, 0);
    let families = planter.families();
    assert_eq!(headers(&families), ["fam1#Satellite"]);
    assert_eq!(families[0].letters.len(), 170);
    assert!((68..=71).contains(&families[0].census.whole));
}

#[test]
fn variants_of_a_short_simple_unit_are_one_satellite() {
    let mut planter = Planter::new(7);
    for unit in [b"TTAGTTAAGTTAAGACCTATG", b"AGGTCTTAACTTAACTAATAT", b"TTAAGACCTATGTTAGTTAAC"] {
        planter.plant(&unit.repeat(200), 1, 3, 0);
    }
    assert_eq!(headers(&planter.families()), ["fam1#Satellite"]);
}

#[test]
fn a_long_tail_may_lie_further_in_than_a_short_one() {
    let tail_of = |end: &[u8]| structure::tail(&[b"GCTTCGATCGGCTC", end].concat()).map(|tail| tail.length);
    assert_eq!(tail_of(b"AAAAAAAAAAAAAAAAAAAATGTTT"), Some(25));
    assert_eq!((tail_of(b"AAAAAAAATG"), tail_of(b"AAAAAAAATGTTT")), (Some(10), None));
}

#[test]
fn two_stretches_of_low_complexity_are_no_ltrs() {
    let mut dna = Dna::new(7);
    let (simple, complex) = (b"AAAAATAAATATAAAAAAATTAAAAAATATAT".repeat(4), dna.random(128));
    let internal = dna.random(1000);
    let repeats = |end: &[u8]| structure::direct_repeats(&[end, &internal, end].concat());
    assert_eq!((repeats(&simple), repeats(&complex)), (None, Some([0..128, 1128..1256])));
}

#[test]
fn a_nested_insertion_that_was_duplicated_makes_no_chimera() {
    let mut planter = Planter::new(8);
    let (host, guest) = (planter.dna.random(1500), planter.dna.random(600));
    planter.plant(&host, 12, 3, 0);
    planter.plant(&guest, 40, 3, 0);
    planter.plant(&[&host[..700], &guest, &host[700..]].concat(), 3, 1, 0);
    let families = planter.families();
    assert_eq!(families.len(), 2);
    for (family, ancestor) in families.iter().zip([guest, host]) {
        assert!(distance_on_either_strand(&family.letters, &ancestor) <= 4);
    }
}

#[test]
fn a_segmental_duplication_is_left_out_and_the_element_in_it_is_not() {
    for ragged in [0, 700] {
        let mut planter = Planter::new(9);
        let element = planter.dna.random(300);
        let inserted = planter.dna.mutated(&element, 10);
        let segment = [planter.dna.random(6000), inserted, planter.dna.random(7000)].concat();
        planter.plant(&element, 60, 10, 0);
        (0..5).for_each(|copy| {
            planter.plant(&segment[ragged * copy..segment.len() - ragged * (4 - copy)], 1, 2, 0)
        });
        let families = planter.families();
        assert_eq!(families.len(), 1);
        assert!(distance_on_either_strand(&families[0].letters, &element) <= 4);
    }
}

#[test]
fn a_gene_family_is_left_out() {
    for silent_percent in [2, 50] {
        let mut planter = Planter::new(10);
        let (exons, intron) =
            ([planter.open_frame(250), planter.open_frame(200)], planter.dna.random(4 * silent_percent));
        for _ in 0..6 {
            let mut diverged = exons.clone();
            for codon in
                diverged.iter_mut().flat_map(|exon| exon.chunks_mut(3)).filter(|codon| codon[0] != b'T')
            {
                codon[2] = planter.dna.substituted(&codon[2..], silent_percent as u32)[0];
            }
            let intron = if silent_percent > 2 { planter.dna.mutated(&intron, 12) } else { Vec::new() };
            planter.plant(&diverged.join(&intron[..]), 1, 0, 0);
        }
        assert_eq!(headers(&planter.families()), [""; 0]);
    }
}

#[test]
fn dna_of_low_complexity_gives_no_family() {
    let mut planter = Planter::new(11);
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..150 {
        let words = std::iter::repeat_with(|| {
            [&b"AT"[..], b"A", b"T", b"TAA", b"C"][random.usize(..5)].repeat(random.usize(1..9))
        });
        let letters = Vec::from_iter(words.take(80).flatten());
        planter.plant(&letters, 1, 5, 0);
    }
    assert_eq!(headers(&planter.families()), [""; 0]);
}

#[test]
fn a_family_needs_so_many_copies() {
    for (copies, min_copies, expected) in [(2, 3, 0), (2, 2, 1), (3, 3, 1), (7, 8, 0), (8, 8, 1), (90, 90, 1)]
    {
        let mut planter = Planter::new(12);
        let ancestor = planter.dna.random(900);
        planter.plant(&ancestor, copies, 2, 0);
        let families = families_of(&genome(&[&planter.letters()]), Options { min_copies, ..OPTIONS });
        assert_eq!(families.len(), expected, "{copies} copies of {min_copies}");
    }
}

#[test]
fn one_locus_in_several_genomes_is_one_copy() {
    let mut dna = Dna::new(13);
    let (fixed, mobile, rest) = (dna.random(800), dna.random(1000), dna.random(60_000));
    let strain = |number: usize| {
        let (left, right) = rest.split_at(12_000 * number);
        genome(&[&dna.mutated(&[&fixed[..], left, &mobile, right, &fixed].concat(), 1)])
    };
    let strains = Vec::from_iter((1..=4).map(strain));
    let labels = ["a", "b", "c", "d"].map(String::from);
    let Pangenome { genome, shared } =
        Pangenome::new(&strains, &labels, Budget::default(), &Progress::default()).unwrap();
    let families = families_of(&genome, Options { excluded: &shared, ..OPTIONS });
    assert_eq!(families.len(), 1);
    assert!(distance_on_either_strand(&families[0].letters, &mobile) <= 6);
    assert_eq!(families[0].census.copies(), 4);
}

#[test]
fn a_known_entry_gives_its_class_and_its_strand() {
    let mut planter = Planter::new(14);
    let (old, new) = (planter.dna.random(800), planter.dna.random(500));
    planter.plant(&old, 10, 3, 0);
    planter.plant(&new, 10, 3, 0);
    let genome = genome(&[&planter.letters()]);
    for curated in [old.clone(), reverse_complement(&old)] {
        let relative = planter.dna.mutated(&curated, 8);
        let known =
            Library::new(&[("Tigger#DNA/TcMar".into(), relative), ("Half#LINE".into(), new[..250].to_vec())])
                .unwrap();
        let families = families_of(&genome, Options { known: Some(&known), ..OPTIONS });
        assert_eq!(headers(&families), ["fam1#DNA/TcMar", "fam2#Unknown"]);
        assert_eq!((families[0].known.as_deref(), families[1].known.as_deref()), (Some("Tigger"), None));
        assert!(edit_distance(&families[0].letters, &curated) <= 4);
    }
}

#[test]
fn a_long_class_is_cut_to_fit_the_header() {
    let family =
        Family::new(family::Part::Ltr, class::Class::Ltr, Vec::new(), Vec::new(), Default::default());
    let header = |class: String| Family { class, ..family.clone() }.header();
    assert_eq!(header(format!("LTR/{}", "x".repeat(50))), "fam0_LTR#LTR");
    assert_eq!(header("é".repeat(50)).len(), 49);
}

#[test]
fn a_run_of_a_that_is_too_long_in_the_guide_is_mended() {
    let mut planter = Planter::new(15);
    let (left, right) = (planter.dna.random(150), planter.dna.random(150));
    let with_run = |run: &[u8]| [&left[..], run, &right].concat();
    let ancestor = with_run(b"AAAAATACAAAAA");
    planter.plant(&ancestor, 40, 8, 0);
    let genome = genome(&[&planter.letters()]);
    let index = GenomeIndex::new(&genome, &Intervals::EMPTY).unwrap();
    let source = draft::Source { index: &index, claims: &Default::default(), near: 0, min_copies: 3 };
    let guide = draft::Consensus::collect(with_run(b"AAAAAATACAAAAAAACAAAAAAATACAAAAA"), source);
    let unchanged = crate::consensus::Votes::new(&guide.letters, crate::consensus::Topology::Linear).count();
    let mended = stretches::mended(&unchanged, 0..guide.letters.len(), guide.voters(), &genome);
    assert!(mended.len().abs_diff(ancestor.len()) <= 2);
}

#[test]
fn duplicated_copies_of_a_common_element_do_not_take_its_place() {
    let mut planter = Planter::new(16);
    let sine = [planter.dna.random(280), vec![b'A'; 15]].concat();
    let [first, second] = [0; 2].map(|_| planter.dna.mutated(&sine, 8));
    let segment = [first, planter.dna.random(2000), reverse_complement(&second)].concat();
    planter.plant(&sine, 100, 12, 12);
    planter.plant(&segment, 8, 0, 0);
    let families = planter.families();
    assert_eq!(headers(&families), ["fam1#SINE"]);
    assert!(edit_distance(&families[0].letters, &sine) <= 4);
}

#[test]
fn haplotypes_in_one_file_give_the_family_of_one() {
    let mut planter = Planter::new(17);
    let ancestor = planter.dna.random(600);
    planter.plant(&ancestor, 12, 12, 8);
    let letters = planter.letters();
    let haplotypes = [0; 4].map(|_| planter.dna.substituted(&letters, 1));
    let families = families_of(&genome(&haplotypes), OPTIONS);
    assert_eq!(families.len(), 1);
    assert!(distance_on_either_strand(&families[0].letters, &ancestor) <= 12);
}

#[test]
fn overlapping_reads_of_unique_dna_are_no_family() {
    let (letters, mut random) = (Dna::new(18).random(20_000), fastrand::Rng::with_seed(18));
    let reads = Vec::from_iter((0..1000).map(|_| &letters[random.usize(..19_850)..][..150]));
    assert_eq!(headers(&families_of(&genome(&reads), OPTIONS)), [""; 0]);
}
