"""Reading FASTA and FASTQ, plain or gzip, for the scripts beside this one."""

import gzip
import io
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

GZIP_MAGIC = b"\x1f\x8b"


class Read(NamedTuple):
    name: bytes
    bases: bytes
    # Empty in FASTA.
    qualities: bytes

    def fasta(self) -> bytes:
        return b">%b\n%b\n" % (self.name, self.bases)


def parse(source: Iterable[bytes]) -> Iterator[Read]:
    """Bases and qualities may be wrapped over lines."""
    lines = ((number, line.strip()) for number, line in enumerate(source, 1) if not line.isspace())
    number, line = next(lines, (0, b""))
    while line:
        marker, words = line[:1], line[1:].split()
        if marker not in b">@" or not words:
            raise ValueError(f"line {number} should name a read after `>` or `@`; give FASTA or FASTQ, plain or gzip")
        parts, qualities = [], []
        number, line = next(lines, (number, b""))
        while line and not line.startswith(b">" if marker == b">" else b"+"):
            parts.append(line)
            number, line = next(lines, (number, b""))
        bases = b"".join(parts)
        if marker == b"@":
            missing = len(bases)
            while line and missing > 0:
                number, line = next(lines, (number, b""))
                qualities.append(line)
                missing -= len(line)
            if missing or not line:
                raise ValueError(f"line {number}: the read's bases and qualities differ in number; is it cut short?")
            number, line = next(lines, (number, b""))
        yield Read(words[0], bases, b"".join(qualities))


def reads_in(path: Path) -> Iterator[Read]:
    with io.BufferedReader(io.FileIO(path), 1 << 20) as file:
        yield from parse(gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP_MAGIC) else file)


def lengths_in(path: Path) -> dict[bytes, int]:
    lengths: dict[bytes, int] = {}
    for name, bases, _ in reads_in(path):
        if name in lengths:
            raise ValueError(f"two reads are named `{name.decode(errors='replace')}`; give each its own name")
        lengths[name] = len(bases)
    if not any(lengths.values()):
        raise ValueError("it holds no reads")
    return lengths


@contextmanager
def failing_to(action: str) -> Iterator[None]:
    """Ends the program with a message, not a traceback, on bad input."""
    try:
        yield
    except (ValueError, OSError, EOFError, zlib.error) as error:
        raise SystemExit(f"error: cannot {action}: {error}") from error
