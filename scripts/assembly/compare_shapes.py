#!/usr/bin/env python3
"""Lays out a grid of small molecules of awkward shapes, beside miniasm, and lists the failures.

The reads are simulated and minimap2 overlaps them, once. A case is right if each molecule is one
contig of its shape, and of its length within 2% and 100 bases. miniasm gets the better of two
settings. The status is 1 if any case is wrong without a warning or a finding. Needs minimap2 and miniasm.
"""

import argparse
import json
import random
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from compare_layouts import MINIASM_SETTINGS, Json, output, print_header, print_row
from read_sets import NANOPORE, run
from shapes import SHAPES, Contig, Molecule

# Walks are tried one by one. A graph of more contigs than this is no use for a small molecule.
MOST_CONTIGS = 6

# What a nanopore library adds to its molecules.
LIBRARY = "--adapter 40 --junk-ends 10 --unsplit 0.01 --fold-backs 0.005 --junk-reads 0.01 --biased-errors"


def is_near(length: int, true: int) -> bool:
    return abs(length - true) <= 100 + 0.02 * true


class Graph:
    """A GFA's contigs and links. A step is a contig's name and its direction."""

    def __init__(self, gfa: str) -> None:
        rows = [line.split("\t") for line in gfa.splitlines()]
        segments = ((row[1], tag) for row in rows if row[0] == "S" for tag in row[3:])
        self.lengths = {name: int(tag[5:]) for name, tag in segments if tag.startswith("LN:i:")}
        self.links: dict[tuple[str, str], int] = {}
        for _, first, leaving, second, entering, overlap, *_ in (row for row in rows if row[0] == "L"):
            back = second + "+-"[entering == "+"], first + "+-"[leaving == "+"]
            self.links[first + leaving, second + entering] = self.links[back] = int(overlap.rstrip("M"))

    def contigs(self) -> list[Contig]:
        return sorted((length, name[-1]) for name, length in self.lengths.items())

    def rounds(self, steps: list[str], length: int) -> Iterator[int]:
        """The lengths of closed walks through all contigs that begin with `steps` and repeat no step."""
        for (start, end), overlap in self.links.items():
            if start != steps[-1]:
                continue
            longer = length + self.lengths[end[:-1]] - overlap
            if end not in steps:
                yield from self.rounds([*steps, end], longer)
            elif end == steps[0] and {step[:-1] for step in steps} == set(self.lengths):
                yield longer

    def shows(self, molecule: Molecule) -> bool:
        found, wanted = self.contigs(), sorted(molecule.contigs)
        if molecule.may_be_a_walk and 0 < len(found) <= MOST_CONTIGS:
            return any(is_near(length, wanted[0][0]) for length in self.rounds([min(self.lengths) + "+"], 0))
        return len(found) == len(wanted) and all(a[1] == b[1] and is_near(a[0], b[0]) for a, b in zip(found, wanted))


@dataclass(frozen=True)
class Case:
    folder: Path
    molecule: Molecule
    flags: str

    def build(self, binary: Path) -> None:
        """Makes the reads and their overlaps, unless the folder has them from the same flags."""
        recipe = self.folder / "flags.txt"
        if recipe.exists() and recipe.read_text() == self.flags:
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        files = "--reads reads.fa --truth truth.paf --reference ref.fa"
        command = [str(binary.resolve()), "simulate", "reads", "--quiet", *self.flags.split(), *files.split()]
        subprocess.run(command, cwd=self.folder, stdout=subprocess.DEVNULL, check=True)
        run(f"{NANOPORE} reads.fa reads.fa", self.folder, "ava.paf")
        recipe.write_text(self.flags)


def cases(home: Path, shape: str, count: int, seed: int) -> Iterator[Case]:
    """Sizes rise by equal factors. Larger molecules get longer reads, and less depth to save time."""
    make, low, high = SHAPES[shape]
    for step in range(count):
        rng, size = random.Random(f"{shape} {step} {seed}"), round(low * (high / low) ** (step / (count - 1)))
        molecule = make(size, rng)
        depth = rng.choice([20, 30, 40] if size < 15_000 else [20, 25] if size < 60_000 else [18])
        length = rng.choice([it for it in (2000, 4000, 8000) if it >= size / 50])
        reads = (
            f"--depth {depth} --read-length {length} --length-spread 0.6 --identity {rng.choice([0.92, 0.95, 0.98])}"
        )
        flags = f"{molecule.flags} {reads} {LIBRARY} --seed {rng.randrange(10**6)}"
        yield Case(home / f"{shape}-{size}-{seed}", molecule, flags)


@dataclass(frozen=True)
class Outcome:
    case: Case
    graph: Graph
    warnings: list[str]
    is_right: bool
    miniasm_is_right: bool

    @property
    def is_silently_wrong(self) -> bool:
        return not self.is_right and not self.warnings


def lay_out(binary: Path, case: Case) -> Outcome:
    """A run that is refused with a message counts as wrong, with a warning. A crash has none."""
    overlaps, reads, summary = (case.folder / name for name in ("ava.paf", "reads.fa", "summary.json"))
    command: list[str | Path] = [binary, overlaps, "-f", reads, "--quiet", "--gfa", "-", "--summary", summary]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    refusals = [done.stderr.strip()] if done.returncode == 1 else []
    facts: Json = {"warnings": refusals, "findings": []} if done.returncode else json.loads(summary.read_text())
    warnings = facts["warnings"] + [finding["text"] for finding in facts["findings"]]
    graph, peers = Graph(done.stdout), (Graph(output("miniasm", *it, overlaps)) for it in MINIASM_SETTINGS)
    return Outcome(case, graph, warnings, graph.shows(case.molecule), any(it.shows(case.molecule) for it in peers))


def print_shares(name: str, outcomes: list[Outcome]) -> None:
    sizes = [outcome.case.molecule.contigs[0][0] / 1000 for outcome in outcomes]
    right = sum(it.is_right for it in outcomes), sum(it.miniasm_is_right for it in outcomes)
    shares = [f"{count / len(outcomes):.0%}" for count in right]
    silent = sum(outcome.is_silently_wrong for outcome in outcomes)
    print_row([name.replace("_", " "), f"{min(sizes):.0f} to {max(sizes):.0f}", len(outcomes), *shares, silent])


def print_failure(outcome: Outcome) -> None:
    found, wanted = (
        " ".join(f"{length}{shape}" for length, shape in contigs[:MOST_CONTIGS]) or "nothing"
        for contigs in (outcome.graph.contigs(), outcome.case.molecule.contigs)
    )
    print(f"\n{'warned' if outcome.warnings else 'SILENT'} {outcome.case.folder}: {found}, wanted {wanted}")
    print("  ", outcome.case.flags, *(f"\n   {warning[:110]}" for warning in outcome.warnings))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", help=f"of {', '.join(SHAPES)} (default: all)")
    parser.add_argument("--binary", type=Path, default=Path("target/release/layout-robust"))
    parser.add_argument("--data", type=Path, default=Path("target/shape-grid"), help="where the cases are kept")
    parser.add_argument("--sizes", type=int, default=16, help="cases of each shape (default: 16)")
    parser.add_argument("--seed", type=int, default=1, help="another gives another grid (default: 1)")
    arguments = parser.parse_args()
    if unknown := set(arguments.shapes) - set(SHAPES):
        parser.error(f"no shape is called {', '.join(sorted(unknown))}")
    if arguments.sizes < 2:
        parser.error("--sizes must be 2 or more")
    print_header("shape", "kb", "cases", "right", "miniasm right", "wrong without a warning")
    everything = []
    for shape in arguments.shapes or SHAPES:
        outcomes = []
        for case in cases(arguments.data, shape, arguments.sizes, arguments.seed):
            case.build(arguments.binary)
            outcomes.append(lay_out(arguments.binary, case))
        print_shares(shape, outcomes)
        everything += outcomes
    print_shares("all", everything)
    for outcome in everything:
        if not outcome.is_right:
            print_failure(outcome)
    sys.exit(any(outcome.is_silently_wrong for outcome in everything))


if __name__ == "__main__":
    main()
