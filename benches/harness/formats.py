"""Readers of FASTA, PAF, BED, BEDPE and MUMmer's layout."""

import gzip
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

from .intervals import Span

LINE_WIDTH = 80
UNKNOWN_CLASS = "Unknown"
TANDEM_CLASSES = ("Simple_repeat", "Low_complexity", "Satellite")


class Pair(NamedTuple):
    """Two copies of a repeat. Only an alignment has the last three fields."""

    query: Span
    target: Span
    strand: str
    matches: int = 0
    columns: int = 0
    cigar: str = ""


class Piece(NamedTuple):
    """A line of an annotation."""

    span: Span
    family: str
    # Without its subclass.
    repeat_class: str


def open_text(path: Path) -> TextIO:
    return gzip.open(path, "rt") if path.suffix == ".gz" else path.open()


def read_fasta(path: Path, keep_case: bool = False) -> dict[str, str]:
    records = {}
    with open_text(path) as text:
        texts = f"\n{text.read()}".split("\n>")[1:]
    for record in texts:
        header, _, lines = record.partition("\n")
        records[header.split()[0]] = (lines if keep_case else lines.upper()).replace("\n", "")
    return records


def write_fasta(path: Path, records: dict[str, str]) -> None:
    with path.open("w") as out:
        for name, bases in records.items():
            out.write(f">{name}\n")
            out.writelines(f"{bases[start : start + LINE_WIDTH]}\n" for start in range(0, len(bases), LINE_WIDTH))


def read_lower_case(path: Path) -> list[Span]:
    records = read_fasta(path, keep_case=True).items()
    return [Span(name, *run.span()) for name, bases in records for run in re.finditer("[a-z]+", bases)]


def read_fields(path: Path) -> Iterator[list[str]]:
    with open_text(path) as lines:
        yield from (fields for line in lines if not line.startswith("#") and (fields := line.split()))


def to_span(record: str, start: str, end: str) -> Span:
    return Span(record, int(start), int(end))


def read_bed(path: Path) -> list[Span]:
    return [to_span(*fields[:3]) for fields in read_fields(path)]


def without_subclass(repeat_class: str) -> str:
    """RepeatMasker marks a doubtful class with a question mark."""
    return re.split("[/?]", repeat_class)[0] or UNKNOWN_CLASS


def read_transposons(path: Path) -> list[Piece]:
    """BED with the family in column 4, and the class in column 7 if there is one."""
    pieces = (Piece(to_span(*fields[:3]), fields[3], without_subclass("".join(fields[6:7]))) for fields in read_fields(path))
    return [piece for piece in pieces if piece.repeat_class not in TANDEM_CLASSES]


def read_bedpe(path: Path) -> list[Pair]:
    return [
        Pair(to_span(*fields[:3]), to_span(*fields[3:6]), "+" if fields[8] == fields[9] else "-")
        for fields in read_fields(path)
    ]


def read_paf(path: Path) -> Iterator[Pair]:
    for fields in read_fields(path):
        query, target = to_span(fields[0], *fields[2:4]), to_span(fields[5], *fields[7:9])
        cigar = "".join(tag[5:] for tag in fields[12:] if tag.startswith("cg:Z:"))
        yield Pair(query, target, fields[4], int(fields[9]), int(fields[10]), cigar)


def read_mummer(path: Path) -> Iterator[Pair]:
    """The layout of `-b -c -F`."""
    record, strand = "", "+"
    for fields in read_fields(path):
        if fields[0] == ">":
            record, strand = fields[1], "-" if "Reverse" in fields[2:] else "+"
            continue
        in_target, in_query, length = map(int, fields[1:4])
        start = in_query - (1 if strand == "+" else length)
        yield Pair(Span(record, start, start + length), Span(fields[0], in_target - 1, in_target - 1 + length), strand)


def read_trf(path: Path) -> Iterator[Span]:
    """The layout of `-ngs`."""
    record = ""
    for fields in read_fields(path):
        if fields[0].startswith("@"):
            record = fields[0][1:]
        else:
            yield Span(record, int(fields[0]) - 1, int(fields[1]))
