"""Random DNA, and copies of it that have diverged."""

from math import log, pow
from random import Random

COMPLEMENTS = str.maketrans("ACGT", "TGCA")

# Two substitutions in three are transitions.
SUBSTITUTES = {"A": "GGGGCT", "C": "TTTTAG", "G": "AAAACT", "T": "CCCCAG"}
INDEL_SHARE = 0.1
HUMAN_GC = 0.41


def reverse_complement(bases: str) -> str:
    return bases[::-1].translate(COMPLEMENTS)


class Dna(Random):
    """A seeded source of sequences."""

    def bases(self, length: int, gc: float = HUMAN_GC) -> str:
        strong = round(128 * gc)
        letters = b"CG" * strong + b"AT" * (128 - strong)
        return self.randbytes(length).translate(letters).decode()

    def motif(self, period: int) -> str:
        """One that is no repeat of a shorter one."""
        motif = self.bases(period)
        return self.motif(period) if motif in (motif + motif)[1:-1] else motif

    def either_strand(self, bases: str) -> tuple[str, str]:
        return (bases, "+") if self.random() < 0.5 else (reverse_complement(bases), "-")

    def diverged(self, bases: str, percent: float) -> str:
        """A copy with a substitution or a short indel at `percent` of its bases."""
        parts: list[str] = []
        done = 0
        while percent and (site := done + self._failures(percent / 100)) < len(bases):
            parts.append(bases[done:site])
            done = site + 1
            if self.random() >= INDEL_SHARE:
                parts.append(self.choice(SUBSTITUTES[bases[site]]))
            elif self.random() < 0.5:
                parts.append(bases[site] + self.bases(1 + self._failures(0.5)))
            else:
                done += self._failures(0.5)
        return "".join(parts) + bases[done:]

    def mutated(self, bases: str, rate: float) -> str:
        """Unlike `diverged`, each change is one edit and all substitutes are equally likely, so identities can be foretold."""
        copy = list(bases)
        for site in self.sample(range(len(bases)), round(rate * len(bases))):
            if self.random() >= INDEL_SHARE:
                copy[site] = self.choice("ACGT".replace(bases[site], ""))
            else:
                copy[site] = self.choice(("", bases[site] + self.bases(1)))
        return "".join(copy)

    def haplotype(self, bases: str) -> str:
        """A copy that differs as two people do: a small variant each kbp, and an indel of 50 to 3,200 bp each 100."""
        parts: list[str] = []
        done = 0
        while (site := done + self._failures(0.001)) < len(bases):
            parts.append(bases[done : site + 1])
            done, draw = site + 1, self.random()
            if bases[site] not in SUBSTITUTES:
                continue
            length = self.log_uniform(50, 3200) if draw < 0.01 else 1 + self._failures(0.25)
            if draw >= 0.15:
                parts[-1] = parts[-1][:-1] + self.choice(SUBSTITUTES[bases[site]])
            elif self.random() < 0.5:
                parts.append(self.bases(length))
            else:
                done += length
        return "".join(parts) + bases[done:]

    def log_uniform(self, least: int, most: int) -> int:
        return round(least * pow(most / least, self.random()))

    def _failures(self, chance: float) -> int:
        """Trials before the first success."""
        return int(log(1 - self.random()) / log(1 - chance))
