"""The rows of `mask`."""

from collections.abc import Callable
from functools import partial

from .. import planted, scores
from ..bench import Bench
from ..dna import Dna
from ..formats import read_bed, read_fasta, read_lower_case
from ..intervals import base_count, shared_base_count
from ..programs import Refrain
from .row import Row, agreement, spread


def fly_mask(bench: Bench, refrain: Refrain) -> str:
    # The file is soft-masked by UCSC, and `mask` disregards case.
    genome = bench.genomes["chr2R_masked.fa"]
    covered, confirmed = agreement(read_bed(refrain("mask", genome, "-f", "bed")), read_lower_case(genome))
    return f"{covered:.1f}% of UCSC's mask; {confirmed:.1f}% of ours agrees"


def planted_mask(plant: Callable[[Dna], planted.Planted], bench: Bench, refrain: Refrain) -> str:
    masked, between = [], []
    for case in bench.planted_sets(plant, 3):
        ours = read_bed(refrain("mask", case.target, "-f", "bed"))
        repeats = case.truth.spans + scores.copies_of(case.truth.pairs)
        spacers = len(read_fasta(case.target)["planted"]) - base_count(repeats)
        masked.append(agreement(ours, case.truth.spans)[0])
        between.append(100 * (base_count(ours) - shared_base_count(ours, repeats)) / spacers)
    return f"{spread(masked)}% masked, with {spread(between, 2)}% of the DNA between"


ROWS = [
    Row("mask-fly", "mask", "*Drosophila* chromosome arm 2R", fly_mask),
    Row("mask-family", "mask", "planted family", partial(planted_mask, planted.pairs)),
    Row("mask-arrays", "mask", "planted arrays", partial(planted_mask, planted.arrays)),
]
