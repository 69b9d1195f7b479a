#!/usr/bin/env python3
"""Part reads into a core, which carries the layout, and the rest, which need overlapping only with the core.

A read is left out of the core if several longer reads of the core contain it. So the choice needs no genome size, and
follows each molecule's own depth: the reads of a small plasmid are short, but no longer read contains them.
minimap2 finds the containments, with seeds that can be much sparser than those for the overlaps.
"""

import argparse
import shlex
import statistics
import subprocess
import sys
import tempfile
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import cycle
from pathlib import Path

from read_files import failing_to, lengths_in, reads_in

# Each batch has as many bases as all before it, so the first has 1/64 of them: a few-fold depth even at 200x.
BATCHES = 7
# One container may be a chimera, which the layout cuts, and another may come from a second copy of a repeat.
CONTAINERS = 3
# Unaligned bases at a read's end that adapters and sparse seeds explain.
END_SLACK = 600
# A container counts from this fraction of the usual share of matching bases. Two percent of divergence halve the
# share, so the reads of a rare relative stay in the core although reads of a common one contain them.
LIKENESS = 0.6


def batch_numbers(lengths: dict[bytes, int]) -> dict[bytes, int]:
    """The batch of each read, from 0 for the longest."""
    total, before, numbers = sum(lengths.values()), 0, {}
    for name in sorted(lengths, key=lambda name: (-lengths[name], name)):
        numbers[name] = min((before * 2 ** (BATCHES - 1) // total).bit_length(), BATCHES - 1)
        before += lengths[name]
    return numbers


def containment(line: bytes) -> tuple[bytes, bytes, float] | None:
    """The query, the target and the share of the query that matches, if a PAF line has it within the target."""
    fields = line.split(b"\t", 10)
    length, start, end = int(fields[1]), int(fields[2]), int(fields[3])
    before, after = (start, length - end) if fields[4] == b"+" else (length - end, start)
    if max(before, after) > min(END_SLACK, length // 4):
        return None
    if before > int(fields[7]) or after > int(fields[6]) - int(fields[8]):
        return None
    return fields[0], fields[5], int(fields[9]) / (end - start)


def contained(paf: Iterable[bytes]) -> set[bytes]:
    """The queries that enough targets contain. minimap2 writes a query's lines together for each part of its index."""
    shares: dict[bytes, array[float]] = defaultdict(lambda: array("f"))
    current, seen = b"", set[bytes]()
    for query, target, share in filter(None, map(containment, paf)):
        if query != current:
            current, seen = query, set()
        # A tandem repeat gives one target many lines.
        if target not in seen:
            seen.add(target)
            shares[query].append(share)
    if not shares:
        return set()
    least = LIKENESS * statistics.median(map(max, shares.values()))
    return {query for query, found in shares.items() if sum(share >= least for share in found) >= CONTAINERS}


def alignments(command: list[str], target: Path, query: Path) -> Iterator[bytes]:
    # Every chain of every pair, whichever name sorts first.
    words = [*command, "-P", "--dual=yes", "--no-long-join", "-v1", str(target), str(query)]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as minimap2:
        yield from minimap2.stdout or ()
    if minimap2.returncode:
        raise ValueError(f"`{shlex.join(words)}` ended with status {minimap2.returncode}")


def write_batches(reads: Path, folder: Path) -> list[Path]:
    numbers = batch_numbers(lengths_in(reads))
    paths = {number: folder / f"{number}.fa" for number in sorted(set(numbers.values()))}
    with ExitStack() as stack:
        files = {number: stack.enter_context(path.open("wb")) for number, path in paths.items()}
        for read in reads_in(reads):
            files[numbers[read.name]].write(read.fasta())
    return list(paths.values())


def part(reads: Path, core: Path, rests: list[Path], command: list[str]) -> None:
    with ExitStack() as stack:
        # Beside the outputs, as the system's temporary folder may be too small for the reads.
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=core.parent)))
        core_file = stack.enter_context(core.open("wb"))
        rest_files = cycle([stack.enter_context(rest.open("wb")) for rest in rests])
        for batch in write_batches(reads, scratch):
            spare = contained(alignments(command, core, batch)) if core_file.tell() else set()
            count = 0
            for read in reads_in(batch):
                (next(rest_files) if read.name in spare else core_file).write(read.fasta())
                count += 1
            core_file.flush()
            batch.unlink()
            print(f"{count - len(spare)} of the next {count} longest reads join the core", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reads", type=Path, help="FASTA or FASTQ, plain or gzip")
    parser.add_argument("core", type=Path, help="the FASTA file to write the core to")
    parser.add_argument("rest", type=Path, nargs="+", help="the FASTA files to deal the other reads out to")
    parser.add_argument("--seeds", required=True, help="minimap2's flags, as in --seeds='-k21 -w60'")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    command = ["minimap2", "-t", str(options.threads), *shlex.split(options.seeds)]
    with failing_to(f"choose the core of {options.reads}"):
        part(options.reads, options.core, options.rest, command)


if __name__ == "__main__":
    main()
