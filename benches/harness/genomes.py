"""Real genomes from Debian's example packages, fetched with `apt-get download` and kept in a folder."""

import gzip
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .dna import Dna
from .formats import read_fasta, write_fasta

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "refrain"

# The package of each file, and its path under usr/share/doc.
SOURCES = {
    "chr20.fa": ("vt-examples", "vt/examples/ref/20.fa.gz"),
    "chrX.fa": ("smalt-examples", "smalt/test/data/hs37chrXtrunc.fa.gz"),
    "pfal.fa": ("smalt-examples", "smalt/test/data/genome_1.fa.gz"),
    "k12.fa": ("ragout-examples", "ragout/examples/E.Coli/references/MG1655-K12.fasta.gz"),
    "dh1.fa": ("ragout-examples", "ragout/examples/E.Coli/references/DH1.fasta.gz"),
    "e536.fa": ("bowtie-examples", "bowtie/examples/genomes/NC_008253.fna.gz"),
    "human_locus.fa": ("augustus-doc", "augustus/tutorial-cgp/data/genomes/hg38.fa"),
    "mouse_locus.fa": ("augustus-doc", "augustus/tutorial-cgp/data/genomes/mm10.fa"),
    "chr2R_masked.fa": ("augustus-doc", "augustus/tutorial/data/chr2R.fa"),
    "chr20.vcf.gz": ("shapeit4-example", "shapeit4/examples/test/reference.vcf.gz"),
}

# The variants of chr20.vcf.gz lie in this many bases at the start of the chromosome.
PANEL_LENGTH = 4_100_000


@contextmanager
def whole_or_nothing(path: Path) -> Iterator[Path]:
    """A path to write, which becomes `path` only on success, so that an interrupted run spoils no cache."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        yield Path(folder, path.name)
        Path(folder, path.name).replace(path)


class Genomes:
    """`genomes[name]` is the path of a file, which is fetched or made when it is first asked for."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()

    def __getitem__(self, name: str) -> Path:
        path = self.folder / name
        if not path.exists():
            if name in SOURCES:
                self._fetch(SOURCES[name][0])
            else:
                with whole_or_nothing(path) as draft:
                    write_fasta(draft, self._derive(name))
        return path

    def _fetch(self, package: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["apt-get", "download", package], cwd=folder, check=True, stdout=sys.stderr)
            subprocess.run(["dpkg", "-x", next(Path(folder).glob("*.deb")), folder], check=True)
            for name, (owner, source) in SOURCES.items():
                if owner == package and not (self.folder / name).exists():
                    data = Path(folder, "usr/share/doc", source).read_bytes()
                    is_packed = source.endswith(".gz") and not name.endswith(".gz")
                    with whole_or_nothing(self.folder / name) as draft:
                        draft.write_bytes(gzip.decompress(data) if is_packed else data)

    def _derive(self, name: str) -> dict[str, str]:
        match name:
            # FastGA and FasTAN take lower case for a mask.
            case "pfal_upper.fa":
                return read_fasta(self["pfal.fa"])
            case "chr2R.fa":
                return read_fasta(self["chr2R_masked.fa"])
            case "chr20_3M.fa":
                return {"chr20_3M": read_fasta(self["chr20.fa"])["20"][16_000_000:19_000_000]}
            case "chr20_4M.fa":
                return {"20": read_fasta(self["chr20.fa"])["20"][:PANEL_LENGTH]}
            case "chr20_haplotype.fa":
                return {"20_other": Dna("haplotype").haplotype(read_fasta(self["chr20.fa"])["20"])}
        raise KeyError(name)
