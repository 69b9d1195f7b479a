#!/usr/bin/env python3
"""Time `seriate` against its targets, beside plain spectral ordering of the same file."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from bands import parser, simulate

# The paper's seconds at n = 200, delta = 20 and s/s_lim = 5, on its own hardware.
PAPER_SECONDS = {
    "spectral 2sum": 0.354, "gncr 2sum": 0.699, "faq 2sum": 3.37, "lwcd 2sum": 2.99,
    "ubi 2sum": 1.45, "sphere 2sum": 3.90, "eta-spectral huber": 1.07, "gncr huber": 9.06,
    "faq huber": 0.428, "lwcd huber": 3.00, "ubi huber": 3.08, "sphere huber": 9.22,
    "faq r2sum": 0.339, "lwcd r2sum": 3.32,
}  # fmt: skip


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    gigabytes: float
    table: str


def timed(binary: Path, matrix: Path, *flags: str) -> Run:
    """One whole run, with reading and writing."""
    start = time.perf_counter()
    command = [str(binary), "seriate", "--quiet", str(matrix), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        table = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"`{' '.join(command)}` failed")
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1e6, table)


def report(holds: bool, text: str) -> bool:
    print("ok    " if holds else "MISSED", text, flush=True)
    return holds


def small_bands(binary: Path, folder: Path) -> bool:
    bands = [simulate(binary, folder / f"{seed}", 200, 20, 5, seed) for seed in range(5)]
    held = []
    for name, paper in PAPER_SECONDS.items():
        method, loss = name.split()
        runs = [timed(binary, band.path, "--method", method, "--loss", loss) for band in bands]
        seconds = sum(run.seconds for run in runs) / len(runs)
        held.append(report(seconds < paper, f"{name}: {seconds:.3f} s; the paper took {paper} s"))
    return all(held)


def overlaps(binary: Path, matrix: Path) -> bool:
    robust = min(timed(binary, matrix) for _ in range(3))
    spectral = min(timed(binary, matrix, "--method", "spectral") for _ in range(3))
    ratio = robust.seconds / spectral.seconds
    return report(robust.seconds < 1, f"overlaps: {robust.seconds:.2f} s, {ratio:.1f} x spectral")


def large_band(binary: Path, folder: Path, items: int, with_peer: bool) -> bool:
    band = simulate(binary, folder / "large", items, 10, 1, 0)
    run = timed(binary, band.path)
    tau = band.tau(run.table)
    text = f"{items} items: {run.seconds:.1f} s, {run.gigabytes:.2f} GB, tau {tau:.4f}"
    if with_peer:
        peer = timed(binary, band.path, "--method", "spectral")
        text += f"; {run.seconds / peer.seconds:.2f} x spectral, at tau {band.tau(peer.table):.2f}"
    return report(run.seconds < 120 and run.gigabytes < 4 and tau >= 0.99, text)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--overlaps", type=Path, help="the paper's E. coli overlap matrix")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as name:
        binary, folder = arguments.binary, Path(name)
        held = [small_bands(binary, folder)]
        if arguments.overlaps:
            held.append(overlaps(binary, arguments.overlaps))
        held.append(large_band(binary, folder, 30_000, with_peer=True))
        held.append(large_band(binary, folder, 1_000_000, with_peer=False))
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
