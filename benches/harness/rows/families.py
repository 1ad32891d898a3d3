"""The rows of `families`. Bases are those that `annotate` then finds with the new library."""

from collections.abc import Callable
from functools import partial

from .. import planted
from ..bench import Bench
from ..dna import Dna
from ..formats import UNKNOWN_CLASS, read_bed, read_fasta, read_lower_case
from ..libraries import class_of, score_library
from ..programs import Refrain
from .annotate import Annotated, annotation, fly, found_and_confirmed, human, planted_sets, yeast
from .row import Row, agreement, spread


def against_truth(load: Callable[[Bench], list[Annotated]], bench: Bench, refrain: Refrain, built_from: str = "") -> str:
    """The library is built from the annotated genome itself, unless another is named."""
    cases = load(bench)
    libraries = [refrain("families", bench.genomes[built_from] if built_from else case.genome) for case in cases]
    scores = [score_library(library, case.library) for library, case in zip(libraries, cases)]
    entries, perfect, present, classed, rightly = (spread(counts, 0) for counts in zip(*scores))
    curated = read_fasta(cases[0].library)
    has_classes = any(class_of(header) != UNKNOWN_CLASS for header in curated)
    classes = f"{classed} of the perfect classed, {rightly} rightly; " if has_classes else ""
    bases = found_and_confirmed([annotation(refrain, case.genome, library) for library, case in zip(libraries, cases)], cases)
    return f"{entries} entries; of {len(curated):,} known, {perfect} perfect and {present} present; {classes}{bases}"


def fly_mask(bench: Bench, refrain: Refrain) -> str:
    # UCSC masks tandem repeats too, so ours are kept.
    genome = bench.genomes["chr2R.fa"]
    ours = read_bed(refrain("annotate", genome, "--library", refrain("families", genome)))
    covered, confirmed = agreement(ours, read_lower_case(bench.genomes["chr2R_masked.fa"]))
    return f"{covered:.1f}% of UCSC's mask; {confirmed:.1f}% of ours agrees"


def entry_count(plant: Callable[[Dna], planted.Planted], bench: Bench, refrain: Refrain) -> str:
    return f"{len(read_fasta(refrain('families', bench.planted(plant).target)))} entries"


ROWS = [
    Row("families-planted", "families", "24 planted families", partial(against_truth, planted_sets)),
    Row("families-duplicated", "families", "54 duplications among two families", partial(entry_count, planted.duplications)),
    Row("families-random", "families", "20 Mbp of random DNA", partial(entry_count, planted.no_repeats)),
    Row("families-human", "families", "chr20, annotating 3 Mbp of it", partial(against_truth, human, built_from="chr20.fa")),
    Row("families-fly", "families", "*Drosophila* 2R", partial(against_truth, fly)),
    Row("families-fly-mask", "families", "the same, then `annotate` with tandem repeats", fly_mask),
    Row("families-yeast", "families", "yeast", partial(against_truth, yeast)),
]
