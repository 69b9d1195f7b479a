"""Simulated bands and their Kendall tau, for the two seriation scripts."""

import argparse
import subprocess
from dataclasses import dataclass
from pathlib import Path


def parser(description: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    made.add_argument("--binary", type=Path, default=Path("target/release/layout-robust"))
    return made


def items_of(table: str) -> list[int]:
    return [int(line.split("\t")[2]) for line in table.splitlines()[1:]]


def kendall_tau(ranks: list[int]) -> float:
    """Tau between distinct ranks and their places in the list, up to a flip."""
    tree = [0] * (max(ranks) + 2)
    concordant = 0
    for rank in ranks:
        index = rank
        while index:
            concordant += tree[index]
            index &= index - 1
        index = rank + 1
        while index < len(tree):
            tree[index] += 1
            index += index & -index
    return abs(4 * concordant / (len(ranks) * (len(ranks) - 1)) - 1)


@dataclass(frozen=True)
class Band:
    path: Path
    true_ranks: dict[int, int]

    def tau(self, table: str) -> float:
        return kendall_tau([self.true_ranks[item] for item in items_of(table)])


def simulate(binary: Path, path: Path, items: int, delta: int, noise: float, seed: int) -> Band:
    flags = f"--items {items} --delta {delta} --noise {noise} --seed {seed} --truth -".split()
    truth = subprocess.check_output([binary, "simulate", "band", *flags, "-o", path], text=True)
    return Band(path, {item: rank for rank, item in enumerate(items_of(truth))})
