"""Random DNA with known repeats in it."""

from dataclasses import dataclass, field
from itertools import combinations, product
from math import sqrt

from .dna import Dna
from .formats import Pair, Piece
from .intervals import Span

PAIR_LENGTHS = (150, 500, 3000)
PAIR_DIVERGENCES = (5, 10, 15, 20, 25)
# That of alpha satellite.
MONOMER = 171


@dataclass
class Planted:
    records: dict[str, str]
    # A second file, where the search is between two.
    query: dict[str, str] = field(default_factory=dict)
    pairs: list[Pair] = field(default_factory=list)
    # Copies of a large family, or arrays.
    spans: list[Span] = field(default_factory=list)
    # The length and divergence of each pair, or the period and divergence of each array.
    classes: list[tuple[int, int]] = field(default_factory=list)
    # Of each domain of an array, the share of its bases that are mutated.
    rates: list[float] = field(default_factory=list)
    # The ancestors of transposons, by `name#class`, and their copies.
    library: dict[str, str] = field(default_factory=dict)
    pieces: list[Piece] = field(default_factory=list)


def scatter(dna: Dna, size: int, couples: list[tuple[str, str]], singles: list[str]) -> Planted:
    """One record of about `size` bases, with everything in random order and each second copy on either strand."""
    turned = [dna.either_strand(copy) for _, copy in couples]
    pieces = [source for source, _ in couples] + [copy for copy, _ in turned] + singles
    spacing = (size - sum(map(len, pieces))) / (len(pieces) + 1)
    parts, spans = [dna.bases(round(spacing))], {}
    end = len(parts[0])
    for number in dna.sample(range(len(pieces)), len(pieces)):
        spans[number] = Span("planted", end, end + len(pieces[number]))
        parts.append(pieces[number] + dna.bases(round(spacing * dna.uniform(0.5, 1.5))))
        end += len(parts[-1])
    count = len(couples)
    return Planted(
        {"planted": "".join(parts)},
        pairs=[Pair(spans[number], spans[count + number], strand) for number, (_, strand) in enumerate(turned)],
        spans=[spans[number] for number in range(2 * count, len(pieces))],
    )


def family(dna: Dna, ancestor: str, copies: int, percent: float) -> list[str]:
    return [dna.either_strand(dna.diverged(ancestor, percent))[0] for _ in range(copies)]


def pairs(dna: Dna) -> Planted:
    """20 Mbp: 60 two-copy repeats of each length and divergence, and 5,000 copies of a 300 bp element."""
    classes = list(product(PAIR_LENGTHS, PAIR_DIVERGENCES)) * 60
    couples = [(source := dna.bases(length), dna.diverged(source, percent)) for length, percent in classes]
    planted = scatter(dna, 20_000_000, couples, family(dna, dna.bases(300), 5000, 10))
    planted.classes = classes
    return planted


def young(dna: Dna) -> Planted:
    """20 Mbp: 20,000 copies of an element, 10% from their ancestor. 400 have a copy of their own, 1 to 4% from them."""
    copies = family(dna, dna.bases(300), 20_000, 10)
    couples = [(source, dna.diverged(source, percent)) for source, percent in zip(copies, (1, 2, 3, 4) * 100)]
    return scatter(dna, 20_000_000, couples, copies[len(couples) :])


def duplications(dna: Dna) -> Planted:
    """12 Mbp: 54 duplications of 5 to 60 kbp among two large families, with a long indel about every 3 kbp."""
    sine, line = dna.bases(300), dna.bases(3000)

    def duplication(length: int, percent: int) -> tuple[str, str]:
        copies = ["", ""]
        while True:
            block = dna.bases(dna.randint(500, 2500)) + dna.diverged(sine, 10) + dna.bases(dna.randint(500, 2000))
            copies = [copies[0] + block, copies[1] + dna.diverged(block, percent)]
            if len(copies[0]) >= length:
                return copies[0], copies[1]
            insert = dna.diverged(sine, 10) if dna.random() < 0.5 else dna.bases(dna.log_uniform(40, 2500))
            copies[dna.randrange(2)] += insert

    couples = [duplication(*kind) for kind in list(product((5000, 20_000, 60_000), (1, 4, 7))) * 6]
    return scatter(dna, 12_000_000, couples, family(dna, sine, 3000, 10) + family(dna, line, 150, 3))


def arrays(dna: Dna) -> Planted:
    """10 Mbp: 30 tandem arrays of each period and divergence, of at least 3 copies and 100 bases."""
    classes = list(product((2, 3, 6, 15, 40, 171, 500, 2000), (0, 5, 10, 15))) * 30
    pieces = [
        dna.diverged(dna.motif(period) * max(dna.randint(3, 12), dna.randint(100, 300) // period), percent)
        for period, percent in classes
    ]
    planted = scatter(dna, 10_000_000, [], pieces)
    planted.classes = classes
    return planted


def satellites(dna: Dna) -> Planted:
    """9.4 Mbp: three arrays of 3 Mbp, with each copy 2% from the motif."""
    pieces = [dna.diverged(dna.motif(period) * (3_000_000 // period), 2) for period in (5, 171, 2000)]
    return scatter(dna, 9_400_000, [], pieces)


def at_rich(dna: Dna) -> Planted:
    """10 Mbp at 80% AT, without repeats."""
    return Planted({"planted": dna.bases(10_000_000, gc=0.2)})


def no_repeats(dna: Dna) -> Planted:
    """20 Mbp."""
    return Planted({"planted": dna.bases(20_000_000)})


def higher_order_unit(dna: Dna, monomers: int) -> str:
    return dna.diverged(dna.motif(MONOMER) * monomers, 12)


def higher_orders(dna: Dna) -> Planted:
    """1.5 Mbp: 32 satellites, each of 20 units of 4 to 11 monomers. Half have 1% of errors, and half 10%."""
    units = [(higher_order_unit(dna, monomers), percent) for monomers, percent in product(range(4, 12), (1, 1, 10, 10))]
    planted = scatter(dna, 1_500_000, [], [dna.diverged(unit * 20, percent) for unit, percent in units])
    planted.classes = [(len(unit), percent) for unit, percent in units]
    return planted


def triplets(dna: Dna) -> Planted:
    """200 records of DNA at 82% GC, each with (CGG)30 in its middle."""
    flank, repeat = 300, "CGG" * 30
    records = {f"locus_{number}": dna.bases(flank, gc=0.82) + repeat + dna.bases(flank, gc=0.82) for number in range(200)}
    return Planted(records, spans=[Span(name, flank, flank + len(repeat)) for name in records])


def expected_identity(rate: float, other_rate: float) -> float:
    """Of two copies that are `Dna.mutated` from one sequence: a base is kept in both, or has changed alike."""
    return (1 - rate) * (1 - other_rate) + rate * other_rate / 3


def domains(dna: Dna) -> Planted:
    """1.5 Mbp: arrays of five units, each a record of six domains of 50 kbp, whose copies are 85 to 99.9% identical."""
    planted = Planted({})
    for unit in [*map(dna.motif, (5, 42, MONOMER, 1000)), higher_order_unit(dna, 12)]:
        name, bases = f"unit_{len(unit)}", dna.bases(5000)
        for identity in dna.sample((0.85, 0.9, 0.95, 0.98, 0.99, 0.999), 6):
            # This solves expected_identity(rate, rate) == identity.
            rate = (3 - sqrt(12 * identity - 3)) / 4
            domain = dna.mutated(unit * (50_000 // len(unit)), rate)
            planted.spans.append(Span(name, len(bases), len(bases) + len(domain)))
            planted.rates.append(rate)
            bases += domain
        planted.records[name] = bases + dna.bases(5000)
    return planted


def whole(records: dict[str, str], name: str) -> Span:
    return Span(name, 0, len(records[name]))


def small_families(dna: Dna) -> Planted:
    """Families of 2 to 20 genes of 300 to 1,500 bp, each gene a record that lies next to its relatives."""
    planted = Planted({})
    for copies, length in product((2, 3, 5, 8, 14, 20), (300, 700, 1500)):
        ancestor, names = dna.bases(length), [f"gene_{length}_{copy + 1}_of_{copies}" for copy in range(copies)]
        planted.records |= {name: dna.diverged(ancestor, dna.uniform(0.5, 5)) for name in names}
        spans = [whole(planted.records, name) for name in names]
        planted.pairs += [Pair(one, other, "+") for one, other in combinations(spans, 2)]
    return planted


def alleles(dna: Dna) -> Planted:
    """200 records, each up to 3% from the query, a gene of 1,100 bp."""
    gene = {"gene": dna.bases(1100)}
    records = {f"allele_{number}": dna.diverged(gene["gene"], dna.uniform(0, 3)) for number in range(200)}
    return Planted(records, gene, [Pair(whole(gene, "gene"), whole(records, name), "+") for name in records])


def unit_and_array(dna: Dna) -> Planted:
    """40 copies in a row, each 2% from the query, a unit of 1,000 bp."""
    unit, array, copies = {"unit": dna.bases(1000)}, "", []
    for _ in range(40):
        copy = dna.diverged(unit["unit"], 2)
        copies.append(Pair(whole(unit, "unit"), Span("array", len(array), len(array) + len(copy)), "+"))
        array += copy
    return Planted({"array": array}, unit, copies)
