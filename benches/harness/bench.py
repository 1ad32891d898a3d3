"""The inputs that the rows of the accuracy table draw on."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from .dna import Dna
from .formats import write_fasta
from .genomes import Genomes, whole_or_nothing
from .planted import Planted
from .programs import Skipped, digest, run_peer


def source_digest(*patterns: str) -> str:
    """Names a cache after the code that fills it, so that an edit to that code starts a new one."""
    return digest(*(path.read_bytes() for pattern in patterns for path in sorted(Path(__file__).parent.glob(pattern))))


@dataclass(frozen=True)
class PlantedSet:
    target: Path
    query: Path
    library: Path
    # Without its sequences.
    truth: Planted


@dataclass(frozen=True)
class Bench:
    genomes: Genomes
    cache: Path
    most_seeds: int
    # The files of each flag `--known-NAME` that was given, by that name.
    known_files: dict[str, list[Path]]

    def known(self, name: str) -> list[Path]:
        if name not in self.known_files:
            raise Skipped(f"no --known-{name}")
        return self.known_files[name]

    def peer(self, command: str, *genomes: str) -> Path:
        return run_peer(self.cache / "peers", command, *(self.genomes[name] for name in genomes))

    def planted(self, plant: Callable[[Dna], Planted], seed: int = 1) -> PlantedSet:
        name = f"{plant.__name__}-{seed}"
        folder = self.cache / "planted" / source_digest("dna.py", "planted.py", "transposons.py") / name
        if not folder.exists():
            planted = plant(Dna(name))
            with whole_or_nothing(folder) as draft:
                draft.mkdir()
                write_fasta(draft / "target.fa", planted.records)
                write_fasta(draft / "query.fa", planted.query)
                write_fasta(draft / "library.fa", planted.library)
                (draft / "truth").write_bytes(pickle.dumps(replace(planted, records={}, query={}, library={})))
        truth = pickle.loads((folder / "truth").read_bytes())
        return PlantedSet(folder / "target.fa", folder / "query.fa", folder / "library.fa", truth)

    def planted_sets(self, plant: Callable[[Dna], Planted], seeds: int) -> list[PlantedSet]:
        return [self.planted(plant, seed + 1) for seed in range(min(seeds, self.most_seeds))]
