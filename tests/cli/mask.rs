use std::ops::Range;

use crate::dna::{Dna, reverse_complement};
use crate::harness::{Folder, Outcome, fasta, table};

/// Record `a` has an array, two copies of one element and three of another, between Ns that fix their ends.
fn planted() -> Folder {
    let mut dna = Dna::new(1);
    let (twice, thrice) = (dna.random(200), dna.random(150));
    let parts = [
        dna.random(99).to_ascii_lowercase(),
        b"GATTACA".repeat(10),
        twice.clone(),
        thrice.clone(),
        dna.random(300),
        reverse_complement(&thrice),
        dna.random(500),
        twice,
        dna.random(700),
        thrice,
    ];
    Folder::with(&[(
        "in.fa",
        &fasta(&[("a some words", &parts.join(&[b'N'; 50][..])), ("b", &dna.random(100))]),
    )])
}

fn intervals(bed: &str) -> Vec<(Range<usize>, &str)> {
    table(bed).iter().map(|line| (line[1].parse().unwrap()..line[2].parse().unwrap(), line[3])).collect()
}

fn lower_case(fasta: &str) -> Vec<usize> {
    let letters = fasta.lines().filter(|line| !line.starts_with('>')).flat_map(str::bytes);
    letters
        .enumerate()
        .filter(|(_, letter)| letter.is_ascii_lowercase())
        .map(|(position, _)| position)
        .collect()
}

#[test]
fn bed_gives_each_stretch_with_its_kind() {
    let folder = planted();
    let (array, twice) = ((149..219, "tandem"), [269..469, 1819..2019]);
    let thrice = [519..669, 1069..1219, 2819..2969].map(|copy| (copy, "dispersed"));
    let mut all = [&[array.clone()][..], &twice.map(|copy| (copy, "dispersed")), &thrice].concat();
    all.sort_by_key(|(stretch, _)| stretch.start);
    assert_eq!(intervals(&folder.output("mask in.fa -f bed")), all);
    assert_eq!(
        intervals(&folder.output("mask in.fa -f bed --min-copies 3")),
        [&[array.clone()][..], &thrice].concat()
    );
    assert_eq!(intervals(&folder.output("mask in.fa -f bed --min-copies 10")), std::slice::from_ref(&array));
    assert_eq!(
        intervals(&folder.output("mask in.fa -f bed --keep-case --region a:101-700")),
        [(0..99, "kept"), array]
    );
}

#[test]
fn fasta_changes_only_in_case_or_to_n() {
    let folder = planted();
    let (input, bed) = (String::from_utf8(folder.read("in.fa")).unwrap(), folder.output("mask in.fa -f bed"));
    let masked: Vec<usize> = intervals(&bed).into_iter().flat_map(|(stretch, _)| stretch).collect();
    let soft = folder.output("mask in.fa");
    assert!(soft.eq_ignore_ascii_case(&input) && soft.starts_with(">a some words\n"));
    assert_eq!(lower_case(&soft), masked);
    assert_eq!(
        lower_case(&folder.output("mask in.fa --keep-case")),
        (0..99).chain(masked).collect::<Vec<_>>()
    );
    let hardened = |line: &str| if line.starts_with('>') { line.into() } else { line.replace(char::is_lowercase, "N") } + "\n";
    assert_eq!(folder.output("mask in.fa --hard"), soft.lines().map(hardened).collect::<String>());
}

#[test]
fn headers_rare_letters_and_ragged_lines_stay_also_from_a_pipe() {
    let clean =
        format!(">x  two\tblanks \nACGURYK-\nAC\nACGTNX*.SW\n>empty\n>long\n{}\nA\n", "RYKMACGT".repeat(300));
    let untidy = format!("\u{feff};note\n{}", clean.replace("GURY", "gu ry").replace('\n', "\r\n\r\n"));
    for text in [clean.clone(), untidy] {
        assert_eq!(
            Outcome::of(Folder::with(&[]).command("mask - --min-copies 999").write_stdin(text)).stdout,
            clean
        );
    }
    assert_eq!(Folder::with(&[("in.fq", b"@r 1\nacgR\n+\nIIII\n")]).output("mask in.fq"), ">r 1\nACGR\n");
}

#[test]
fn results_from_before_give_the_mask_of_a_search() {
    let folder = Folder::with(&[]);
    for line in [
        "find REAL -o pairs.paf.gz",
        "find REAL -o pairs.bedpe",
        "tandem REAL -o arrays.bed",
        "mask REAL -o mask.bed",
    ] {
        folder.output(line);
    }
    let expected = String::from_utf8(folder.read("mask.bed")).unwrap();
    for files in ["pairs.paf.gz arrays.bed", "mask.bed"] {
        assert!(folder.output(&format!("mask REAL -f bed --from {files}")) == expected, "{files}");
    }
    // BEDPE has no CIGAR, so its pairs keep their loose ends.
    let [trimmed, whole] = ["mask.bed", "arrays.bed --from pairs.bedpe"]
        .map(|files| lower_case(&folder.output(&format!("mask REAL --from {files}"))));
    assert!(
        trimmed.iter().all(|position| whole.binary_search(position).is_ok())
            && whole.len() < trimmed.len() + 15_000
    );
    let frequent = folder.same_output_everywhere("mask REAL --min-copies 5");
    assert!(folder.output("mask REAL --min-copies 5 --from pairs.paf.gz arrays.bed") == frequent);
}

/// The stretches that `lines`, with blanks for tabs, mask in a record `c` of 1000 bases; and the warnings.
fn masked_by(lines: &str, flags: &str) -> (String, String) {
    let genome = fasta(&[("c", &Dna::new(1).random(1000)), ("next", b"ACGT")]);
    let folder = Folder::with(&[("in.fa", &genome), ("repeats", lines.replace(' ', "\t").as_bytes())]);
    let Outcome { stdout, stderr, .. } = folder.run(&format!("mask in.fa -q -f bed {flags} --from repeats"));
    let stretches: Vec<_> =
        intervals(&stdout).iter().map(|(stretch, kind)| format!("{stretch:?}{}", &kind[..1])).collect();
    (stretches.join(" "), stderr)
}

#[test]
fn what_lies_in_a_long_gap_is_neither_masked_nor_counted() {
    let chained = "c 1000 0 260 + c 1000 500 800 200 360 255 cg:Z:100=100D60I100=\n";
    assert_eq!(masked_by(chained, ""), ("0..100d 160..260d 500..600d 700..800d".into(), String::new()));
    // The insertion has one partner of its own, so neither it nor the pair around it has three copies.
    let insertion = "c 1000 600 700 + c 1000 900 1000 100 100 255 cg:Z:100=\n";
    assert_eq!(masked_by(&[chained, insertion].concat(), "--min-copies 3").0, "");
    let with_library = "Alu 300 0 200 - c 1000 500 800 200 300 255 cg:Z:50=100D150=";
    assert_eq!(masked_by(with_library, "").0, "500..550d 650..800d");
    assert!(masked_by("c 0 200 c 500 800 direct 66.66 + +", "").1.contains("long gaps of 1 pair"));
}

#[test]
fn a_search_leaves_an_insertion_in_a_duplication_unmasked() {
    let mut dna = Dna::new(2);
    let (left, right, gap) = (dna.random(3000), dna.random(3000), b"N".repeat(50));
    let parts = [&left, &right, &gap, &dna.random(20_000), &gap, &left, &dna.random(400), &right];
    let folder = Folder::with(&[("in.fa", &fasta(&[("a", &parts.map(Vec::as_slice).concat())]))]);
    let bed = folder.output("mask in.fa -f bed");
    let masked = |position: usize| intervals(&bed).iter().any(|(stretch, _)| stretch.contains(&position));
    assert!(
        [0, 5999, 26_100, 29_090, 29_510, 32_499].into_iter().all(masked) && !(29_120..29_480).any(masked)
    );
    folder.output("find in.fa -o pairs.paf");
    assert_eq!(folder.output("mask in.fa -f bed --from pairs.paf"), bed);
}

#[test]
fn results_on_circles_wrap_round_the_origin() {
    for (line, flags, expected, is_doubted) in [
        ("c 1000 300 400 - c 1000 950 1050 100 100 255 cg:Z:100=", "", "0..50d 300..400d 950..1000d", false),
        (
            "c 1000 10 310 + c 1000 910 1210 300 300 255 cg:Z:300=",
            "--min-copies 4",
            "0..310t 910..1000t",
            false,
        ),
        ("c 1000 10 310 + c 1000 910 1210 300 300 255 cg:Z:300=", "--min-copies 5", "", false),
        ("Alu 100 0 100 + c 1000 950 1050 100 100 255 cg:Z:100=", "", "0..50d 950..1000d", false),
        ("c 300 400 c 950 1050 direct 100.00 + +", "", "0..50d 300..400d 950..1000d", true),
        ("c 990 1010 2 10.0 100.00 0 40 AC", "", "0..10t 990..1000t", true),
        ("c 999 1999", "", "0..1000d", true),
    ] {
        let (stretches, warnings) = masked_by(line, flags);
        assert_eq!(
            (&*stretches, warnings.contains("one assembly")),
            (expected, is_doubted),
            "{line}: {warnings}"
        );
    }
    for line in ["c 1000 1001", "c 999 2000", "c 990 300 400 + c 990 950 1050 100 100 255"] {
        assert!(masked_by(line, "").1.contains("has 1000 bases"), "{line}");
    }
}

#[test]
fn results_of_another_genome_are_refused() {
    let folder = Folder::with(&[
        ("in.fa", b">a\nACGTACGT\n"),
        ("names.bed", b"a\t0\t2\nchrA\t0\t2\n"),
        ("long.bed", b"a\t0\t9\n"),
        ("lengths.paf", b"a\t9\t0\t2\t+\ta\t9\t4\t6\t2\t2\t255\n"),
    ]);
    folder.refuses(
        "mask in.fa --from names.bed",
        1,
        &["names.bed: line 2", "no record 'chrA'", "first is 'a'"],
    );
    folder.refuses("mask in.fa --from long.bed", 1, &["has 8 bases"]);
    folder.refuses("mask in.fa --from lengths.paf", 1, &["has 8 bases"]);
    folder.refuses("mask in.fa --from in.fa", 1, &["neither PAF nor BED but FASTA"]);
    folder.refuses("mask --from long.bed in.fa", 2, &["put the genome before it"]);
    folder.refuses("mask in.fa --from long.bed -o long.bed", 1, &["also an input"]);
}

#[test]
fn what_would_spoil_a_mask_in_silence_gets_a_warning() {
    let pair = |query: usize, name: &str, target: usize| {
        format!("b\t100\t{query}\t{}\t+\t{name}\t100\t{target}\t{}\t20\t20\t255", query + 20, target + 20)
    };
    let (there, back) = (pair(0, "b", 50), pair(50, "b", 0));
    for (text, flags, warning) in [
        (format!("{there}\tcg:Z:20=\n{back}"), "", None),
        (format!("{there}\n{back}"), "--min-copies 3", Some("both ways")),
        (there.clone(), "--min-copies 21", Some("--max-copies 21")),
        (format!("{there}\tcg:Z:15="), "", Some("1 CIGAR")),
        (pair(0, "Alu", 0), "", None),
        (format!("{there}\n{}", pair(0, "B", 0)), "", Some("such as 'B'")),
        (pair(0, "b", 0), "", Some("no repeat")),
        ("b\t0\t9".into(), "--min-copies 3", Some("whatever --min-copies")),
        (there.clone(), "--region b", Some("--keep-case")),
        (there.clone(), "--region b --keep-case", None),
        (there.clone(), "--hard -f bed", Some("--hard")),
    ] {
        let folder = planted();
        std::fs::write(folder.path("repeats"), &text).unwrap();
        let said = folder.run(&format!("mask in.fa -q {flags} --from repeats")).stderr;
        assert!(warning.map_or(said.is_empty(), |warning| said.contains(warning)), "{text} {flags}: {said}");
    }
}

#[test]
fn the_summary_gives_the_shares_in_all_and_for_each_record() {
    let folder = planted();
    let summary = folder.run("mask in.fa --summary summary.json").stderr;
    for line in [
        "a: 30.99% masked (920 bases): 28.63% dispersed, 2.36% tandem",
        "b: 0.00% masked",
        "in all: 29.98% masked",
    ] {
        assert!(summary.contains(line), "{summary}");
    }
    assert!(folder.run("mask in.fa --region a:101-240").stderr.contains("in the regions: 50.00% masked"));
    let facts = folder.json("summary.json");
    assert_eq!([&facts["results"]["masked_bases"], &facts["records"][0]["tandem_bases"]], [920, 70]);
}

/// What `mask` says of haplotypes, for records named a, b, c and so on.
fn said_of_haplotypes(records: &[Vec<u8>], flags: &str) -> Option<String> {
    let named = ["a", "b", "c", "d"].into_iter().zip(records.iter().map(Vec::as_slice));
    let folder = Folder::with(&[("in.fa", &fasta(&Vec::from_iter(named)))]);
    let Outcome { status, stderr, .. } = folder.run(&format!("mask in.fa -q {flags}"));
    assert_eq!(status, Some(0), "{stderr}");
    stderr.contains("haplotypes or strains").then_some(stderr)
}

#[test]
fn haplotypes_get_a_warning_until_it_is_heeded() {
    let mut dna = Dna::new(3);
    let (first, allele) = (dna.random(60_000), dna.random(2000));
    let diploid = [first.clone(), reverse_complement(&dna.mutated(&first, 1)[500..])];
    let said = said_of_haplotypes(&diploid, "").unwrap();
    for phrase in ["'a' and 'b'", "2 records (100.0% of the input)", "--min-copies"] {
        assert!(said.contains(phrase), "{said}");
    }
    assert_eq!(said_of_haplotypes(&diploid, "--min-copies 3"), None);

    let alleles = [0, 2, 4].map(|percent| dna.mutated(&allele, percent));
    assert!(said_of_haplotypes(&alleles, "--min-copies 3").unwrap().contains("3 records"));
    assert_eq!(said_of_haplotypes(&alleles, "--min-copies 4"), None);

    let haplotig = [[first.clone(), dna.random(90_000)].concat(), dna.mutated(&first[..30_000], 1)];
    assert!(said_of_haplotypes(&haplotig, "").unwrap().contains("'b' and 'a', so most of 1 record"));
}

#[test]
fn duplications_transposons_and_satellites_are_not_taken_for_haplotypes() {
    let mut dna = Dna::new(4);
    let (duplication, transposon, monomer) = (dna.random(30_000), dna.random(5000), dna.random(171));
    let records = [
        [dna.random(40_000), duplication.clone(), transposon.clone()].concat(),
        [duplication, dna.random(40_000)].concat(),
        transposon,
    ];
    assert_eq!(said_of_haplotypes(&records, ""), None);
    assert_eq!(said_of_haplotypes(&[0, 1].map(|_| dna.mutated(&monomer.repeat(30), 2)), ""), None);
}
