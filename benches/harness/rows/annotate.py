"""The rows of `annotate`. Tandem repeats are left out, on both sides."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..bench import Bench
from ..formats import UNKNOWN_CLASS, Piece, read_fasta, read_transposons, write_fasta
from ..intervals import Span, base_count, shared_base_count
from ..programs import Refrain
from ..transposons import transposons
from .row import Row, agreement, spread


class Annotated(NamedTuple):
    """A genome, the true library of its transposons, and their copies."""

    genome: Path
    library: Path
    pieces: list[Piece]


def planted_sets(bench: Bench) -> list[Annotated]:
    return [Annotated(case.target, case.library, case.truth.pieces) for case in bench.planted_sets(transposons, 3)]


def human(bench: Bench) -> list[Annotated]:
    library, bed = bench.known("human")
    return [Annotated(bench.genomes["chr20_3M.fa"], library, read_transposons(bed))]


def fly(bench: Bench) -> list[Annotated]:
    library, bed = bench.known("fly")
    return [Annotated(bench.genomes["chr2R.fa"], library, read_transposons(bed))]


def yeast(bench: Bench) -> list[Annotated]:
    genome, library, bed = bench.known("yeast")
    return [Annotated(genome, library, read_transposons(bed))]


def annotation(refrain: Refrain, genome: Path, library: Path) -> list[Piece]:
    return read_transposons(refrain("annotate", genome, "--library", library, "--no-tandem"))


def spans_of(pieces: list[Piece]) -> list[Span]:
    return [piece.span for piece in pieces]


def found_and_confirmed(results: list[list[Piece]], cases: list[Annotated]) -> str:
    found, confirmed = zip(*(agreement(spans_of(ours), spans_of(case.pieces)) for ours, case in zip(results, cases)))
    return f"{spread(found)}% of the bases found, {spread(confirmed)}% confirmed"


def labelled_alike(ours: list[Piece], theirs: list[Piece], label: Callable[[Piece], str]) -> float:
    """The percentage of the bases in both that have one label in both."""
    # With a record for each label, only spans that share it overlap.
    apart = [[piece.span._replace(record=f"{piece.span.record} {label(piece)}") for piece in side] for side in (ours, theirs)]
    return 100 * shared_base_count(*apart) / max(1, shared_base_count(spans_of(ours), spans_of(theirs)))


def with_true_library(load: Callable[[Bench], list[Annotated]], bench: Bench, refrain: Refrain) -> str:
    cases = load(bench)
    results = [annotation(refrain, case.genome, case.library) for case in cases]

    def alike(label: Callable[[Piece], str]) -> str:
        return spread(labelled_alike(ours, case.pieces, label) for ours, case in zip(results, cases))

    has_classes = any(piece.repeat_class != UNKNOWN_CLASS for piece in results[0])
    same_class = f"{alike(lambda piece: piece.repeat_class)}% in the same class, " if has_classes else ""
    return f"{found_and_confirmed(results, cases)}; {same_class}{alike(lambda piece: piece.family)}% in the same family"


def backwards(bench: Bench, refrain: Refrain) -> str:
    """Read backwards, a genome keeps its composition and simple repeats, and has no transposon."""
    (case,), genome = human(bench), refrain.scratch / "backwards.fa"
    write_fasta(genome, {name: bases[::-1] for name, bases in read_fasta(case.genome).items()})
    return f"{base_count(spans_of(annotation(refrain, genome, case.library))):,} bases called a transposon"


ROWS = [
    Row("annotate-planted", "annotate", "24 planted families, with their ancestors", partial(with_true_library, planted_sets)),
    Row("annotate-human", "annotate", "3 Mbp of chr20, with its curated library", partial(with_true_library, human)),
    Row("annotate-backwards", "annotate", "the same, reversed and not complemented", backwards),
    Row("annotate-fly", "annotate", "*Drosophila* 2R, with its curated library", partial(with_true_library, fly)),
    Row("annotate-yeast", "annotate", "yeast, with its curated library", partial(with_true_library, yeast)),
]
