"""The rows of `search`."""


from .. import carriers
from ..bench import Bench
from ..formats import write_fasta
from ..programs import Refrain
from .row import Row


def search(bench: Bench, refrain: Refrain) -> str:
    patterns, path = carriers.patterns_on_variants(bench), refrain.scratch / "patterns.fa"
    theirs = carriers.by_consensus(bench, patterns)
    write_fasta(path, patterns)
    table = refrain("search", bench.genomes["chr20_4M.fa"], "--vcf", bench.genomes["chr20.vcf.gz"], "--patterns", path)
    ours = carriers.reported(table, {haplotype for _, haplotype in theirs})
    wrong = {pattern for pattern, _ in (ours - theirs) + (theirs - ours)}
    return f"{len(patterns) - len(wrong)} have the same carriers as by `bcftools consensus` and a plain search"


ROWS = [
    Row("carriers", "search", "200 patterns, 600 haplotypes", search),
]
