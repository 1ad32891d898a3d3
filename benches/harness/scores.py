"""What it means for a result to agree with a truth or a peer."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from .dna import reverse_complement
from .formats import Pair, read_fields, to_span
from .intervals import Span, SpanIndex

WINDOW = 100
# A gap of over 30 bases is one event, and says nothing of how close two copies are.
LONG_GAP = re.compile(r"(?<!\d)(3[1-9]|[4-9]\d|\d{3,})[ID]")
CIGAR_RUN = re.compile(r"(\d+)(\D)")


class Recovery(NamedTuple):
    """How a known pair was reported."""

    # Lines between its two copies cover half of each.
    found: bool
    # One line covers 80% of each.
    whole: bool
    lines: int


def swapped(pair: Pair) -> Pair:
    return pair._replace(query=pair.target, target=pair.query)


def recoveries(lines: Iterable[Pair], known: list[Pair]) -> list[Recovery]:
    index = SpanIndex(pair.query for pair in known)
    joining: list[list[Pair]] = [[] for _ in known]
    for line in lines:
        for way in {line, swapped(line)}:
            for number in index.overlapping(way.query):
                if way.strand == known[number].strand and way.target.overlap(known[number].target):
                    joining[number].append(way)

    def covers(some: list[Pair], pair: Pair, share: float) -> bool:
        in_query = pair.query.share_in(line.query for line in some)
        return min(in_query, pair.target.share_in(line.target for line in some)) >= share

    return [
        Recovery(covers(some, pair, 0.5), any(covers([line], pair, 0.8) for line in some), len(some))
        for pair, some in zip(known, joining)
    ]


def joined_in_family(lines: Iterable[Pair], copies: list[Span]) -> tuple[list[bool], int]:
    """Whether lines within the family cover half of each copy; and how many such lines there are."""
    index, count = SpanIndex(copies), 0
    covering: list[list[Span]] = [[] for _ in copies]
    for line in lines:
        sides = [(span, index.overlapping(span)) for span in (line.query, line.target)]
        if all(numbers for _, numbers in sides):
            count += 1
            for span, numbers in sides:
                for number in numbers:
                    covering[number].append(span)
    return [copy.share_in(spans) >= 0.5 for copy, spans in zip(copies, covering)], count


def arrays_found(bed: Path, arrays: list[Span], periods: list[int]) -> tuple[list[bool], int]:
    """Whether one line covers 80% of each array, with its period to 5%; and the bases of lines that touch none."""
    index, found, elsewhere = SpanIndex(arrays), [False] * len(arrays), 0
    for fields in read_fields(bed):
        span, period = to_span(*fields[:3]), float(fields[3])
        touched = index.overlapping(span)
        elsewhere += 0 if touched else span.length
        for number in touched:
            found[number] |= arrays[number].share_in([span]) >= 0.8 and abs(period / periods[number] - 1) <= 0.05
    return found, elsewhere


def copies_of(lines: Iterable[Pair]) -> list[Span]:
    """Some peers also align each record with itself, which is no repeat."""
    return [span for line in lines if line.query != line.target for span in (line.query, line.target)]


def closest_partners(lines: Iterable[Pair], least: float) -> dict[tuple[str, int], float]:
    """For each window, the highest identity of a line that spans it and whose copies lie apart, from `least` up."""
    closest: dict[tuple[str, int], float] = {}
    for line in lines:
        if line.query.overlap(line.target):
            continue
        identity = line.matches / (line.columns - sum(map(int, LONG_GAP.findall(line.cigar))))
        for span in (line.query, line.target) if identity >= least else ():
            for window in range(-(-span.start // WINDOW), span.end // WINDOW):
                closest[span.record, window] = max(identity, closest.get((span.record, window), 0))
    return closest


def cigar_is_true(line: Pair, targets: dict[str, str], queries: dict[str, str]) -> bool:
    target = targets[line.target.record][line.target.start : line.target.end]
    query = queries[line.query.record][line.query.start : line.query.end]
    if line.strand == "-":
        query = reverse_complement(query)
    # An unknown base matches nothing, not even itself.
    target = re.sub("[^ACGT]", "?", target)
    in_target = in_query = matches = columns = 0
    for digits, operation in CIGAR_RUN.findall(line.cigar):
        length = int(digits)
        one, other = target[in_target : in_target + length], query[in_query : in_query + length]
        if operation not in "=XID" or (operation == "=" and one != other):
            return False
        if operation == "X" and any(map(str.__eq__, one, other)):
            return False
        in_target += 0 if operation == "I" else length
        in_query += 0 if operation == "D" else length
        matches += length if operation == "=" else 0
        columns += length
    ends_agree = in_target == len(target) == line.target.length and in_query == len(query) == line.query.length
    return ends_agree and (matches, columns) == (line.matches, line.columns)


def true_lines(lines: Iterable[Pair], targets: dict[str, str], queries: dict[str, str]) -> Iterator[bool]:
    """Whether each line replays on the sequences, is new, and is no stretch against itself."""
    seen: set[tuple[Span, Span, str]] = set()
    for line in lines:
        is_trivial = targets is queries and line.strand == "+" and line.query == line.target
        yield line[:3] not in seen and not is_trivial and cigar_is_true(line, targets, queries)
        seen.add(line[:3])
        if targets is queries:
            seen.add(swapped(line)[:3])
