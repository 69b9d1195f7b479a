#!/usr/bin/env python3
"""Order real tables whose order is known, beside R's seriation, and print Kendall tau as Markdown.

Needs Debian's r-cran-seriation, r-cran-vegan, r-cran-ade4, r-cran-labdsv, r-cran-mlbench and
r-cran-pls, which also hold the data.
"""

import math
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from statistics import mean, median

from bands import parser

SHOWN = 4
AMOUNTS = ["graves", "fish", "steppe", "mites", "alpine", "canyon"]
MEASUREMENTS = ["river", "volcano", "yarn", "economy", "stocks", "roads", "revenue"]

# From a value and the median of all.
Conversion = Callable[[float, float], float]
CONVERSIONS: dict[str, dict[str, Conversion]] = {
    "distances": {
        "1/(1+d)": lambda d, _: 1 / (1 + d),
        "Gaussian": lambda d, typical: math.exp(-((d / typical) ** 2)),
    },
    "correlations": {"|r|": lambda r, _: abs(r), "max(r,0)": lambda r, _: max(r, 0)},
}


def tau_b(found: list[float], truth: list[float]) -> float:
    """Up to a flip. `truth` may have ties."""
    pairs = combinations(zip(found, truth, strict=True), 2)
    products = [(a - b) * (x - y) for (a, x), (b, y) in pairs]
    signs = [math.copysign(1, product) for product in products if product]
    return abs(sum(signs)) / math.sqrt(len(signs) * len(products))


class Sets:
    """Shuffled copies of each table, with the ranks that R found."""

    def __init__(self, binary: Path, folder: Path, runs: int, seconds: float) -> None:
        self.binary, self.folder, self.runs = binary, folder, range(1, runs + 1)
        script = Path(__file__).with_suffix(".R")
        subprocess.run(["Rscript", script, folder, str(runs), str(seconds)], check=True)
        self.names = (folder / "sets.txt").read_text().split()
        self.methods = (folder / "methods.txt").read_text().split()

    def path(self, name: str, run: int, part: str) -> Path:
        return self.folder / f"{name}.{run}.{part}.csv"

    def positions(self, name: str, run: int, source: str) -> list[float]:
        """Each item's place in the truth or by one of R's methods; none if that ran out of time."""
        path = self.folder / f"{name}.{run}.{source}.txt"
        return [float(word) for word in path.read_text().split()] if path.exists() else []

    def theirs(self, method: str) -> dict[str, float]:
        """Tau on each set of which the method finished every shuffle."""
        taus = {}
        for name in self.names:
            found = [self.positions(name, run, method) for run in self.runs]
            if all(found):
                truths = [self.positions(name, run, "truth") for run in self.runs]
                taus[name] = mean(map(tau_b, found, truths))
        return taus

    def ours(self, name: str, part: str, *flags: str, convert: Conversion | None = None) -> float:
        taus = []
        for run in self.runs:
            text = self.path(name, run, part).read_text()
            command = [str(self.binary), "seriate", "--quiet", "-", *flags]
            command += [] if convert else [f"--{part}"]
            text = converted(text, convert) if convert else text
            table = subprocess.check_output(command, input=text, text=True).splitlines()[1:]
            truth = self.positions(name, run, "truth")
            found = [truth[int(line.split("\t")[2].removeprefix("i")) - 1] for line in table]
            taus.append(tau_b(list(range(len(found))), found))
        return mean(taus)


def converted(text: str, convert: Conversion) -> str:
    header, *rows = (line.split(",") for line in text.splitlines())
    typical = median(float(cell) for row in rows for cell in row[1:])
    rows = [[row[0], *(str(convert(float(cell), typical)) for cell in row[1:])] for row in rows]
    return "".join(",".join(row) + "\n" for row in [header, *rows])


def print_comparison(sets: Sets) -> bool:
    """Tells whether the default's mean is above that of each method that finished every set."""
    ours = {name: sets.ours(name, "distances") for name in sets.names}
    theirs = {method: sets.theirs(method) for method in sets.methods}
    complete = [method for method in theirs if len(theirs[method]) == len(ours)]
    complete.sort(key=lambda method: -mean(theirs[method].values()))
    columns = {"ours": ours} | {method: theirs[method] for method in complete[:SHOWN]}
    columns["R's best"] = {name: max(t.get(name, 0) for t in theirs.values()) for name in ours}
    print("| set | items |", " | ".join(columns), "|\n" + "|---" * (len(columns) + 2) + "|")
    for name in sets.names:
        cells = " | ".join(f"{column[name]:.2f}" for column in columns.values())
        print(f"| {name} | {len(sets.positions(name, 1, 'truth'))} | {cells} |")
    means = " | ".join(f"{mean(column.values()):.3f}" for column in columns.values())
    print(f"| mean | | {means} |\n")

    for method in [*complete, *(method for method in theirs if method not in complete)]:
        if taus := theirs[method]:
            their_mean, our_mean = mean(taus.values()), mean(ours[name] for name in taus)
            print(f"{method}: {their_mean:.3f} on {len(taus)} sets, ours {our_mean:.3f}")
        else:
            print(f"{method}: no set in time")
    return mean(ours.values()) > mean(theirs[complete[0]].values())


def print_conversions(sets: Sets) -> None:
    def line(what: str, taus: dict[str, list[float]]) -> None:
        print(f"{what}:", ", ".join(f"{how} {mean(each):.3f}" for how, each in taus.items()))

    for part, conversions in CONVERSIONS.items():
        names = [name for name in sets.names if sets.path(name, 1, part).exists()]
        taus = {f"--{part}": [sets.ours(name, part) for name in names]}
        for how, convert in conversions.items():
            taus[how] = [sets.ours(name, part, convert=convert) for name in names]
        line(f"{len(names)} tables of {part}", taus)
    for what, names, more in [
        ("amounts", AMOUNTS, ["hellinger", "jaccard", "bray-curtis"]),
        ("measurements", MEASUREMENTS, []),
    ]:
        taus = {"default": [sets.ours(name, "features") for name in names]}
        for metric in [*more, "standardised", "euclidean", "manhattan", "cosine", "correlation"]:
            taus[metric] = [sets.ours(name, "features", "--metric", metric) for name in names]
        line(f"{len(names)} tables of {what}", taus)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--runs", type=int, default=3, help="shuffles of each table")
    options.add_argument("--seconds", type=float, default=10, help="R's time for one order")
    options.add_argument("--keep", type=Path, help="a folder for R's files, to use them again")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        sets = Sets(arguments.binary, folder, arguments.runs, arguments.seconds)
        is_best = print_comparison(sets)
        print_conversions(sets)
    sys.exit(not is_best)


if __name__ == "__main__":
    main()
