"""The rows of `tandem`."""


from .. import planted, scores
from ..bench import Bench
from ..formats import read_bed, read_trf
from ..programs import Refrain
from .row import Row, agreement, percent, spread


def trf_bases(bench: Bench, refrain: Refrain) -> str:
    theirs = list(read_trf(bench.peer("trf chr20.fa 2 7 7 80 10 50 500 -h -ngs", "chr20.fa")))
    covered, confirmed = agreement(read_bed(refrain("tandem", bench.genomes["chr20.fa"], "--max-period", "500")), theirs)
    return f"{covered:.1f}% of TRF's bases; {confirmed:.1f}% of ours are among TRF's"


def planted_arrays(bench: Bench, refrain: Refrain) -> str:
    results = [
        scores.arrays_found(refrain("tandem", case.target), case.truth.spans, [kind[0] for kind in case.truth.classes])
        for case in bench.planted_sets(planted.arrays, 8)
    ]
    found, elsewhere = spread(percent(found) for found, _ in results), spread((bases for _, bases in results), 0)
    return f"{found}%, with {elsewhere} bases elsewhere"


ROWS = [
    Row("trf", "tandem", "chr20, `--max-period 500`", trf_bases),
    Row("arrays", "tandem", "planted arrays", planted_arrays),
]
