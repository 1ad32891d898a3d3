"""The rows of the accuracy table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import carriers, planted, scores
from .bench import Bench
from .dna import Dna
from .formats import (
    Pair,
    read_bed,
    read_bedpe,
    read_fasta,
    read_lower_case,
    read_mummer,
    read_paf,
    read_trf,
    write_fasta,
)
from .intervals import Span, base_count, shared_base_count
from .programs import THREADS, Refrain, Skipped

FASTGA = f"FastGA -T{THREADS} -pafx chr20.fa"
DUPLICATIONS = ("--preset", "duplications")


@dataclass(frozen=True)
class Row:
    name: str
    command: str
    work: str
    measure: Callable[[Bench, Refrain], str]


def percent(flags: Iterable[bool]) -> float:
    counted = list(flags)
    return 100 * sum(counted) / len(counted)


def spread(values: Iterable[float], digits: int = 1) -> str:
    """The range over the seeds."""
    ordered = sorted(values)
    least, most = f"{ordered[0]:,.{digits}f}", f"{ordered[-1]:,.{digits}f}"
    return least if least == most else f"{least} to {most}"


def line_count(paf: Path) -> int:
    with paf.open("rb") as lines:
        return sum(1 for _ in lines)


def agreement(ours: list[Span], theirs: list[Span]) -> tuple[float, float]:
    """The percentage of their bases that we cover, and of ours that they do."""
    shared = 100 * shared_base_count(ours, theirs)
    return shared / base_count(theirs), shared / max(1, base_count(ours))


def fastga_bases(bench: Bench, refrain: Refrain, flags: tuple[str, ...] = ()) -> str:
    theirs = scores.copies_of(read_paf(bench.peer(FASTGA, "chr20.fa")))
    paf = refrain("find", bench.genomes["chr20.fa"], *flags)
    covered, _ = agreement(scores.copies_of(read_paf(paf)), theirs)
    return f"{covered:.1f}% of FastGA's bases, in {line_count(paf):,} lines"


def closest(bench: Bench, refrain: Refrain) -> str:
    least, tolerance = 0.9, 0.02
    theirs = scores.closest_partners(read_paf(bench.peer(FASTGA, "chr20.fa")), least)
    ours = scores.closest_partners(read_paf(refrain("find", bench.genomes["chr20.fa"])), least - tolerance)
    as_close = percent(ours.get(window, 0) >= identity - tolerance for window, identity in theirs.items())
    return f"{as_close:.1f}% of {len(theirs):,} have one as close, to within 2 points"


def lastz_bases(bench: Bench, refrain: Refrain) -> str:
    loci = ("human_locus.fa", "mouse_locus.fa")
    theirs = read_bed(bench.peer(f"lastz {' '.join(loci)} --format=general-:name1,zstart1,end1", *loci))
    paf = refrain("find", *(bench.genomes[name] for name in loci), "--preset", "sensitive")
    covered, _ = agreement([line.target for line in read_paf(paf)], theirs)
    return f"{covered:.1f}% of lastz's bases, in {line_count(paf):,} lines"


def planted_pairs(bench: Bench, refrain: Refrain) -> str:
    found, family, false, counts = [], [], 0, []
    for case in bench.planted_sets(planted.pairs, 3):
        lines = list(read_paf(refrain("find", case.target)))
        pairs = scores.recoveries(lines, case.truth.pairs)
        joined, family_lines = scores.joined_in_family(lines, case.truth.spans)
        found.append(percent(pair.found for pair in pairs))
        family.append(percent(joined))
        false += len(lines) - family_lines - sum(pair.lines for pair in pairs)
        counts.append(len(lines))
    return f"{spread(found)}% of the pairs, {spread(family)}% of the family; {spread(counts, 0)} lines, {false} false"


def young(bench: Bench, refrain: Refrain) -> str:
    found = [
        percent(pair.found for pair in scores.recoveries(read_paf(refrain("find", case.target)), case.truth.pairs))
        for case in bench.planted_sets(planted.young, 3)
    ]
    return f"{spread(found)}% joined to their source"


def planted_duplications(bench: Bench, refrain: Refrain, flags: tuple[str, ...] = ()) -> str:
    found, whole, lines, counts = [], [], [], []
    for case in bench.planted_sets(planted.duplications, 3):
        paf = refrain("find", case.target, *flags)
        pairs = scores.recoveries(read_paf(paf), case.truth.pairs)
        found.append(percent(pair.found for pair in pairs))
        whole.append(percent(pair.whole for pair in pairs))
        lines.append(sum(pair.lines for pair in pairs))
        counts.append(line_count(paf))
    return f"{spread(found)}% found, {spread(whole)}% whole; {spread(lines, 0)} lines on them, of {spread(counts, 0)}"


def known_duplications(bench: Bench, refrain: Refrain) -> str:
    if not bench.known_duplications:
        raise Skipped("no --known-duplications")
    bedpe, bed = bench.known_duplications
    lines = list(read_paf(refrain("find", bench.genomes["chr20.fa"], *DUPLICATIONS)))
    pairs = scores.recoveries(lines, read_bedpe(bedpe))
    _, confirmed = agreement(scores.copies_of(lines), read_bed(bed))
    return (
        f"{percent(pair.found for pair in pairs):.1f}% of {len(pairs)} found, "
        f"{percent(pair.whole for pair in pairs):.1f}% whole; {len(lines):,} lines, {confirmed:.1f}% of their bases known"
    )


def whole_pairs(paf: Path, known: list[Pair]) -> str:
    whole = sum(pair.whole for pair in scores.recoveries(read_paf(paf), known))
    return f"{whole:,} of {len(known):,} pairs in {line_count(paf):,} lines"


def small_families(bench: Bench, refrain: Refrain) -> str:
    case = bench.planted(planted.small_families)
    return whole_pairs(refrain("find", case.target), case.truth.pairs)


def both_orders(plant: Callable[[Dna], planted.Planted], bench: Bench, refrain: Refrain) -> str:
    case = bench.planted(plant)
    one, other = refrain("find", case.target, case.query), refrain("find", case.query, case.target)
    return f"{whole_pairs(one, case.truth.pairs)}; files swapped, {whole_pairs(other, case.truth.pairs)}"


def best(bench: Bench, refrain: Refrain) -> str:
    haplotype = bench.genomes["chr20_haplotype.fa"]
    lines = list(read_paf(refrain("find", bench.genomes["chr20.fa"], haplotype, "--best")))
    known = sum(len(bases) - bases.count("N") for bases in read_fasta(haplotype).values())
    twice = sum(line.query.length for line in lines) - base_count(line.query for line in lines)
    matched = 100 * sum(line.matches for line in lines) / known
    return f"{len(lines):,} lines; {matched:.1f}% of the query's bases matched, {twice:,} in two lines"


def at_rich(bench: Bench, refrain: Refrain) -> str:
    return f"{line_count(refrain('find', bench.planted(planted.at_rich).target))} lines"


def satellites(bench: Bench, refrain: Refrain) -> str:
    case = bench.planted(planted.satellites)
    paf = refrain("find", case.target)
    covered, _ = agreement(scores.copies_of(read_paf(paf)), case.truth.spans)
    return f"{line_count(paf):,} lines that cover {covered:.1f}% of them, in {refrain.seconds[paf]:.0f} s"


def true_lines(refrain: Refrain, searches: list[list[Path]]) -> str:
    verdicts: list[bool] = []
    for files in searches:
        genomes = [read_fasta(path) for path in files]
        verdicts += scores.true_lines(read_paf(refrain("find", *files)), genomes[0], genomes[-1])
    return f"{verdicts.count(False):,} of {len(verdicts):,} lines are untrue or repeated"


def cigars(bench: Bench, refrain: Refrain) -> str:
    plants = (planted.pairs, planted.duplications, planted.small_families)
    strains = [bench.genomes["k12.fa"], bench.genomes["e536.fa"]]
    return true_lines(refrain, [strains, *([bench.planted(plant).target] for plant in plants)])


def chr20_cigars(bench: Bench, refrain: Refrain) -> str:
    return true_lines(refrain, [[bench.genomes["chr20.fa"]]])


def same_bytes(bench: Bench, refrain: Refrain) -> str:
    genome = bench.planted(planted.duplications).target
    shards = b"".join(refrain("find", genome, "--shard", f"{shard}/3", threads=1).read_bytes() for shard in (1, 2, 3))
    return "the same bytes" if shards == refrain("find", genome).read_bytes() else "DIFFERENT bytes"


def same_matches(ours: Iterable[Pair], theirs: set[Pair], peer: str) -> str:
    lines = [Pair(*line[:3]) for line in ours]
    missing, extra = len(theirs - set(lines)), len(lines) - len(theirs & set(lines))
    if missing or extra:
        return f"{missing:,} of the {len(theirs):,} matches of {peer} missing, and {extra:,} more"
    return f"the same {len(theirs):,} matches as {peer}"


def e_mem(bench: Bench, query: str) -> Iterable[Pair]:
    return read_mummer(bench.peer(f"e-mem -n -b -c -F -t {THREADS} -l 100 chr20.fa {query}", "chr20.fa", query))


def exact_between(bench: Bench, refrain: Refrain) -> str:
    theirs = set(e_mem(bench, "chrX.fa"))
    return same_matches(read_paf(refrain("exact", bench.genomes["chr20.fa"], bench.genomes["chrX.fa"])), theirs, "E-MEM")


def exact_within(bench: Bench, refrain: Refrain) -> str:
    # E-MEM gives each pair both ways round, and each stretch against itself.
    ordered = (pair for pair in e_mem(bench, "chr20.fa") if pair.query <= pair.target)
    theirs = {pair for pair in ordered if pair.query != pair.target or pair.strand == "-"}
    return same_matches(read_paf(refrain("exact", bench.genomes["chr20.fa"])), theirs, "E-MEM")


def unique(bench: Bench, refrain: Refrain) -> str:
    strains = ("k12.fa", "e536.fa")
    theirs = set(read_mummer(bench.peer(f"mummer -mum -n -b -c -F -l 20 {' '.join(strains)}", *strains)))
    paf = refrain("exact", *(bench.genomes[name] for name in strains), "-l", "20", "--unique")
    return same_matches(read_paf(paf), theirs, "`mummer -mum`")


def trf_bases(bench: Bench, refrain: Refrain) -> str:
    theirs = list(read_trf(bench.peer("trf chr20.fa 2 7 7 80 10 50 500 -h -ngs", "chr20.fa")))
    covered, confirmed = agreement(read_bed(refrain("tandem", bench.genomes["chr20.fa"], "--max-period", "500")), theirs)
    return f"{covered:.1f}% of TRF's bases; {confirmed:.1f}% of ours are among TRF's"


def planted_arrays(bench: Bench, refrain: Refrain) -> str:
    results = [
        scores.arrays_found(refrain("tandem", case.target), case.truth.spans, [kind[0] for kind in case.truth.classes])
        for case in bench.planted_sets(planted.arrays, 8)
    ]
    found, elsewhere = spread(percent(found) for found, _ in results), spread((bases for _, bases in results), 0)
    return f"{found}%, with {elsewhere} bases elsewhere"


def search(bench: Bench, refrain: Refrain) -> str:
    patterns, path = carriers.patterns_on_variants(bench), refrain.scratch / "patterns.fa"
    theirs = carriers.by_consensus(bench, patterns)
    write_fasta(path, patterns)
    table = refrain("search", bench.genomes["chr20_4M.fa"], "--vcf", bench.genomes["chr20.vcf.gz"], "--patterns", path)
    ours = carriers.reported(table, {haplotype for _, haplotype in theirs})
    wrong = {pattern for pattern, _ in (ours - theirs) + (theirs - ours)}
    return f"{len(patterns) - len(wrong)} have the same carriers as by `bcftools consensus` and a plain search"


def fly_mask(bench: Bench, refrain: Refrain) -> str:
    # The file is soft-masked by UCSC, and `mask` disregards case.
    genome = bench.genomes["chr2R_masked.fa"]
    covered, confirmed = agreement(read_bed(refrain("mask", genome, "-f", "bed")), read_lower_case(genome))
    return f"{covered:.1f}% of UCSC's mask; {confirmed:.1f}% of ours agrees"


def planted_mask(plant: Callable[[Dna], planted.Planted], bench: Bench, refrain: Refrain) -> str:
    masked, between = [], []
    for case in bench.planted_sets(plant, 3):
        ours = read_bed(refrain("mask", case.target, "-f", "bed"))
        repeats = case.truth.spans + scores.copies_of(case.truth.pairs)
        spacers = len(read_fasta(case.target)["planted"]) - base_count(repeats)
        masked.append(agreement(ours, case.truth.spans)[0])
        between.append(100 * (base_count(ours) - shared_base_count(ours, repeats)) / spacers)
    return f"{spread(masked)}% masked, with {spread(between, 2)}% of the DNA between"


ROWS = [
    Row("chr20", "find", "chr20", fastga_bases),
    Row("chr20-memory", "find", "chr20, `--memory 300M`", partial(fastga_bases, flags=("--memory", "300M"))),
    Row("chr20-sparse", "find", "chr20, `-K 4`", partial(fastga_bases, flags=("-K", "4"))),
    Row("closest", "find", "chr20, windows of 100 bp to which FastGA gives a partner of 90% or more", closest),
    Row("mouse", "find", "human against mouse, `sensitive`", lastz_bases),
    Row("pairs", "find", "planted pairs", planted_pairs),
    Row("young", "find", "400 young copies in a family of 20,000", young),
    Row("duplications", "find", "54 planted duplications with long indels", planted_duplications),
    Row("duplications-preset", "find", "the same, `duplications`", partial(planted_duplications, flags=DUPLICATIONS)),
    Row("duplications-chr20", "find", "chr20's known duplications, `duplications`", known_duplications),
    Row("families", "find", "families of 2 to 20 short records", small_families),
    Row("alleles", "find", "a gene against 200 alleles", partial(both_orders, planted.alleles)),
    Row("unit", "find", "a unit against its array of 40", partial(both_orders, planted.unit_and_array)),
    Row("best", "find", "chr20 against a second haplotype, `--best`", best),
    Row("at-rich", "find", "10 Mbp of random DNA at 80% AT", at_rich),
    Row("satellites", "find", "9.4 Mbp of satellites with periods 5, 171 and 2,000", satellites),
    Row("cigars", "find", "CIGARs of planted sets, and of k12 against e536", cigars),
    Row("cigars-chr20", "find", "CIGARs of chr20", chr20_cigars),
    Row("shards", "find", "planted duplications, whole and as three shards on one thread", same_bytes),
    Row("exact-between", "exact", "chr20 against chrX", exact_between),
    Row("exact-within", "exact", "chr20 against itself", exact_within),
    Row("unique", "exact", "k12 against e536, `--unique -l 20`", unique),
    Row("trf", "tandem", "chr20, `--max-period 500`", trf_bases),
    Row("arrays", "tandem", "planted arrays", planted_arrays),
    Row("carriers", "search", "200 patterns, 600 haplotypes", search),
    Row("mask-fly", "mask", "*Drosophila* chromosome arm 2R", fly_mask),
    Row("mask-family", "mask", "planted family", partial(planted_mask, planted.pairs)),
    Row("mask-arrays", "mask", "planted arrays", partial(planted_mask, planted.arrays)),
]
