#!/usr/bin/env python3
"""Compare time and peak memory with miniasm's, and print the tables of docs/speed.md.

Give it plain PAF files. The first is also read as gzip, as bgzip and from a pipe. Sets for scale and
depth are simulated. Needs miniasm, gzip and GNU time, 2 GB of temporary space and a quiet machine.
"""

import argparse
import gzip
import json
import re
import shlex
import shutil
import statistics
import struct
import subprocess
import tempfile
import time
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SIMULATED = {
    "simulated 10 Mb": "--replicon 5M,linear --replicon 5M,linear --repeat 4k,copies=10",
    "simulated 100 Mb": "--replicon 50M,linear --replicon 50M,linear --repeat 4k,copies=10",
    "simulated 500x": "--replicon 300k --depth 500",
}
# A command that has used this many seconds is not repeated again.
PATIENCE = 30.0
# bgzip's own block size: a block that does not compress must still fit 64 KiB.
BGZF_CONTENT = 0xFF00
BGZF_HEADER = bytes.fromhex("1f8b08040000000000ff060042430200")
MARKS = re.compile(r"(?<=<!-- tables -->\n).*(?=<!-- end of tables -->)", re.DOTALL)


@dataclass
class Cost:
    seconds: float
    megabytes: float


@dataclass
class Bench:
    binary: Path
    scratch: Path
    rounds: int

    def once(self, command: str) -> Cost:
        """The cost of a shell command, whose part to be weighed follows `{weigh}`."""
        peak = self.scratch / "peak"
        command = command.replace("{weigh}", f"/usr/bin/time -f %M -o {shlex.quote(str(peak))}")
        start = time.perf_counter()
        done = subprocess.run(command, shell=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
        seconds = time.perf_counter() - start
        if done.returncode:
            raise SystemExit(f"`{command}` failed: {done.stderr.decode()}")
        return Cost(seconds, int(peak.read_text()) * 1024 / 1e6)

    def medians(self, *commands: str) -> list[Cost]:
        """Runs the commands in turns, so that a change in the machine's load falls on all."""
        costs: list[list[Cost]] = [[] for _ in commands]
        for _ in range(self.rounds):
            for command, found in zip(commands, costs):
                if sum(cost.seconds for cost in found) < PATIENCE:
                    found.append(self.once(command))
        median = statistics.median
        return [Cost(median(c.seconds for c in found), median(c.megabytes for c in found)) for found in costs]

    def ours(self, *arguments: object) -> str:
        return "{weigh} " + shlex.join(map(str, [self.binary, *arguments]))

    def simulate(self, options: str) -> Path:
        paf = self.scratch / "simulated.paf"
        self.once(self.ours("simulate", "reads", *options.split(), "-o", paf))
        return paf

    def beside_miniasm(self, name: str, paf: Path) -> list[str]:
        summary = self.scratch / "summary.json"
        self.once(self.ours(paf, "--summary", summary))
        counts = json.loads(summary.read_text())["input"]
        miniasm = "{weigh} " + shlex.join(["miniasm", str(paf)])
        peer, one, two = self.medians(miniasm, self.ours(paf, "-t1"), self.ours(paf, "-t2"))
        return [
            name,
            f"{paf.stat().st_size / 1e6:.0f} MB, {counts['records']:,} lines",
            f"{peer.seconds:.2f} s, {peer.megabytes:.0f} MB",
            *(f"{c.seconds:.3f} s (**{peer.seconds / c.seconds:.1f}x**), {c.megabytes:.0f} MB" for c in (one, two)),
            f"{two.megabytes * 1e6 / counts['overlaps']:.0f}",
        ]

    def by_source(self, paf: Path) -> Iterable[list[str]]:
        zipped, blocks = self.scratch / "paf.gz", self.scratch / "paf.bgz"
        with paf.open("rb") as source, gzip.open(zipped, "wb", compresslevel=6) as out:
            shutil.copyfileobj(source, out)
        write_bgzf(paf, blocks)
        cat = shlex.join(["cat", str(paf)])
        for name, alone, ours in [
            ("gzip", "{weigh} " + shlex.join(["gzip", "-t", str(zipped)]), self.ours(zipped)),
            ("bgzip", "{weigh} " + shlex.join(["gzip", "-t", str(blocks)]), self.ours(blocks)),
            ("pipe from `cat`", cat + " | {weigh} wc -l", f"{cat} | {self.ours()}"),
        ]:
            peer, one, two = self.medians(alone, ours + " -t1", ours + " -t2")
            speed = paf.stat().st_size / 1e6
            cells = (f"{speed / c.seconds:.0f} MB/s ({peer.seconds / c.seconds:.0%})" for c in (one, two))
            yield [name, f"{speed / peer.seconds:.0f} MB/s", *cells]


def write_bgzf(source: Path, target: Path) -> None:
    with source.open("rb") as plain, target.open("wb") as out:
        while True:
            content = plain.read(BGZF_CONTENT)
            tail = zlib.compress(content, wbits=-15) + struct.pack("<II", zlib.crc32(content), len(content))
            out.write(BGZF_HEADER + struct.pack("<H", len(BGZF_HEADER) + len(tail) + 1) + tail)
            if not content:
                return


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def label(paf: Path) -> str:
    """Sets are often kept as one folder each, with the same file names."""
    return f"`{paf.resolve().parent.name if paf.stem == 'ava' else paf.stem}`"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paf", nargs="+", type=Path)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/layout-robust")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--no-simulated", action="store_true", help="leave out the sets for scale and depth")
    parser.add_argument("--update-docs", action="store_true", help="also put the tables in docs/speed.md")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.binary.resolve(), Path(scratch), options.rounds)
        rows = [bench.beside_miniasm(label(paf), paf) for paf in options.paf]
        if not options.no_simulated:
            rows += [bench.beside_miniasm(name, bench.simulate(flags)) for name, flags in SIMULATED.items()]
        sources = list(bench.by_source(options.paf[0]))
    tables = (
        table(["set", "PAF", "miniasm", "1 thread", "2 threads", "peak bytes per kept overlap"], rows)
        + f"\nWhole runs on {label(options.paf[0])} from other sources, beside `gzip -t` or `wc -l` alone:\n\n"
        + table(["source", "alone", "1 thread", "2 threads"], sources)
    )
    print(tables, end="")
    if options.update_docs:
        page = ROOT / "docs/speed.md"
        page.write_text(MARKS.sub(lambda _: f"\n{tables}\n", page.read_text()))


if __name__ == "__main__":
    main()
