#!/usr/bin/env python3
"""Tumours with known junctions and the noise of real Hi-C, for `layout-robust duplications`.

Each read pair of a stretch without rearrangements goes by lot to a normal chromosome, or to a
rearranged one whose bins are then given the names that they have in the reference. `--merge 2`
doubles the bin size afterwards, so that breakpoints fall within bins too.

    scripts/duplications/tumours.py chr22.matrix.gz chr22_abs.bed --start 35200000 --end 48400000
"""

import argparse
import math
import random
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from real_noise import Contacts, read_stretch

BINS = 240
BIN_SIZE = 40_000
# A found breakpoint may be this many bins from the true one.
TOLERANCE = 2

Bins = list[int]
Junction = tuple[tuple[int, str], tuple[int, str]]

# The reference is a + b + c + d.
EVENTS: dict[str, Callable[[Bins, Bins, Bins, Bins], Bins]] = {
    "none": lambda a, b, c, d: a + b + c + d,
    "deletion": lambda a, b, c, d: a + c + d,
    "tandem duplication": lambda a, b, c, d: a + b + b + c + d,
    "inversion": lambda a, b, c, d: a + b[::-1] + c + d,
    "inverted copy": lambda a, b, c, d: a + b + c + b[::-1] + d,
    "moved segment": lambda a, b, c, d: a + c + b + d,
}


def rearranged(event: str, shortest: int, rng: random.Random) -> Bins:
    start = rng.randrange(20, 60)
    end = start + rng.randint(shortest, 2 * shortest)
    target = end + rng.randrange(30, 60)
    bins = list(range(BINS))
    return EVENTS[event](bins[:start], bins[start:end], bins[end:target], bins[target:])


def junctions(genome: Bins) -> list[Junction]:
    found = []
    for before, left, right, after in zip(genome, genome[1:], genome[2:], genome[3:]):
        if abs(left - right) != 1:
            ends = (left, "+" if before < left else "-"), (right, "+" if after < right else "-")
            found.append((min(ends), max(ends)))
    return found


def write_tumour(folder: Path, real: Contacts, genome: Bins, purity: float, merge: int, rng: random.Random) -> None:
    first = rng.randrange(max(m for _, m in real) - max(BINS, len(genome)))
    counts: Counter[tuple[int, int]] = Counter()
    for (k, m), value in real.items():
        k, m = k - first, m - first
        if k >= 0 and m < max(BINS, len(genome)):
            share = sum(rng.random() < purity / 2 for _ in range(int(value)))
            if m < BINS:
                counts[k // merge, m // merge] += int(value) - share
            if m < len(genome):
                i, j = sorted((genome[k] // merge, genome[m] // merge))
                counts[i, j] += share
    (folder / "matrix").write_text("".join(f"{i}\t{j}\t{count}\n" for (i, j), count in counts.items()))
    size = merge * BIN_SIZE
    (folder / "bed").write_text("".join(f"chr1\t{k * size}\t{(k + 1) * size}\t{k}\n" for k in range(BINS // merge)))


def is_listed(row: list[str], junction: Junction, merge: int) -> bool:
    ends = (int(row[1]), row[8]), (int(row[4]), row[9])
    return all(
        strand == true_strand and abs(start // (merge * BIN_SIZE) - true_bin // merge) <= TOLERANCE
        for (start, strand), (true_bin, true_strand) in zip(ends, junction)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("matrix", type=Path, help="raw counts of one chromosome, from HiC-Pro")
    parser.add_argument("bed", type=Path, help="its bins")
    parser.add_argument("--start", type=int, default=0, help="where the stretch begins, in bases")
    parser.add_argument("--end", type=float, default=math.inf, help="where it ends")
    parser.add_argument("--purities", type=float, nargs="+", default=[1.0, 0.6, 0.3])
    parser.add_argument("--shortest", type=int, default=20, help="segments have from this many bins to twice as many")
    parser.add_argument("--merge", type=int, choices=[1, 2, 3, 4], default=1, help="bins to make into one")
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0, help="of the first run")
    parser.add_argument("--binary", type=Path, default=Path("target/release/layout-robust"))
    args = parser.parse_args()

    size, real = read_stretch(args.matrix, args.bed, args.start, args.end)
    if size <= BINS + 2 * args.shortest + 1:
        parser.error(f"the stretch has {size} bins, and more than {BINS + 2 * args.shortest + 1} are needed")
    print("True junctions found, and false ones listed.\n")
    print("| event |", " | ".join(f"purity {purity}" for purity in args.purities), "|")
    print("|---" * (1 + len(args.purities)) + "|")
    for event in EVENTS:
        cells = []
        for purity in args.purities:
            true_count = found_count = false_count = 0
            for seed in range(args.seed, args.seed + args.runs):
                rng = random.Random(f"{event} {seed}")
                genome = rearranged(event, args.shortest, rng)
                with tempfile.TemporaryDirectory() as folder:
                    write_tumour(Path(folder), real, genome, purity, args.merge, rng)
                    command = f"duplications matrix --bins bed --purity {purity} --junctions - -q"
                    printed = subprocess.check_output([args.binary.resolve(), *command.split()], cwd=folder, text=True)
                rows = [line.split("\t") for line in printed.splitlines()[1:]]
                true = junctions(genome)
                found = sum(any(is_listed(row, junction, args.merge) for row in rows) for junction in true)
                true_count += len(true)
                found_count += found
                false_count += len(rows) - found
            cells.append(f"{found_count}/{true_count}, {false_count}")
        print(f"| {event} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
