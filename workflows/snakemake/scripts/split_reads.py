#!/usr/bin/env python3
"""Split FASTA or FASTQ reads, plain or gzip, into gzip FASTA chunks of about equal bases, in the order of their names.

Overlapping all against all, minimap2 reports a pair only if the query's name sorts before the target's.
Every name in a chunk sorts before every name in the next. So with the earlier of two chunks as the query,
no pair between them is skipped, and each is aligned in the same direction as without chunks.
"""

import argparse
import gzip
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

GZIP_MAGIC = b"\x1f\x8b"


def parse(source: Iterable[bytes]) -> Iterator[tuple[bytes, bytes]]:
    """Each read's name and bases. Bases and qualities may be wrapped over lines."""
    lines = ((number, line.strip()) for number, line in enumerate(source, 1) if not line.isspace())
    number, line = next(lines, (0, b""))
    while line:
        marker, words = line[:1], line[1:].split()
        if marker not in b">@" or not words:
            raise ValueError(f"line {number} should name a read after `>` or `@`; give FASTA or FASTQ")
        parts = []
        number, line = next(lines, (number, b""))
        while line and not line.startswith(b">" if marker == b">" else b"+"):
            parts.append(line)
            number, line = next(lines, (number, b""))
        bases = b"".join(parts)
        if marker == b"@":
            missing = len(bases)
            while line and missing > 0:
                number, line = next(lines, (number, b""))
                missing -= len(line)
            if missing or not line:
                raise ValueError(f"line {number}: the read's bases and qualities differ in number; is it cut short?")
            number, line = next(lines, (number, b""))
        yield words[0], bases


def read(path: Path) -> Iterator[tuple[bytes, bytes]]:
    with path.open("rb") as file:
        yield from parse(gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP_MAGIC) else file)


def assign(path: Path, chunks: int) -> dict[bytes, int]:
    """The chunk of each read. Bytes sort as minimap2's `strcmp` does."""
    lengths: dict[bytes, int] = {}
    for name, bases in read(path):
        if name in lengths:
            raise ValueError(f"two reads are named `{name.decode(errors='replace')}`; give each its own name")
        lengths[name] = len(bases)
    total = sum(lengths.values())
    if not total:
        raise ValueError("it holds no reads")
    chunk_of, before = {}, 0
    for name in sorted(lengths):
        chunk_of[name] = min(before * chunks // total, chunks - 1)
        before += lengths[name]
    return chunk_of


def split(path: Path, targets: list[Path]) -> None:
    chunk_of = assign(path, len(targets))
    with ExitStack() as stack:
        # The fastest level: the chunks are deleted once they are overlapped.
        chunks = [stack.enter_context(gzip.open(target, "wb", compresslevel=1)) for target in targets]
        for name, bases in read(path):
            chunks[chunk_of[name]].write(b">%b\n%b\n" % (name, bases))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reads", type=Path)
    parser.add_argument("chunks", type=Path, nargs="+", help="the files to write, earliest names first")
    options = parser.parse_args()
    try:
        split(options.reads, options.chunks)
    except (ValueError, OSError, EOFError, zlib.error) as error:
        raise SystemExit(f"error: cannot split {options.reads}: {error}") from error


if __name__ == "__main__":
    main()
