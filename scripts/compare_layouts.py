#!/usr/bin/env python3
"""Builds the public read sets and prints the tables of docs/accuracy.md.

Needs Debian's apt-get and dpkg, minimap2, minimap, miniasm, numpy and a release build. A set takes
about a minute to build, once.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from read_sets import SETS, build

Json = dict[str, Any]

# miniasm's defaults, and the setting that does best on shallow or noisy sets.
MINIASM_SETTINGS: list[list[str]] = [[], ["-c2", "-s1000", "-e2"]]
VARIANTS = {
    "paper's recipe": ["--no-geometry"],
    "spectral": ["--method", "spectral"],
    "eta-spectral": ["--method", "eta-spectral"],
    "ubi": ["--method", "ubi"],
}
STAGE_SETS = ["ecoli-pb", "ecoli-pb-10x", "ecoli-ont", "cholerae-short"]


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def ours(binary: Path, folder: Path, options: list[str]) -> Json:
    """The summary of a run, with its evaluation."""
    arguments = [folder / "ava.paf", "--truth", folder / "truth.paf", "--summary", "-"]
    summary: Json = json.loads(output(binary, *map(str, arguments), *options))
    return summary


def miniasm(binary: Path, folder: Path, options: list[str]) -> Json:
    """The evaluation of miniasm's contigs."""
    with tempfile.TemporaryDirectory() as scratch:
        gfa = Path(scratch) / "miniasm.gfa"
        gfa.write_text(output("miniasm", *options, folder / "ava.paf"))
        score: Json = json.loads(output(binary, "evaluate", gfa, "--truth", folder / "truth.paf", "--json"))
    return score


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print_row(cells)
    print("|---" * len(cells) + "|")


def brief(score: Json) -> str:
    return f"{score['contigs']} / {score['misjoins']} / {score['nga50'] / 1000:,.0f}"


def print_comparison(binary: Path, home: Path, names: list[str]) -> None:
    print_header("set", "reads", "replicons", "layout-robust", "τ", "placed", "miniasm", "miniasm, tuned")
    for name in names:
        folder = build(home, name)
        score = ours(binary, folder, [])["evaluation"]
        quality = f"{score['kendall_tau']:.4f}", f"{score['reads_placed']:.1%}"
        peers = [brief(miniasm(binary, folder, options)) for options in MINIASM_SETTINGS]
        print_row([name, SETS[name].describe(), len(score["references"]), brief(score), *quality, *peers])


def print_stages(binary: Path, home: Path, names: list[str]) -> None:
    print_header("set", "ordered by", "open chains from the order", "result", "τ")
    for name in names:
        for variant, options in VARIANTS.items():
            summary = ours(binary, build(home, name), options)
            chains = next((it for it in summary["stages"] if it["stage"] == "chains"), None)
            # A line has one read more than it has links. A circle has as many.
            count = chains["reads"] - chains["overlaps"] if chains else ""
            score = summary["evaluation"]
            print_row([name, variant, count, brief(score), f"{score['kendall_tau']:.4f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=f"of {', '.join(SETS)} (default: all)")
    parser.add_argument("--binary", type=Path, default=Path("target/release/layout-robust"))
    parser.add_argument("--data", type=Path, default=Path("target/read-sets"), help="where the sets are kept")
    arguments = parser.parse_args()
    if unknown := set(arguments.sets) - set(SETS):
        parser.error(f"no set is called {', '.join(sorted(unknown))}")
    print_comparison(arguments.binary, arguments.data, arguments.sets or list(SETS))
    print()
    print_stages(arguments.binary, arguments.data, arguments.sets or STAGE_SETS)


if __name__ == "__main__":
    main()
