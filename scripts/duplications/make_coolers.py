#!/usr/bin/env python3
"""Writes fixtures/coolers: made-up contacts, in each form that the `cooler` program saves or dumps.

Needs `pip install cooler`. Run it from the project's root.
"""

import gzip
import importlib
import subprocess
import sys
import tempfile
from pathlib import Path

FOLDER = Path("fixtures/coolers")
SIZES = {"chr1": 8000, "chr2": 6000}
BIN = 1000
# Balancing masks this bin, which has a single contact.
THIN = 0
DUMPS = {
    "ids": "",
    "ids-header": "-H",
    "ids-balanced": "-b",
    "ids-balanced-header": "-b -H",
    "ids-weights": "-b --annotate weight",
    "ids-lower": "-b --fill-lower",
    "joined": "--join",
    "joined-balanced": "--join -b",
    "joined-weights-header": "--join -b -H --annotate weight --na-rep nan",
    "between": "--join -r chr1 -r2 chr2",
}


def write_coolers(folder: Path) -> None:
    cooler, pandas = importlib.import_module("cooler"), importlib.import_module("pandas")
    bins = cooler.binnify(pandas.Series(SIZES), BIN)
    pairs = [(i, j) for i in range(len(bins)) for j in range(i, len(bins)) if i != THIN or j == 1]
    rows = [(i, j, 120 // (1 + j - i) if bins.chrom[i] == bins.chrom[j] else 2) for i, j in pairs]
    pixels = pandas.DataFrame(rows, columns=["bin1_id", "bin2_id", "count"])
    cooler.create_cooler(str(folder / "plain.cool"), bins, pixels)
    cooler.create_scool(str(folder / "cells.scool"), bins, {"a": pixels, "b": pixels[::2]})
    masked = pixels.assign(count=pixels["count"].where(pixels.bin1_id != THIN))
    cooler.create_cooler(str(folder / "masked.cool"), bins, masked, dtypes={"count": float})


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name:

        def run(line: str) -> bytes:
            return subprocess.check_output([Path(sys.executable).with_name("cooler"), *line.split()], cwd=name)

        write_coolers(Path(name))
        run("zoomify -r 1000,2000 -o zoomed.mcool plain.cool")
        run("ln zoomed.mcool::/resolutions/1000 zoomed.mcool::/hard")
        run("ln -s zoomed.mcool::/resolutions/1000 zoomed.mcool::/resolutions/1")
        run("ln -s zoomed.mcool::/resolutions/1 zoomed.mcool::/soft")
        run("ln -s zoomed.mcool::/circle zoomed.mcool::/circle")
        run("ln -s zoomed.mcool::/soft linked.cool::/elsewhere")
        for file in sorted(Path(name).iterdir()):
            (FOLDER / f"{file.name}.gz").write_bytes(gzip.compress(file.read_bytes(), mtime=0))
        run("balance --min-nnz 3 --mad-max 0 --ignore-diags 0 plain.cool")
        for dump, flags in DUMPS.items():
            (FOLDER / f"{dump}.tsv.gz").write_bytes(gzip.compress(run(f"dump {flags} plain.cool"), mtime=0))


if __name__ == "__main__":
    main()
