#!/usr/bin/env python3
"""Times refrain beside the peers that are on PATH, and prints the table of docs/performance.md.

usage: benches/peers.py [--refrain BINARY] [--genomes FOLDER] [--library FILE] [--centromere FILE]... [COMMAND...]

The genomes come from Debian's example packages, through `apt-get download`, and are kept in the
folder. Run it with nothing else on the machine.
"""

import argparse
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness.dna import Dna
from harness.formats import read_fasta, write_fasta
from harness.genomes import CACHE, Genomes
from harness.programs import RELEASE_BUILD, THREADS, existing_file, find_binary

RUNS = 3
# A command whose first run takes longer than this is not repeated, so that the table takes minutes, not an hour.
OURS_SLOW_SECONDS, PEER_SLOW_SECONDS, NARROWER_SLOW_SECONDS = 15, 10, 2
GUIDE = "CCAGTCTGGGCGACAGAGCA"
SASSY = f"sassy search -j{THREADS} -k 3 -a dna"
NOT_GENOMES = ("patterns.fa", "guides.fa", "library.fa")
HAPLOTYPES, HAPLOTYPES_TIMED = 600, 2
TWO_HAPLOTYPES = "chr20.fa chr20_haplotype.fa"


@dataclass(frozen=True)
class Case:
    work: str
    ours: str
    peer: str = ""
    theirs: str = ""
    # The peer does only one part in this many of the work.
    scale: float = 1

    @property
    def command(self) -> str:
        return self.ours.split()[0]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


CASES = [
    Case("chr20", "find chr20.fa", "FastGA", f"FastGA -T{THREADS} -pafx chr20.fa"),
    Case("chr20, `-K 4`", "find chr20.fa -K 4", "FastGA", f"FastGA -T{THREADS} -pafx chr20.fa"),
    Case("chr20, `duplications`", "find chr20.fa --preset duplications", "FastGA", f"FastGA -T{THREADS} -pafx chr20.fa"),
    Case("chr20, a second haplotype", f"find {TWO_HAPLOTYPES}", "FastGA", f"FastGA -T{THREADS} -pafx {TWO_HAPLOTYPES}"),
    Case("the same, `--best`", f"find {TWO_HAPLOTYPES} --best", "FastGA", f"FastGA -T{THREADS} -pafx {TWO_HAPLOTYPES}"),
    Case("pfal", "find pfal_upper.fa", "FastGA", f"FastGA -T{THREADS} -pafx pfal_upper.fa"),
    Case("k12, dh1", "find k12.fa dh1.fa", "minimap2", f"minimap2 -t{THREADS} -c k12.fa dh1.fa"),
    Case(
        "human, mouse, `sensitive`",
        "find human_locus.fa mouse_locus.fa --preset sensitive",
        "lastz",
        "lastz human_locus.fa mouse_locus.fa",
    ),
    *(
        Case(
            f"chr20, chrX, `-l {length}`",
            f"exact chr20.fa chrX.fa -l {length}",
            "copmem2",
            f"copmem2 -mf -t {THREADS} -b -l {length} -o peer.out chr20.fa chrX.fa",
        )
        for length in (50, 100, 300)
    ),
    Case("chr20, `--guaranteed -l 1000 --min-identity 98`", "find chr20.fa --guaranteed -l 1000 --min-identity 98"),
    Case("chr20", "tandem chr20.fa", "FasTAN", f"FasTAN -T{THREADS} chr20.fa peer.1aln"),
    Case("pfal", "tandem pfal_upper.fa", "FasTAN", f"FasTAN -T{THREADS} pfal_upper.fa peer.1aln"),
    Case("chr20, `perfect`", "tandem chr20.fa --model perfect"),
    Case("chr20, `columns -k 2 --max-period 500`", "tandem chr20.fa --model columns -k 2 --max-period 500"),
    Case(
        "200 patterns, 600 haplotypes",
        "search chr20_4M.fa --vcf chr20.vcf.gz --patterns patterns.fa",
        "bcftools seqkit",
        "for copy in 1 2; do bcftools consensus -f chr20_4M.fa -s $(bcftools query -l panel.bcf | head -1) -H $copy panel.bcf"
        f" | seqkit locate -j {THREADS} -F -f patterns.fa; done",
        HAPLOTYPES / HAPLOTYPES_TIMED,
    ),
    # Sassy's -k counts indels too, so it does more than we do.
    Case("a 20-mer in chr20, `-k 3`", f"search chr20.fa -p {GUIDE} -k 3", "sassy", f"{SASSY} -p {GUIDE} chr20.fa"),
    Case("100 of them", "search chr20.fa --patterns guides.fa -k 3", "sassy", f"{SASSY} -f guides.fa chr20.fa"),
    Case("the same, `-k 4 --pam NGG`", "search chr20.fa --patterns guides.fa -k 4 --pam NGG"),
    Case("k12, e536", "dotplot k12.fa e536.fa", "moddotplot", "moddotplot static -f k12.fa e536.fa --compare-only -o plots"),
    Case("chr20", "dotplot chr20.fa", "moddotplot", "moddotplot static -f chr20.fa -o plots"),
    Case(
        "chr2R",
        "families chr2R.fa",
        "RepeatScout",
        "build_lmer_table -sequence chr2R.fa -freq words && RepeatScout -sequence chr2R.fa -freq words -output peer.out",
    ),
    Case("chr20", "families chr20.fa"),
    # This is only the search that RepeatMasker starts from, so it does less than we do.
    Case(
        "3 Mbp of chr20",
        "annotate chr20_3M.fa --library library.fa",
        "blastn",
        "makeblastdb -dbtype nucl -in library.fa && blastn -task blastn -query chr20_3M.fa -db library.fa"
        f" -evalue 1e-3 -max_target_seqs 2000 -outfmt 6 -num_threads {THREADS}",
    ),
    Case("chr20", "annotate chr20.fa --library library.fa"),
    Case("chr20", "mask chr20.fa"),
]


def all_cases(centromeres: dict[str, Path]) -> list[Case]:
    cases = CASES + [
        Case(f"centromere `{path.name}`", f"dotplot {name}", "moddotplot", f"moddotplot static -f {name} -o plots")
        for name, path in centromeres.items()
    ]
    commands = [case.command for case in CASES]
    return sorted(cases, key=lambda case: commands.index(case.command))


def input_files(command: str) -> list[str]:
    return [word for word in command.split() if word.endswith((".fa", ".vcf.gz")) and word not in NOT_GENOMES]


def lay_out(genomes: Genomes, given: dict[str, Path], cases: list[Case], refrain: Path) -> None:
    """Fills the current folder, since some peers write their index beside their input."""
    names = {name for case in cases for name in input_files(case.ours)}
    for name in names - given.keys():
        shutil.copy(genomes[name], name)
    for name, path in given.items():
        write_fasta(Path(name), read_fasta(path))
    if "library.fa" not in given and any("library.fa" in case.ours for case in cases):
        subprocess.run([refrain, "families", genomes["chr20.fa"], "-q", "-o", "library.fa"], check=True)
    dna = Dna("guides")
    write_fasta(Path("guides.fa"), {f"g{number}": dna.bases(len(GUIDE), gc=0.5) for number in range(100)})
    if "chr20.vcf.gz" in names:
        start = read_fasta(genomes["chr20_4M.fa"])["20"]
        places = random.Random(1).sample(range(1_000_000, 4_000_000), 200)
        write_fasta(Path("patterns.fa"), {f"p{place}": start[place : place + 24] for place in places})
        if shutil.which("bcftools"):
            measure("bcftools view -Ob -o panel.bcf chr20.vcf.gz && bcftools index panel.bcf")


def measure(command: str) -> Cost:
    # Replacing a large file takes time of its own.
    for old in ("out", "peer.out", "peer.1aln"):
        Path(old).unlink(missing_ok=True)
    with open("out", "wb") as out, open("log", "wb") as log:
        started = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, shell=True, stdout=out, stderr=log).pid, 0)
        seconds = time.perf_counter() - started
    # FasTAN may abort as it frees its memory, when its output is written.
    if status != 0 and not (command.startswith("FasTAN") and Path("peer.1aln").exists()):
        sys.exit(f"{command} failed:\n{Path('log').read_text(errors='replace')[-1000:]}")
    return Cost(seconds, usage.ru_maxrss * 1024 / 1e6)


def median(command: str, slow_seconds: float = OURS_SLOW_SECONDS) -> Cost:
    costs = [measure(command)]
    if costs[0].seconds <= slow_seconds:
        costs += [measure(command) for _ in range(RUNS - 1)]
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 20 else f"{number:.1f}" if number >= 2 else f"{number:.2f}"


def narrower_level() -> str:
    """The instruction set below the widest that the processor has."""
    return "avx2" if "avx512_vbmi2" in Path("/proc/cpuinfo").read_text() else "portable"


def row(case: Case, refrain: Path, peers: dict[str, Cost]) -> str:
    command = f"{refrain} {case.ours} -q -t {THREADS}"
    ours = median(command)
    narrower = median(f"REFRAIN_SIMD={narrower_level()} {command}", NARROWER_SLOW_SECONDS)
    # A shard of next to nothing still reads the whole file.
    inputs = [name for name in input_files(case.ours) if name.endswith(".fa")]
    reading = sum(median(f"{refrain} search {name} -p {GUIDE} --shard 1/1000000").seconds for name in inputs)

    missing = [program for program in case.peer.split() if not shutil.which(program)]
    peer = ["", "", "", ""]
    if missing:
        print(f"skipped {' and '.join(missing)}: not on PATH", file=sys.stderr)
    elif case.peer:
        if case.theirs not in peers:
            peers[case.theirs] = median(case.theirs, PEER_SLOW_SECONDS)
        seconds, megabytes = peers[case.theirs].seconds * case.scale, peers[case.theirs].megabytes
        peer = [case.peer.replace(" ", " and "), figure(seconds), f"{megabytes:.0f}", f"{figure(seconds / ours.seconds)}×"]
    cells = [f"`{case.command}`", case.work, figure(ours.seconds), f"{ours.megabytes:.0f}", *peer]
    return "| " + " | ".join([*cells, figure(reading), figure(narrower.seconds)]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description="Times refrain beside the peers that are on PATH.")
    parser.add_argument("--refrain", default=str(RELEASE_BUILD))
    parser.add_argument("--genomes", type=Path, default=CACHE / "genomes")
    parser.add_argument("--library", type=existing_file, help="for annotate; default: what families builds from chr20")
    parser.add_argument("--centromere", type=existing_file, action="append", default=[], help="for dotplot; can be repeated")
    parser.add_argument("commands", nargs="*", help="only the rows of these commands")
    arguments = parser.parse_args()
    refrain, genomes = find_binary(arguments.refrain), Genomes(arguments.genomes)
    centromeres = {f"centromere_{number}.fa": path for number, path in enumerate(arguments.centromere)}
    given = centromeres | ({"library.fa": arguments.library} if arguments.library else {})
    cases = [case for case in all_cases(centromeres) if not arguments.commands or case.command in arguments.commands]

    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        # A command's peak memory reads no lower than that of this process, so genomes are read in another.
        with ProcessPoolExecutor(1) as other:
            other.submit(lay_out, genomes, given, cases, refrain).result()
        print(f"| command | work | s | MB | peer | its s | its MB | ratio | s to read | s, `{narrower_level()}` |")
        print("|---|---|--:|--:|---|--:|--:|--:|--:|--:|")
        peers: dict[str, Cost] = {}
        for case in cases:
            print(row(case, refrain, peers), flush=True)


if __name__ == "__main__":
    main()
