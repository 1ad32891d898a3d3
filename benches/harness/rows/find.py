"""The rows of `find`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from .. import planted, scores
from ..bench import Bench
from ..dna import Dna
from ..formats import Pair, read_bed, read_bedpe, read_fasta, read_paf
from ..intervals import base_count
from ..programs import THREADS, Refrain
from .row import Row, agreement, line_count, percent, spread

FASTGA = f"FastGA -T{THREADS} -pafx chr20.fa"
DUPLICATIONS = ("--preset", "duplications")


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
    bedpe, bed = bench.known("duplications")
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
    Row("small-families", "find", "families of 2 to 20 short records", small_families),
    Row("alleles", "find", "a gene against 200 alleles", partial(both_orders, planted.alleles)),
    Row("unit", "find", "a unit against its array of 40", partial(both_orders, planted.unit_and_array)),
    Row("best", "find", "chr20 against a second haplotype, `--best`", best),
    Row("at-rich", "find", "10 Mbp of random DNA at 80% AT", at_rich),
    Row("satellites", "find", "9.4 Mbp of satellites with periods 5, 171 and 2,000", satellites),
    Row("cigars", "find", "CIGARs of planted sets, and of k12 against e536", cigars),
    Row("cigars-chr20", "find", "CIGARs of chr20", chr20_cigars),
    Row("shards", "find", "planted duplications, whole and as three shards on one thread", same_bytes),
]
