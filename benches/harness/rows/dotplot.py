"""The rows of `dotplot`."""

from collections.abc import Iterator
from pathlib import Path

from .. import planted, scores
from ..bench import Bench
from ..formats import read_bedpe, read_fields, to_span
from ..programs import Refrain
from .row import Row, agreement, percent, spread

# A shorter duplication is a small part of a pixel in a whole chromosome.
LONG_DUPLICATION = 10_000


def tile_errors(tiles: Path, truth: planted.Planted) -> Iterator[float]:
    """In points of identity, for the tiles of two different bins that each lie within a domain of one array."""
    for fields in read_fields(tiles):
        one, other = to_span(*fields[:3]), to_span(*fields[3:6])
        rates = [
            rate for side in (one, other) for domain, rate in zip(truth.spans, truth.rates) if domain.overlap(side) == side.length
        ]
        if one != other and one.record == other.record and len(rates) == 2:
            yield abs(float(fields[7]) - 100 * planted.expected_identity(*rates))


def domains(bench: Bench, refrain: Refrain) -> str:
    errors, tiled = [], []
    for case in bench.planted_sets(planted.domains, 3):
        tiles = refrain("dotplot", case.target, "--identity", "-")
        errors.append(list(tile_errors(tiles, case.truth)))
        tiled.append(agreement(scores.copies_of(read_bedpe(tiles)), case.truth.spans)[0])
    close = spread(percent(error <= 0.5 for error in some) for some in errors)
    count, worst = sum(map(len, errors)), max(map(max, errors))
    return f"{spread(tiled)}% tiled; {close}% of the tiles within 0.5 points, the worst of {count:,} at {worst:.1f}"


def known_duplications(bench: Bench, refrain: Refrain) -> str:
    bedpe, _ = bench.known("duplications")
    known = [pair for pair in read_bedpe(bedpe) if max(pair.query.length, pair.target.length) > LONG_DUPLICATION]
    lines = read_bedpe(refrain("dotplot", bench.genomes["chr20.fa"], "--segments", "-"))
    return f"{sum(pair.found for pair in scores.recoveries(lines, known))} of {len(known)} drawn"


ROWS = [
    Row("tiles", "dotplot", "planted arrays with domains of 85 to 99.9% identity", domains),
    Row("dotplot-chr20", "dotplot", "chr20's known duplications of over 10 kbp", known_duplications),
]
