"""The table of `find`'s recall by identity, length and the size of the input."""

import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

from . import planted, scores
from .bench import Bench
from .dna import Dna
from .formats import read_paf
from .planted import PAIR_DIVERGENCES, PAIR_LENGTHS
from .programs import Refrain, Unsupported
from .rows.row import percent

PLANTED_MBP = 20
PADDING_RECORD_MBP = 100
HEADER = ["Mbp", "flags", "length", *(f"{100 - divergence}%" for divergence in PAIR_DIVERGENCES), "all"]

# Whether each pair was found, with its length and divergence.
Verdicts = list[tuple[bool, int, int]]


def padded(genome: Path, megabases: int, scratch: Path) -> Path:
    """The planted set, followed by records of random DNA up to this size."""
    path, dna = scratch / f"padded-{megabases}.fa", Dna("padding")
    shutil.copy(genome, path)
    with path.open("a") as out:
        for megabase in range(megabases - PLANTED_MBP):
            if megabase % PADDING_RECORD_MBP == 0:
                out.write(f">padding_{megabase}\n")
            out.write(f"{dna.bases(1_000_000)}\n")
    return path


def verdicts(refrain: Refrain, genome: Path, flags: str, truth: planted.Planted) -> Verdicts:
    try:
        pairs = scores.recoveries(read_paf(refrain("find", genome, *shlex.split(flags))), truth.pairs)
    except Unsupported:
        return []
    return [(pair.found, *kind) for pair, kind in zip(pairs, truth.classes)]


def cell(builds: list[Verdicts], lengths: tuple[int, ...], divergences: tuple[int, ...]) -> str:
    chosen = [
        [found for found, length, divergence in build if length in lengths and divergence in divergences]
        for build in builds
    ]
    return " / ".join(f"{percent(found):.1f}" if found else "–" for found in chosen)


def rows(bench: Bench, builds: list[Refrain], sizes: list[int], flag_sets: list[str]) -> Iterator[list[str]]:
    case = bench.planted(planted.pairs)
    columns = [*((divergence,) for divergence in PAIR_DIVERGENCES), PAIR_DIVERGENCES]
    for megabases in sorted({PLANTED_MBP, *sizes}):
        genome = padded(case.target, megabases, builds[0].scratch)
        for flags in ["", *flag_sets]:
            results = [verdicts(refrain, genome, flags, case.truth) for refrain in builds]
            for lengths in [*((length,) for length in PAIR_LENGTHS), PAIR_LENGTHS]:
                labels = [f"{megabases:,}", flags and f"`{flags}`", f"{lengths[0]:,}" if len(lengths) == 1 else "all"]
                yield labels + [cell(results, lengths, divergences) for divergences in columns]
        genome.unlink()
