"""Who carries a pattern, found by writing out every haplotype of the panel and reading it."""

import pickle
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random

from .bench import Bench, source_digest
from .dna import reverse_complement
from .formats import read_fasta, read_fields
from .genomes import whole_or_nothing
from .programs import require

PATTERN_LENGTH = 24
# Every occurrence holds a word of this length that starts at a multiple of the stride.
WORD = 12
STRIDE = PATTERN_LENGTH - WORD + 1

# Occurrences of each pattern in each haplotype.
Counts = Counter[tuple[str, str]]


def patterns_on_variants(bench: Bench) -> dict[str, str]:
    """Both alleles of 100 variants, with their flanks."""
    reference = read_fasta(bench.genomes["chr20_4M.fa"])["20"]
    variants = [fields[1:5] for fields in read_fields(bench.genomes["chr20.vcf.gz"]) if fields[4].isalpha()]
    patterns = {}
    for number, (position, _, ref, alt) in enumerate(Random(1).sample(variants, 100)):
        start, end = int(position) - 1, int(position) - 1 + len(ref)
        for name, allele in (("ref", ref), ("alt", alt)):
            spelt = reference[start - PATTERN_LENGTH // 2 : start] + allele + reference[end : end + PATTERN_LENGTH]
            patterns[f"{name}{number}"] = spelt[:PATTERN_LENGTH]
    return patterns


def occurrences(patterns: dict[str, str], haplotype: str) -> Iterator[str]:
    words: dict[str, list[tuple[str, str, int]]] = {}
    for name, pattern in patterns.items():
        for spelt in (pattern, reverse_complement(pattern)):
            for offset in range(STRIDE):
                words.setdefault(spelt[offset : offset + WORD], []).append((name, spelt, offset))
    for start in range(0, len(haplotype), STRIDE):
        for name, spelt, offset in words.get(haplotype[start : start + WORD], ()):
            if haplotype.startswith(spelt, start - offset):
                yield name


def bcftools(*arguments: str | Path) -> str:
    return subprocess.run(["bcftools", *arguments], check=True, capture_output=True, text=True).stdout


def by_consensus(bench: Bench, patterns: dict[str, str]) -> Counts:
    kept = bench.cache / "peers" / f"bcftools-{source_digest('carriers.py')}"
    if not kept.exists():
        require("bcftools")
        print("running bcftools consensus on every haplotype", file=sys.stderr)
        counts = Counts()
        with tempfile.TemporaryDirectory() as folder, whole_or_nothing(kept) as draft:
            panel, reference = Path(folder, "panel.bcf"), bench.genomes["chr20_4M.fa"]
            bcftools("view", "-Ob", "-o", panel, bench.genomes["chr20.vcf.gz"])
            bcftools("index", panel)
            for sample in bcftools("query", "-l", panel).split():
                for copy in "12":
                    fasta = bcftools("consensus", "-f", reference, "-s", sample, "-H", copy, panel)
                    haplotype = fasta.partition("\n")[2].replace("\n", "")
                    counts.update((name, f"{sample}#{copy}") for name in occurrences(patterns, haplotype))
            draft.write_bytes(pickle.dumps(counts))
    return Counts(pickle.loads(kept.read_bytes()))


def reported(table: Path, haplotypes: set[str]) -> Counts:
    counts = Counts()
    for fields in read_fields(table):
        pattern, carriers = fields[3], fields[9]
        if carriers != ".":
            counts.update((pattern, name) for name in (haplotypes if carriers == "*" else carriers.split(",")))
    return counts
