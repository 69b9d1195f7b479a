#!/usr/bin/env python3
"""Lays out random simulated genomes, and prints how the verdict goes with the truth (docs/accuracy.md).

Needs only a release build. A layout is wrong if it has a misjoin, a circle that the genome lacks, or primary
contigs that hold a tenth more or less than the genome's distinct sequence. It is whole if each molecule is one
contig of its shape, and otherwise in pieces.
"""

import argparse
import json
import math
import random
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

VERDICTS = ["complete", "incomplete", "doubtful"]
STATES = ["whole", "in pieces", "wrong"]


@dataclass
class Genome:
    arguments: list[str]
    circles: list[int]
    lines: list[int]
    # Bases in the second and later copies of repeats, which the contigs may lack.
    repeated: int


def draw(seed: int) -> Genome:
    rng = random.Random(seed)

    def scale(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    read = int(scale(3000, 60_000))
    genome = Genome([], [], [], 0)
    for number in range(rng.randint(1, 3)):
        size, is_circle = int(read * scale(40, 90) / (number + 1)), rng.random() < 0.5
        (genome.circles if is_circle else genome.lines).append(size)
        genome.arguments += ["--replicon", f"{size},{'circular' if is_circle else 'linear'}"]
    for _ in range(rng.randint(0, 3)):
        size, copies = int(read * scale(0.2, 2.5)), rng.randint(2, 3)
        kind, divergence = rng.choice(["direct", "inverted", "tandem"]), rng.choice([0, 0.003, 0.02])
        genome.arguments += ["--repeat", f"{size},copies={copies},{kind},divergence={divergence}"]
        genome.repeated += size * (copies - 1)
    if rng.random() < 0.3:
        genome.arguments += ["--haplotype", f"{rng.choice([0.001, 0.005])},indels=10,longest={read // 3}"]
    settings = {
        "depth": int(scale(12, 80)),
        "read-length": read,
        "length-spread": rng.choice([0.3, 0.7]),
        "identity": rng.choice([0.93, 0.98, 0.998]),
        "chimeras": rng.choice([0, 0.02]),
        "seed": seed,
    }
    genome.arguments += [f"--{name}={value}" for name, value in settings.items()]
    return genome


def state_of(genome: Genome, summary: dict[str, Any]) -> str:
    contigs = [contig for contig in summary["contigs"] if contig["role"] == "primary"]
    circles = [contig["length"] for contig in contigs if contig["shape"] == "circular"]
    size, score = sum(genome.circles + genome.lines), summary["evaluation"]
    is_invented = any(all(abs(found / true - 1) > 0.05 for true in genome.circles) for found in circles)
    is_once = 0.9 * (size - genome.repeated) <= summary["primary_length"] <= 1.1 * (size + genome.repeated)
    if score["misjoins"] or is_invented or not is_once:
        return "wrong"
    molecules = len(genome.circles + genome.lines)
    is_whole = score["primary"]["whole_references"] == len(contigs) == molecules and len(circles) == len(genome.circles)
    return "whole" if is_whole else "in pieces"


def trial(binary: Path, seed: int) -> tuple[str, str]:
    """The true state of one layout, and its verdict."""
    genome = draw(seed)
    with tempfile.TemporaryDirectory() as scratch:
        overlaps, truth = Path(scratch, "ava.paf"), Path(scratch, "truth.paf")
        simulate: list[str | Path] = [binary, "simulate", "reads", "-qt1", "-o", overlaps, "--truth", truth]
        subprocess.run([*simulate, *genome.arguments], check=True)
        layout: list[str | Path] = [binary, overlaps, "-qt1", "--truth", truth, "--max-insertion=20000", "--summary=-"]
        summary = json.loads(subprocess.run(layout, check=True, capture_output=True).stdout)
    return state_of(genome, summary), summary["verdict"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--binary", type=Path, default=Path("target/release/layout-robust"))
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=600)
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    with ThreadPoolExecutor(2) as pool:
        counts = Counter(pool.map(lambda seed: trial(arguments.binary, seed), seeds))
    print("| the layout is |", " | ".join(f"`{verdict}`" for verdict in VERDICTS), "|")
    print("|---" * (len(VERDICTS) + 1) + "|")
    for state in STATES:
        print(f"| {state} |", " | ".join(str(counts[state, verdict]) for verdict in VERDICTS), "|")


if __name__ == "__main__":
    main()
