"""Runs refrain and its peers."""

import argparse
import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from .genomes import whole_or_nothing

THREADS = 2
USAGE_STATUS = 2
UNSUPPORTED_MESSAGE = "unexpected argument|invalid value|unrecognized subcommand"
# Debian's TRF ends so when it has written all its results.
TRF_STATUS = 253
RELEASE_BUILD = Path(__file__).parents[2] / "target/release/refrain"


class Skipped(Exception):
    """A row needs a program or a file that is not here."""


class Unsupported(Exception):
    """This build of refrain lacks a command or a flag."""


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        raise Skipped(f"{' and '.join(missing)} not on PATH")


def find_binary(name: str) -> Path:
    found = shutil.which(name) or shutil.which(f"./{name}")
    return Path(found).resolve() if found else sys.exit(f"{name} is no program; run cargo build --release")


def existing_file(name: str) -> Path:
    """The type of a flag, so that a wrong name stops a long run before it starts."""
    if not Path(name).is_file():
        raise argparse.ArgumentTypeError(f"{name} is no file")
    return Path(name).absolute()


class Refrain:
    """A build of refrain. Each command line runs once, and its output stays in `scratch`."""

    def __init__(self, binary: Path, scratch: Path) -> None:
        self.binary = binary
        self.scratch = Path(tempfile.mkdtemp(dir=scratch))
        self.seconds: dict[Path, float] = {}

    def __call__(self, *arguments: str | Path, threads: int = THREADS) -> Path:
        command = [str(word) for word in (self.binary, *arguments, "-q", "-t", threads)]
        output = self.scratch / digest(*map(str.encode, command))
        if output not in self.seconds:
            started = time.perf_counter()
            with output.open("wb") as out:
                run = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True)
            if run.returncode == USAGE_STATUS and re.search(UNSUPPORTED_MESSAGE, run.stderr):
                raise Unsupported
            if run.returncode != 0:
                sys.exit(f"{' '.join(command)} failed:\n{run.stderr}")
            self.seconds[output] = time.perf_counter() - started
        return output


def run_peer(cache: Path, command: str, *inputs: Path) -> Path:
    """What `command` prints, kept from an earlier run if there was one. It names its inputs without their folder."""
    program = command.split()[0]
    output = cache / f"{program}-{digest(command.encode())}"
    if not output.exists():
        require(program)
        print(f"running {command}", file=sys.stderr)
        # Some peers write an index beside their input.
        with tempfile.TemporaryDirectory() as folder, whole_or_nothing(output) as draft, draft.open("wb") as out:
            for path in inputs:
                shutil.copy(path, folder)
            run = subprocess.run(command, shell=True, cwd=folder, stdout=out, stderr=subprocess.PIPE, text=True)
            if run.returncode != 0 and (program, run.returncode) != ("trf", TRF_STATUS):
                sys.exit(f"{command} failed:\n{run.stderr[-1000:]}")
    return output
