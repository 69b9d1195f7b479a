#!/usr/bin/env python3
"""Reproduce the paper's tables of Kendall tau and of losses, and print ours beside them as Markdown."""

import json
import math
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean, stdev

from bands import Band, parser, simulate

NOISES = [0.5, 1, 2.5, 5, 7.5, 10]
PAPER_RUNS = 100
# With this many standard errors, chance alone marks about one cell in a hundred.
STANDARD_ERRORS = 2.6
# The paper prints two decimals.
ROUNDING = 0.005

# The paper's main table, and its Huber, R2SUM, Dist2R and 2SUM there at s/s_lim = 5. Losses are in
# millions, and Huber and R2SUM count each pair twice.
MAIN = (200, 20)
# What their number of pairs gives. The default method would leave the strays out of that number.
SCORED_DELTA = 25
PAPER_LOSSES = {
    "spectral 2sum": (7.76, 2.67, 73.6, 7.7),
    "gncr 2sum": (7.21, 2.47, 67.6, 7.5),
    "faq 2sum": (7.19, 2.46, 67.6, 7.4),
    "lwcd 2sum": (7.18, 2.46, 67.5, 7.4),
    "ubi 2sum": (7.32, 2.52, 69.5, 7.5),
    "sphere 2sum": (7.72, 2.66, 73.2, 7.6),
    "eta-spectral huber": (6.74, 2.03, 50.8, 7.6),
    "gncr huber": (6.91, 2.11, 53.6, 7.7),
    "faq huber": (6.84, 2.01, 49.0, 7.7),
    "lwcd huber": (6.88, 2.03, 49.7, 7.7),
    "ubi huber": (6.74, 2.05, 51.4, 7.6),
    "sphere huber": (7.05, 2.26, 59.7, 7.6),
    "faq r2sum": (6.97, 1.99, 44.9, 7.9),
    "lwcd r2sum": (7.03, 2.01, 46.0, 8.0),
}

LOSS_KEYS = ["huber", "r2sum", "2sum"]

Figure = tuple[float, float]
Table = dict[tuple[str, str], list[Figure]]


def paper_tables() -> dict[tuple[int, int], Table]:
    """For each size and delta, and each method and loss, the mean and deviation by noise."""
    tables: dict[tuple[int, int], Table] = defaultdict(dict)
    for line in Path(__file__).with_name("paper.tsv").read_text().splitlines():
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
    mark = "" if abs(gap) <= STANDARD_ERRORS * error + ROUNDING else "▲" if gap > 0 else "▼"
    return f"{mean(ours):.2f}/{tau:.2f}{mark}"


def print_table(binary: Path, columns: dict[float, list[Band]], paper: Table) -> None:
    print("| method | loss |", " | ".join(f"{noise:g}" for noise in columns), "|")
    print("|---" * (len(columns) + 2) + "|")
    default = [f"**{mean(taus(binary, bands, '')):.3f}**" for bands in columns.values()]
    print("| **robust** | r2sum |", " | ".join(default), "|")
    for (method, loss), figures in paper.items():
        flags = f"--shape linear --loss {loss} --method {method}"
        cells = [cell(taus(binary, columns[n], flags), figures[NOISES.index(n)]) for n in columns]
        print(f"| {method} | {loss} |", " | ".join(cells), "|", flush=True)


def print_losses(binary: Path, bands: list[Band], folder: Path) -> None:
    print("| method | loss | Huber | R2SUM | Dist2R | 2SUM |\n" + "|---" * 6 + "|")
    for name, paper in [("robust r2sum", None), *PAPER_LOSSES.items()]:
        method, loss = name.split()
        flags = f"-q --shape linear --delta {SCORED_DELTA} --method {method} --loss {loss}".split()
        rows = []
        for band in bands:
            outputs = ["--summary", "-", "-o", str(folder / "out")]
            command = [str(binary), "seriate", str(band.path), *flags, *outputs]
            found = json.loads(subprocess.check_output(command))["components"][0]
            huber, r2sum, two_sum = (found["losses"][key] / 1e6 for key in LOSS_KEYS)
            rows.append((2 * huber, 2 * r2sum, found["distance_to_strong_r"], two_sum))
        cells = [f"{mean(column):#.3g}" for column in zip(*rows, strict=True)]
        if paper:
            cells = [f"{ours}/{theirs}" for ours, theirs in zip(cells, paper, strict=True)]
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
    options.add_argument("--delta", type=int, nargs="+", help="only the tables of these deltas")
    options.add_argument("--method", nargs="+", help="only the rows of these methods")
    options.add_argument("--noise", type=float, nargs="+", default=NOISES, choices=NOISES)
    options.add_argument("--losses", action="store_true", help="the table of losses instead")
    arguments = options.parse_args()
    runs = dict(zip([100, 200, 500], arguments.runs, strict=True))
    with tempfile.TemporaryDirectory() as folder:

        def bands(items: int, delta: int, noise: float) -> list[Band]:
            first = NOISES.index(noise) * runs[items]
            return [
                simulate(arguments.binary, Path(folder, f"{seed}"), items, delta, noise, seed)
                for seed in range(first, first + runs[items])
            ]

        if arguments.losses:
            print_losses(arguments.binary, bands(*MAIN, 5), Path(folder))
            return
        for (items, delta), paper in paper_tables().items():
            if arguments.delta and delta not in arguments.delta:
                continue
            print(f"\n## n = {items}, δ = {delta}\n\n{runs[items]} matrices a cell.\n")
            if arguments.method:
                paper = {row: paper[row] for row in paper if row[0].split()[0] in arguments.method}
            columns = {noise: bands(items, delta, noise) for noise in arguments.noise}
            print_table(arguments.binary, columns, paper)


if __name__ == "__main__":
    main()
