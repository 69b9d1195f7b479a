#!/usr/bin/env python3
"""Builds the public read sets and prints the tables of docs/accuracy.md.

Needs Debian's apt-get and dpkg, pip, minimap2, minimap, miniasm, numpy and a release build. A set
takes one to ten minutes to build, once. Any other folder in --data that holds ava.paf and truth.paf
can be named as a set too. If it has haplotypes.fa, its truth is taken to be against one of them.

A cell is contigs / misjoins / NGA50 in kb. Contigs and NGA50 are of the primary contigs, and
misjoins of all.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from read_sets import MIXTURES, SETS, build

Json = dict[str, Any]

# miniasm's defaults, and the setting that does best on shallow or noisy sets.
MINIASM_SETTINGS: list[list[str]] = [[], ["-c2", "-s1000", "-e2"]]
STAGE_SETS = ["ecoli-pb-15x", "ecoli-dh1-12x", "hpylori-short", "human-12x", "yeast", "strains", "pylori-three"]
CONTROLS = {"breadth-first": ["--breadth-first-order"], "shuffled": ["--shuffle-order"]}
TABLES = ["sets", "mixtures", "stages"]
# Two people's haplotypes differ by insertions of up to about 100 kb.
HAPLOTYPE_OPTIONS = ["--max-insertion", "150000"]


def output(*command: str | Path) -> str:
    done = subprocess.run(command, check=False, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"`{' '.join(map(str, command))}` failed:\n{done.stderr}")
    return done.stdout


@dataclass(frozen=True)
class Runner:
    binary: Path
    home: Path

    def folder(self, name: str) -> Path:
        return build(self.home, name) if name in SETS else self.home / name

    def methods(self) -> list[str]:
        """Those that `layout --help` offers."""
        entry = output(self.binary, "layout", "--help").split("--method <METHOD>")[1]
        return entry.split("values:")[1].split("]")[0].replace(",", " ").split()

    def truth(self, name: str) -> list[str | Path]:
        folder = self.folder(name)
        return ["--truth", folder / "truth.paf", *(HAPLOTYPE_OPTIONS if (folder / "haplotypes.fa").exists() else [])]

    def ours(self, name: str, options: list[str]) -> Json:
        """The evaluation of a run, which is given the reads if the set has them."""
        overlaps, reads = (self.folder(name) / file for file in ("ava.paf", "reads.fa"))
        bases = ["-f", str(reads)] if reads.exists() else []
        summary = output(self.binary, overlaps, *bases, *self.truth(name), "--summary", "-", *options)
        score: Json = json.loads(summary)["evaluation"]
        return score

    def miniasm(self, name: str, options: list[str]) -> Json:
        with tempfile.TemporaryDirectory() as scratch:
            gfa = Path(scratch) / "miniasm.gfa"
            gfa.write_text(output("miniasm", *options, self.folder(name) / "ava.paf"))
            score: Json = json.loads(output(self.binary, "evaluate", gfa, *self.truth(name), "--json"))
        return score


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print_row(cells)
    print("|---" * len(cells) + "|")


def brief(score: Json) -> str:
    return f"{score['primary']['contigs']}/{score['misjoins']}/{score['primary']['nga50'] / 1000:,.0f}"


def print_sets(runner: Runner, names: list[str]) -> None:
    print_header("set", "reads", "whole", "layout-robust", "alternates", "τ", "placed", "miniasm", "miniasm, tuned")
    for name in names:
        score = runner.ours(name, [])
        reads = SETS[name].describe() if name in SETS else ""
        whole = f"{score['primary']['whole_references']} of {len(score['references'])}"
        quality = f"{score['kendall_tau']:.4f}", f"{score['reads_placed']:.1%}"
        peers = [brief(runner.miniasm(name, options)) for options in MINIASM_SETTINGS]
        print_row([name, reads, whole, brief(score), score["alternate"]["contigs"], *quality, *peers])


def by_genome(score: Json, genome: str) -> str:
    """Primary contigs that are mostly of a genome, and misjoins that lead from it or to it."""
    contigs = Counter(contig["reference"] for contig in score["per_contig"] if contig["role"] == "primary")
    joins = [join for contig in score["per_contig"] for join in contig["misjoins"]]
    return f"{contigs[genome]} / {sum(genome in (it['from']['reference'], it['to']['reference']) for it in joins)}"


def print_mixtures(runner: Runner, names: list[str]) -> None:
    print("Contigs / misjoins of each genome. A misjoin between two genomes counts for both.\n")
    print_header("set", "genome", "depth", "layout-robust", "miniasm", "miniasm, tuned")
    for name in names:
        recipe = MIXTURES[name]
        scores = [runner.ours(name, []), *(runner.miniasm(name, options) for options in MINIASM_SETTINGS)]
        for genome, copies in recipe.copies.items():
            if genome != recipe.unjudged:
                print_row([name, genome, f"{recipe.depth * copies:g}x", *(by_genome(it, genome) for it in scores)])


def print_stages(runner: Runner, names: list[str]) -> None:
    print_header("ordered by", *names)
    methods = {method: ["--method", method] for method in runner.methods()}
    for variant, options in (methods | CONTROLS).items():
        print_row([variant, *(brief(runner.ours(name, options)) for name in names)])
    # The recipe orders every read, and is slow on the larger sets.
    print_row(["paper's recipe", brief(runner.ours(names[0], ["--no-geometry"])), *[""] * (len(names) - 1)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="*", help=f"of {', '.join(SETS)}, or folders in --data (default: the former)")
    parser.add_argument("--binary", type=Path, default=Path("target/release/layout-robust"))
    parser.add_argument("--data", type=Path, default=Path("target/read-sets"), help="where the sets are kept")
    parser.add_argument("--ready", action="store_true", help="build nothing: by default take the sets that --data has")
    parser.add_argument("--table", choices=TABLES, action="append", help="print only this one; may be repeated")
    arguments = parser.parse_args()
    runner, tables = Runner(arguments.binary, arguments.data), arguments.table or TABLES
    ready = sorted(it.parent.name for it in runner.home.glob("*/ava.paf") if it.with_name("truth.paf").exists())
    known = [name for name in SETS if name in ready or not arguments.ready]
    others = [name for name in ready if name not in SETS]
    if unknown := set(arguments.sets) - {*known, *others}:
        parser.error(f"no {'ready ' * arguments.ready}set is called {', '.join(sorted(unknown))}")
    names = arguments.sets or known + others * arguments.ready
    mixtures = [name for name in names if name in MIXTURES]
    staged = arguments.sets or [name for name in STAGE_SETS if name in known]
    for table, write, rows in zip(TABLES, [print_sets, print_mixtures, print_stages], [names, mixtures, staged]):
        if table in tables and rows:
            write(runner, rows)
            print()


if __name__ == "__main__":
    main()
