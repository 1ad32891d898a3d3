"""How well a library of consensus sequences matches a curated one, after Flynn and others (2020)."""

import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from .formats import UNKNOWN_CLASS, Pair, read_fasta, without_subclass, write_fasta
from .intervals import Span, base_count
from .programs import THREADS, require


class LibraryScore(NamedTuple):
    entries: int
    # Curated families such that one entry and the family cover 95% of each other, under 5% apart.
    perfect: int
    # Curated families of which entries cover 80%, under 20% apart.
    present: int
    # The perfect ones whose entry has a class, and those of them where it is the curated class.
    classed: int
    rightly_classed: int


def alignments(entries: dict[str, str], curated: dict[str, str]) -> list[Pair]:
    """By blastn, so that refrain is not its own judge. Gaps are left out of the columns."""
    require("makeblastdb", "blastn")
    command = (
        "makeblastdb -dbtype nucl -in curated.fa -logfile log && blastn -task blastn -query entries.fa -db curated.fa"
        f" -dust no -evalue 1e-8 -num_threads {THREADS} -outfmt '6 qseqid sseqid qstart qend sstart send nident mismatch'"
    )
    with tempfile.TemporaryDirectory() as folder:
        write_fasta(Path(folder, "entries.fa"), entries)
        write_fasta(Path(folder, "curated.fa"), curated)
        table = subprocess.run(command, shell=True, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
    pairs = []
    for entry, family, *numbers in map(str.split, table.splitlines()):
        first, last, one_end, other_end, matches, mismatches = map(int, numbers)
        target = Span(family, min(one_end, other_end) - 1, max(one_end, other_end))
        strand = "+" if one_end < other_end else "-"
        pairs.append(Pair(Span(entry, first - 1, last), target, strand, matches, matches + mismatches))
    return pairs


def class_of(header: str) -> str:
    return without_subclass(header.partition("#")[2])


def score_library(ours: Path, theirs: Path) -> LibraryScore:
    entries, curated = read_fasta(ours), read_fasta(theirs)
    related: dict[str, list[Span]] = {}
    close: dict[tuple[str, str], list[Pair]] = {}
    for pair in alignments(entries, curated):
        if pair.matches > 0.8 * pair.columns:
            related.setdefault(pair.target.record, []).append(pair.target)
        if pair.matches > 0.95 * pair.columns:
            close.setdefault((pair.query.record, pair.target.record), []).append(pair)
    perfect: dict[str, str] = {}
    for (entry, family), pairs in close.items():
        of_entry = base_count(pair.query for pair in pairs) / len(entries[entry])
        of_family = base_count(pair.target for pair in pairs) / len(curated[family])
        # An entry counts once, or a single Alu would be perfect for dozens of subfamilies.
        if min(of_entry, of_family) >= 0.95 and entry not in perfect.values():
            perfect.setdefault(family, entry)
    present = sum(base_count(spans) >= 0.8 * len(curated[family]) for family, spans in related.items())
    verdicts = [class_of(entry) == class_of(family) for family, entry in perfect.items() if class_of(entry) != UNKNOWN_CLASS]
    return LibraryScore(len(entries), len(perfect), present, len(verdicts), sum(verdicts))
