#!/usr/bin/env python3
"""Reproduce the paper's Kendall tau tables, and print ours beside them as Markdown."""

import math
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean, stdev

from seriation_bands import Band, parser, simulate

NOISES = [0.5, 1, 2.5, 5, 7.5, 10]
PAPER_RUNS = 100
# With this many standard errors, chance alone marks about one cell in a hundred.
STANDARD_ERRORS = 2.6
# The paper prints two decimals.
ROUNDING = 0.005

Figure = tuple[float, float]
Table = dict[tuple[str, str], list[Figure]]


def paper_tables() -> dict[tuple[int, int], Table]:
    """For each size and delta, and each method and loss, the mean and deviation by noise."""
    tables: dict[tuple[int, int], Table] = defaultdict(dict)
    for line in Path(__file__).with_name("seriation_paper.tsv").read_text().splitlines():
        if line[0].isdigit():
            items, delta, method, loss, *cells = line.split("\t")
            figures = [(float(tau), float(spread)) for tau, spread in map(str.split, cells)]
            tables[int(items), int(delta)][method, loss] = figures
    return tables


def taus(binary: Path, bands: list[Band], flags: str) -> list[float]:
    command = [str(binary), "seriate", "--quiet", "--threads", "1", *flags.split()]
    return [band.tau(subprocess.check_output([*command, band.path], text=True)) for band in bands]


def cell(ours: list[float], paper: Figure) -> str:
    tau, spread = paper
    # A few runs can miss a rare failure, so our spread is taken as at least the paper's.
    error = math.sqrt(spread**2 / PAPER_RUNS + max(spread, stdev(ours)) ** 2 / len(ours))
    gap = mean(ours) - tau
    mark = "" if abs(gap) <= STANDARD_ERRORS * error + ROUNDING else " ▲" if gap > 0 else " ▼"
    return f"{mean(ours):.2f} / {tau:.2f}{mark}"


def print_table(binary: Path, columns: list[list[Band]], paper: Table) -> None:
    print("| method | loss |", " | ".join(map(str, NOISES)), "|")
    print("|---" * (len(NOISES) + 2) + "|")
    default = [f"**{mean(taus(binary, bands, '')):.3f}**" for bands in columns]
    print("| **robust** | r2sum |", " | ".join(default), "|")
    for (method, loss), figures in paper.items():
        flags = f"--shape linear --loss {loss} --method {method}"
        cells = [cell(taus(binary, b, flags), f) for b, f in zip(columns, figures, strict=True)]
        print(f"| {method} | {loss} |", " | ".join(cells), "|", flush=True)


def main() -> None:
    options = parser(__doc__)
    options.add_argument(
        "--runs",
        type=int,
        nargs=3,
        default=[PAPER_RUNS] * 3,
        metavar="N",
        help="matrices a cell at 100, 200 and 500 items; at least 2 each",
    )
    arguments = options.parse_args()
    runs = dict(zip([100, 200, 500], arguments.runs, strict=True))
    with tempfile.TemporaryDirectory() as folder:
        for (items, delta), paper in paper_tables().items():
            print(f"\n## n = {items}, δ = {delta}\n\n{runs[items]} matrices a cell.\n")
            columns = [
                [
                    simulate(arguments.binary, Path(folder, f"{seed}"), items, delta, noise, seed)
                    for seed in range(column * runs[items], (column + 1) * runs[items])
                ]
                for column, noise in enumerate(NOISES)
            ]
            print_table(arguments.binary, columns, paper)


if __name__ == "__main__":
    main()
