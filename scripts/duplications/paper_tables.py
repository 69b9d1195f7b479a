#!/usr/bin/env python3
"""Reproduces the paper's two main tables of seriation with duplications, beside the default.

Prints Markdown. A mark (*) follows a mean that is more than one of the paper's standard deviations
from the paper's. Seconds are processor time. The paper's methods get the true decay as bounds, and
a band's true width as delta; the default gets neither.

    scripts/duplications/paper_tables.py --runs 10
"""

import argparse
import json
import resource
import statistics
import subprocess
import tempfile
from pathlib import Path

METHODS = ["spectral", "eta-spectral", "ubi", "anneal"]
SCORES = [("mean_dist", 1), ("std_dist", 1), ("d2s", 2)]
BINS = [150, 100, 50]

# Recanati, Servant, Vert and d'Aspremont (2018), N = 200: the mean and standard deviation of each
# of SCORES, for each of BINS and each of the first three METHODS.
PAPER = {
    "--band 40": [
        [(11.8, 3.5), (13.2, 1.7), (0.53, 0.08)],
        [(0.8, 0.8), (2.4, 2.2), (0.12, 0.06)],
        [(0.6, 0.6), (1.8, 1.9), (0.09, 0.06)],
        [(10.3, 4.2), (10.5, 2.8), (0.38, 0.05)],
        [(4.1, 4.1), (6.9, 3.9), (0.21, 0.04)],
        [(4.0, 5.8), (6.2, 4.6), (0.19, 0.05)],
        [(18.4, 4.5), (11.8, 3.1), (0.29, 0.02)],
        [(16.3, 6.8), (12.2, 5.1), (0.22, 0.02)],
        [(15.9, 7.2), (12.0, 5.6), (0.22, 0.02)],
    ],
    "--exponent 0.5": [
        [(6.1, 1.8), (7.9, 1.6), (0.25, 0.04)],
        [(2.2, 0.7), (3.7, 1.1), (0.15, 0.02)],
        [(5.5, 1.6), (7.3, 1.4), (0.24, 0.04)],
        [(9.5, 1.6), (8.4, 1.3), (0.27, 0.02)],
        [(6.6, 1.5), (6.7, 1.9), (0.22, 0.02)],
        [(9.0, 1.5), (8.1, 1.2), (0.26, 0.02)],
        [(14.4, 2.8), (8.7, 2.7), (0.18, 0.01)],
        [(14.3, 2.9), (8.9, 2.9), (0.18, 0.01)],
        [(14.8, 2.5), (8.8, 2.1), (0.19, 0.01)],
    ],
}

BOUNDS = {
    "--band 40": "0 1\n40 0\n",
    "--exponent 0.5": "".join(f"{k} {max(k, 1) ** -0.5}\n" for k in range(200)),
}


def solve(binary: Path, decay: str, bins: int, method: str, seed: int) -> dict[str, float]:
    """The scores and seconds of one method on one simulated problem."""
    files = "--counts c --truth t --true-similarity s -q"
    with tempfile.TemporaryDirectory() as folder:
        simulate = f"simulate duplications {decay} --bins {bins} --seed {seed} -o a {files}"
        subprocess.run([binary, *simulate.split()], cwd=folder, check=True)
        command = f"duplications a {files} --method {method} -t 1 --summary -"
        if method != "anneal":
            Path(folder, "bounds").write_text(BOUNDS[decay])
            command += " --bounds bounds" + (" --delta 40" if "band" in decay else "")
        began = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        summary = json.loads(subprocess.check_output([binary, *command.split()], cwd=folder))
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - began
        return {**summary["truth"], "seconds": seconds}


def cells(runs: list[dict[str, float]], paper: list[tuple[float, float]] | None) -> list[str]:
    """Ours and the paper's figure for each score."""
    row = []
    for index, (key, digits) in enumerate(SCORES):
        values = [run[key] for run in runs]
        mean = round(statistics.mean(values), digits)
        ours, theirs = f"{mean:.{digits}f} ± {statistics.pstdev(values):.{digits}f}", ""
        if paper:
            centre, spread = paper[index]
            theirs = f"{centre:.{digits}f} ± {spread:.{digits}f}"
            ours += " *" if round(abs(mean - centre), digits) > spread else ""
        row += [ours, theirs]
    return [*row, f"{statistics.mean(run['seconds'] for run in runs):.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=10, help="problems in each cell")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--binary", type=Path, default=Path("target/release/layout-robust"))
    args = parser.parse_args()
    binary = args.binary.resolve()

    for decay, figures in PAPER.items():
        print(f"\n`{decay}`, {args.runs} runs a cell\n")
        print("| N/n | method | meanDist | paper | stdDist | paper | d2S | paper | s |")
        print("|---" * 9 + "|")
        for size, bins in enumerate(BINS):
            for method in args.methods:
                runs = [solve(binary, decay, bins, method, seed) for seed in range(args.runs)]
                paper = None if method == "anneal" else figures[3 * size + METHODS.index(method)]
                row = [f"{200 / bins:.3g}", method, *cells(runs, paper)]
                print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
