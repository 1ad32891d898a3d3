"""The rows of `exact`."""

from collections.abc import Iterable

from ..bench import Bench
from ..formats import Pair, read_mummer, read_paf
from ..programs import THREADS, Refrain
from .row import Row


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


ROWS = [
    Row("exact-between", "exact", "chr20 against chrX", exact_between),
    Row("exact-within", "exact", "chr20 against itself", exact_within),
    Row("unique", "exact", "k12 against e536, `--unique -l 20`", unique),
]
