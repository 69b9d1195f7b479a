#!/usr/bin/env python3
"""Split FASTA or FASTQ reads, plain or gzip, into gzip FASTA chunks of about equal bases, in the order of their names.

Overlapping all against all, minimap2 reports a pair only if the query's name sorts before the target's.
Every name in a chunk sorts before every name in the next. So with the earlier of two chunks as the query,
no pair between them is skipped, and each is aligned in the same direction as without chunks.
"""

import argparse
import gzip
from contextlib import ExitStack
from pathlib import Path

from read_files import failing_to, lengths_in, reads_in


def assign(path: Path, chunks: int) -> dict[bytes, int]:
    """The chunk of each read. Bytes sort as minimap2's `strcmp` does."""
    lengths = lengths_in(path)
    total = sum(lengths.values())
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
        for read in reads_in(path):
            chunks[chunk_of[read.name]].write(read.fasta())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reads", type=Path)
    parser.add_argument("chunks", type=Path, nargs="+", help="the files to write, earliest names first")
    options = parser.parse_args()
    with failing_to(f"split {options.reads}"):
        split(options.reads, options.chunks)


if __name__ == "__main__":
    main()
