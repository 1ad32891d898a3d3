"""Stretches of records, and the bases that they cover."""

from collections.abc import Iterable
from typing import NamedTuple


class Span(NamedTuple):
    """From 0, half-open."""

    record: str
    start: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.start

    def overlap(self, other: "Span") -> int:
        shared = min(self.end, other.end) - max(self.start, other.start)
        return max(shared, 0) if self.record == other.record else 0

    def share_in(self, spans: Iterable["Span"]) -> float:
        return sum(map(self.overlap, merged(spans))) / self.length


def merged(spans: Iterable[Span]) -> list[Span]:
    union: list[Span] = []
    for span in sorted(spans):
        if not union or union[-1].record != span.record or union[-1].end < span.start:
            union.append(span)
        elif union[-1].end < span.end:
            union[-1] = union[-1]._replace(end=span.end)
    return union


def base_count(spans: Iterable[Span]) -> int:
    return sum(span.length for span in merged(spans))


def shared_base_count(some: list[Span], others: list[Span]) -> int:
    return base_count(some) + base_count(others) - base_count(some + others)


class SpanIndex:
    """Finds which spans of a list a stretch overlaps."""

    BIN = 4096

    def __init__(self, spans: Iterable[Span]) -> None:
        self.spans = list(spans)
        self.bins: dict[tuple[str, int], list[int]] = {}
        for number, span in enumerate(self.spans):
            for key in self._keys(span):
                self.bins.setdefault(key, []).append(number)

    def overlapping(self, span: Span) -> set[int]:
        near = (number for key in self._keys(span) for number in self.bins.get(key, ()))
        return {number for number in near if self.spans[number].overlap(span)}

    def _keys(self, span: Span) -> list[tuple[str, int]]:
        return [(span.record, number) for number in range(span.start // self.BIN, span.end // self.BIN + 1)]
