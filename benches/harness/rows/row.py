"""A row of the accuracy table, and the figures that many rows give."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from ..bench import Bench
from ..intervals import Span, base_count, shared_base_count
from ..programs import Refrain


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
