"""Random DNA with families of transposons in it, each with the structure of its class."""

from dataclasses import dataclass
from itertools import product

from .dna import Dna, reverse_complement
from .formats import Piece
from .intervals import Span
from .planted import Planted, scatter

STOPS = ("TAA", "TAG", "TGA")
CODONS = [codon for codon in map("".join, product("ACGT", repeat=3)) if codon not in STOPS]
# Each class has a family at each of these distances from its ancestor, in percent.
DIVERGENCES = (1, 3, 5, 8, 11, 15)


@dataclass(frozen=True)
class Insertion:
    # The `name#class` of each part's ancestor, and what the copy has of it.
    parts: list[tuple[str, str]]
    # Is duplicated, to stand on both sides.
    target_site: str


# The ancestors by `name#class`, and the insertions before they diverged.
Family = tuple[dict[str, str], list[Insertion]]


def gene(dna: Dna, least_codons: int, most_codons: int) -> str:
    return "ATG" + "".join(dna.choices(CODONS, k=dna.randint(least_codons, most_codons))) + dna.choice(STOPS)


def ltr_element(dna: Dna, name: str) -> Family:
    """Ten whole elements and twenty solo LTRs. The internal part ends in a polypurine tract."""
    ltr = (f"{name}_LTR#LTR", f"TG{dna.bases(dna.randint(200, 900))}CA")
    tract = "".join(dna.choices("AG", k=12))
    internal = (f"{name}_I#LTR", f"TGG{dna.bases(300)}{gene(dna, 1000, 2000)}{dna.bases(300)}{tract}")
    site_length = dna.randint(4, 6)
    copies = [[ltr, internal, ltr]] * 10 + [[ltr]] * 20
    return dict([ltr, internal]), [Insertion(parts, dna.bases(site_length)) for parts in copies]


def dna_transposon(dna: Dna, name: str) -> Family:
    """Fifteen whole elements, and fifteen that have lost a stretch between their inverted repeats."""
    entry, end = f"{name}#DNA", dna.bases(dna.log_uniform(12, 200))
    body = dna.bases(200) + gene(dna, 300, 800) + dna.bases(200)
    bodies = [body] * 15 + [body[: dna.randint(50, 500)] + body[-dna.randint(50, 500) :] for _ in range(15)]
    # Mariners insert at TA, and hAT and Mutator elements duplicate 8 and 9 bases.
    site_length = dna.choice((2, 8, 9))
    return {entry: end + body + reverse_complement(end)}, [
        Insertion([(entry, end + kept + reverse_complement(end))], "TA" if site_length == 2 else dna.bases(site_length))
        for kept in bodies
    ]


def retroposed(dna: Dna, entry: str, body: str, starts: list[int]) -> Family:
    """Copies from these starts, with tails of A and target sites that both vary in length."""
    copies = [body[start:] + "A" * dna.randint(10, 30) for start in starts]
    return {entry: body + "A" * 20}, [Insertion([(entry, copy)], dna.bases(dna.randint(10, 18))) for copy in copies]


def line(dna: Dna, name: str) -> Family:
    """Eight whole elements, and fifty that lack their 5' end."""
    body = dna.bases(500) + gene(dna, 800, 1700) + dna.bases(200)
    return retroposed(dna, f"{name}#LINE", body, [0] * 8 + [len(body) - dna.log_uniform(200, len(body)) for _ in range(50)])


def sine(dna: Dna, name: str) -> Family:
    """Two hundred whole elements."""
    return retroposed(dna, f"{name}#SINE", dna.bases(dna.randint(150, 350), gc=0.55), [0] * 200)


def aged(dna: Dna, insertion: Insertion, percent: int) -> tuple[list[tuple[str, str]], str, str]:
    """Its parts on either strand, and the two copies of its target site, all diverged."""
    parts = [(entry, dna.diverged(bases, percent)) for entry, bases in insertion.parts]
    if dna.random() < 0.5:
        parts = [(entry, reverse_complement(bases)) for entry, bases in reversed(parts)]
    return parts, dna.diverged(insertion.target_site, percent), dna.diverged(insertion.target_site, percent)


def transposons(dna: Dna) -> Planted:
    """10 Mbp: six families each of LTR elements, DNA transposons, LINEs and SINEs, which have 30 ancestral sequences."""
    library: dict[str, str] = {}
    copies = []
    for make, percent in product((ltr_element, dna_transposon, line, sine), DIVERGENCES):
        ancestors, insertions = make(dna, f"{make.__name__}_{percent}")
        library |= ancestors
        copies += [aged(dna, insertion, percent) for insertion in insertions]
    texts = [before + "".join(bases for _, bases in parts) + after for parts, before, after in copies]
    planted = scatter(dna, 10_000_000, [], texts)
    planted.library = library
    for span, (parts, before, _) in zip(planted.spans, copies):
        start = span.start + len(before)
        for entry, bases in parts:
            planted.pieces.append(Piece(Span(span.record, start, start + len(bases)), *entry.split("#")))
            start += len(bases)
    return planted
