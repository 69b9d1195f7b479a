#!/usr/bin/env python3
"""Real Hi-C noise with a known answer, for `layout-robust duplications`.

Takes a stretch of one chromosome without rearrangements as the true S, and merges pairs of its
segments as if each pair were two copies of one stretch of the reference. Bins are renamed at
random, so that their names tell nothing of the order.

    scripts/duplications/real_noise.py chr22.matrix.gz chr22_abs.bed --start 24000000
"""

import argparse
import gzip
import json
import math
import random
import statistics
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

Contacts = dict[tuple[int, int], float]


def read_stretch(matrix: Path, bed: Path, start: int, end: float = math.inf) -> tuple[int, Contacts]:
    """The number of well-covered bins from `start` to `end`, and their contacts by position."""
    rows = [line.split() for line in bed.read_text().splitlines()]
    wanted = {row[3]: place for place, row in enumerate(rows) if start <= int(row[1]) < end}
    with gzip.open(matrix, "rt") if matrix.suffix == ".gz" else matrix.open() as lines:
        contacts = {
            (wanted[i], wanted[j]): float(value)
            for i, j, value in map(str.split, lines)
            if i in wanted and j in wanted and i != j
        }
    coverage: dict[int, float] = defaultdict(float)
    for pair, value in contacts.items():
        for place in pair:
            coverage[place] += value
    least = 0.2 * statistics.median(coverage.values())
    kept = sorted(place for place, total in coverage.items() if total >= least)
    position = {place: rank for rank, place in enumerate(kept)}
    return len(kept), {
        (position[i], position[j]): value for (i, j), value in contacts.items() if i in position and j in position
    }


def merged_genome(size: int, pairs: int, length: int, rng: random.Random) -> list[int]:
    """The bin at each position. A copy is inverted half of the time."""
    slack = sorted(rng.choices(range(size - 2 * pairs * length + 1), k=2 * pairs))
    starts = [gap + rank * length for rank, gap in enumerate(slack)]
    rng.shuffle(starts)
    genome = rng.sample(range(size), size)
    for source, target in zip(starts[:pairs], starts[pairs:]):
        genome[target : target + length] = genome[source : source + length][:: rng.choice([1, -1])]
    return genome


def write_problem(folder: Path, genome: list[int], similarity: Contacts) -> None:
    contacts: Contacts = defaultdict(float)
    for (k, m), value in similarity.items():
        i, j = sorted((genome[k], genome[m]))
        if i != j:
            contacts[i, j] += value
    (folder / "a").write_text("".join(f"{i}\t{j}\t{v}\n" for (i, j), v in contacts.items()))
    (folder / "c").write_text("".join(f"{b}\t{n}\n" for b, n in Counter(genome).items()))
    (folder / "t").write_text("".join(f"1\t{k}\t{b}\n" for k, b in enumerate(genome)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("matrix", type=Path, help="raw counts of one chromosome, from HiC-Pro")
    parser.add_argument("bed", type=Path, help="its bins")
    parser.add_argument("--start", type=int, default=0, help="where the stretch begins, in bases")
    parser.add_argument("--pairs", type=int, default=2, help="pairs of segments to merge")
    parser.add_argument("--length", type=int, default=30, help="bins in a segment")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--methods", nargs="+", default=["anneal", "eta-spectral"])
    parser.add_argument("--binary", type=Path, default=Path("target/release/layout-robust"))
    args = parser.parse_args()

    size, similarity = read_stretch(args.matrix, args.bed, args.start)
    print(f"{size} fragments\n\n| seed | method | meanDist | medianDist | adjacencies | chains | s |")
    print("|---" * 7 + "|")
    for seed in range(args.runs):
        genome = merged_genome(size, args.pairs, args.length, random.Random(seed))
        with tempfile.TemporaryDirectory() as folder:
            write_problem(Path(folder), genome, similarity)
            for method in args.methods:
                command = f"duplications a --counts c --truth t --summary - -q --method {method}"
                began = time.monotonic()
                printed = subprocess.check_output([args.binary.resolve(), *command.split()], cwd=folder)
                summary = json.loads(printed)
                scores = summary["truth"]
                print(
                    f"| {seed} | {method} | {scores['mean_dist']:.1f} | {scores['median_dist']:.1f}"
                    f" | {scores['adjacencies']:.2f} | {len(summary['chain_lengths'])}"
                    f" | {time.monotonic() - began:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
