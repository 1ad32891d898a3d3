"""The rows of `tandem`."""


from .. import planted, scores
from ..bench import Bench
from ..formats import read_bed, read_fields, read_trf, to_span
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


def higher_orders(bench: Bench, refrain: Refrain) -> str:
    case = bench.planted(planted.higher_orders)
    bed, arrays = refrain("tandem", case.target), case.truth.spans
    units, _ = scores.arrays_found(bed, arrays, [unit for unit, _ in case.truth.classes])
    monomers, _ = scores.arrays_found(bed, arrays, [planted.MONOMER] * len(arrays))
    return f"the unit of {sum(units)}, and the monomer of {sum(monomers)}"


def triplets(bench: Bench, refrain: Refrain) -> str:
    case = bench.planted(planted.triplets)
    lines = [to_span(*fields[:3]) for fields in read_fields(refrain("tandem", case.target)) if fields[3] == "3"]
    overhangs = [
        [line.length - repeat.length for line in lines if repeat.share_in([line]) >= 0.8] for repeat in case.truth.spans
    ]
    excess = [max(some) for some in overhangs if some]
    return f"{len(excess)} found, {sum(excess) / max(1, len(excess)):.1f} bases too long on average"


ROWS = [
    Row("trf", "tandem", "chr20, `--max-period 500`", trf_bases),
    Row("arrays", "tandem", "planted arrays", planted_arrays),
    Row("higher-orders", "tandem", "32 satellites of 4 to 11 monomers, half with 10% of errors", higher_orders),
    Row("triplets", "tandem", "200 loci of (CGG)30 in DNA of 82% GC", triplets),
]
