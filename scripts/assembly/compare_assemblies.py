#!/usr/bin/env python3
"""Measure `assemble` beside minimap2, miniasm and two rounds of racon, and how it scales.

Prints the tables of docs/accuracy.md and docs/speed.md. Fails if `assemble` leaves more errors than the peer, takes
over a third of its processor time, or misses a target of scale. Needs what read_sets.py needs, miniasm and racon.
"""

import argparse
import json
import os
import shutil
import subprocess
import time
from dataclasses import dataclass, replace
from pathlib import Path

from compare_overlapping import klebsiella
from genomes import read_fasta
from read_sets import PacBio, Simulated, write_fasta

ROOT = Path(__file__).resolve().parents[2]
TIMES_CHEAPER = 3
# Two bases in 300 kb, so that a tie between two all but flawless results is not decided by chance.
ERROR_SLACK = 7
MOST_MEGABYTES = 2000
TWO_THREADS = 1.7
TENFOLD_TIME = 12
MAPPING_PRESETS = {"ont": "map-ont", "ont-r10": "map-ont", "pacbio": "map-pb", "hifi": "map-hifi"}


@dataclass(frozen=True)
class Region:
    """The real reads that come from the start of the genome, for which racon needs minutes and not an hour."""

    whole: PacBio
    size: int

    def write(self, home: Path, folder: Path) -> None:
        self.whole.write(home, folder)
        rows = (line.split("\t") for line in (folder / "truth.paf").read_text().splitlines())
        wanted = {row[0] for row in rows if int(row[8]) <= self.size and int(row[10]) > int(row[1]) / 2}
        reads = read_fasta(folder / "reads.fa")
        write_fasta(folder / "reads.fa", {name: bases for name, bases in reads.items() if name in wanted})


def isolate(size: int, depth: float, identity: float, length: int, seed: int) -> Simulated:
    """A shortened chromosome would pass for a plasmid, so all molecules get one depth."""
    return replace(klebsiella(size, depth, identity, length, seed), plasmid_copies=1)


Recipe = Simulated | PacBio | Region
SETS: dict[str, Recipe] = {
    "hifi": isolate(300_000, 50, 0.998, 13000, 1),
    "r10": isolate(300_000, 50, 0.985, 6000, 2),
    "r9": isolate(300_000, 50, 0.94, 6000, 3),
    "ecoli-pb-500kb": Region(PacBio(), 500_000),
    "ecoli-pb": PacBio(),
}
SCALE: dict[str, Recipe] = {
    "500 kb, 100x": isolate(500_000, 100, 0.985, 8000, 4),
    "5 Mb, 100x": isolate(5_000_000, 100, 0.985, 8000, 5),
}


@dataclass(frozen=True)
class Cost:
    processor: float
    wall: float
    megabytes: float


def measured(script: str, folder: Path) -> Cost:
    """What a shell script and all that it starts take."""
    start = time.perf_counter()
    with (folder / "log").open("w") as log:
        shell = subprocess.Popen(["bash", "-ec", script], cwd=folder, stderr=log)
        _, status, usage = os.wait4(shell.pid, 0)
    if status:
        raise SystemExit(f"`{script}` failed: {(folder / 'log').read_text()}")
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1000)


def folder_of(name: str, recipe: Recipe, home: Path) -> Path:
    """Another process writes the reads, as a child's peak memory starts from its parent's."""
    folder = home / ("assemble-" + name.replace(",", "").replace(" ", "-"))
    if not (folder / "written").exists():
        folder.mkdir(parents=True, exist_ok=True)
        if (child := os.fork()) == 0:
            recipe.write(home, folder)
            (folder / "written").touch()
            os._exit(0)
        if os.waitpid(child, 0)[1]:
            raise SystemExit(f"cannot make the reads of {name}")
    return folder


def assemble(folder: Path, threads: int) -> Cost:
    shutil.rmtree(folder / f"ours{threads}", ignore_errors=True)
    return measured(f"layout-robust assemble reads.fa -t{threads} -o ours{threads}", folder)


def peer(folder: Path) -> Cost:
    """With the flags that `assemble` chose for the overlaps, and miniasm's best."""
    summary = json.loads((folder / "ours1/summary.json").read_text())
    polish = (
        f"minimap2 -t1 -x {MAPPING_PRESETS[summary['technology']]} peer.fa reads.fa > mapped.paf\n"
        "racon -t1 reads.fa mapped.paf peer.fa > next.fa; mv next.fa peer.fa\n"
    )
    lay_out = (
        f"minimap2 -t1 {summary['minimap2_flags']} reads.fa reads.fa > all.paf\n"
        """miniasm -c2 -s1000 -e2 -f reads.fa all.paf | awk '/^S/ { print ">" $2 "\\n" $3 }' > peer.fa\n"""
    )
    return measured(lay_out + 2 * polish, folder)


def score(folder: Path, contigs: str) -> tuple[float, int]:
    """Errors in a million bases, and the bases of the reference that are covered."""
    command = ["layout-robust", "evaluate", contigs, "--reference", "ref.fa", "--json", "-q"]
    found = json.loads(subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout)
    return 1e6 * (1 - found["identity"]), round(found["covered"] * sum(it["length"] for it in found["references"]))


def compare(name: str, folder: Path) -> list[str]:
    """Prints a set's row, and returns the targets that it misses."""
    ours, theirs = assemble(folder, 1).processor, peer(folder).processor
    (errors, covered), (allowed, theirs_covered) = score(folder, "ours1/assembly.fasta"), score(folder, "peer.fa")
    cells = [f"{errors:,.0f}", f"{allowed:,.0f}", f"{covered:,}", f"{theirs_covered:,}"]
    cells += [f"{ours:.1f} s", f"{theirs:.0f} s", f"{theirs / ours:.0f}"]
    print(f"| `{name}` |", " | ".join(cells), "|", flush=True)
    targets = {"no more errors": errors <= allowed + ERROR_SLACK, "a third of the time": theirs >= TIMES_CHEAPER * ours}
    return [f"{name}: {target}" for target, is_met in targets.items() if not is_met]


def scale(home: Path) -> list[str]:
    small, large = (folder_of(name, recipe, home) for name, recipe in SCALE.items())
    print("| genome | threads | processor time | wall time | memory | errors a million |\n" + "|---" * 6 + "|")
    costs = []
    for name, folder, threads in zip([*SCALE, [*SCALE][1]], [small, large, large], [1, 1, 2], strict=True):
        costs.append(cost := assemble(folder, threads))
        cells = [f"{cost.processor:.1f} s", f"{cost.wall:.1f} s", f"{cost.megabytes:.0f} MB"]
        errors, _ = score(folder, f"ours{threads}/assembly.fasta")
        print(f"| {name} | {threads} |", " | ".join(cells), f"| {errors:.1f} |", flush=True)
    tenth, one, two = costs
    names = [path.name for path in (large / "ours1").iterdir()]
    targets = {
        "under 2 GB": max(one.megabytes, two.megabytes) < MOST_MEGABYTES,
        f"two threads {TWO_THREADS} times as fast": one.wall >= TWO_THREADS * two.wall,
        f"ten times the reads in {TENFOLD_TIME} times the time": one.processor <= TENFOLD_TIME * tenth.processor,
        "the same bytes": all(
            (large / "ours1" / it).read_bytes() == (large / "ours2" / it).read_bytes() for it in names
        ),
    }
    return [target for target, is_met in targets.items() if not is_met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choices = f"{', '.join(SETS)}, scale, or a folder with reads.fa and ref.fa"
    parser.add_argument("sets", nargs="*", default=[*SETS, "scale"], help=f"{choices} (default: all)")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/layout-robust")
    parser.add_argument("--data", type=Path, default=ROOT / "target/read-sets", help="where the runs are kept")
    options = parser.parse_args()
    home, compared = options.data.absolute(), [name for name in options.sets if name != "scale"]
    if unknown := [name for name in compared if name not in SETS and not Path(name, "reads.fa").exists()]:
        parser.error(f"{unknown[0]} is none of {choices}")
    if not shutil.which("layout-robust", path=options.binary.parent):
        parser.error(f"{options.binary.parent} has no layout-robust; run `cargo build --release`")
    os.environ["PATH"] = f"{options.binary.absolute().parent}{os.pathsep}{os.environ['PATH']}"
    missed = []
    if compared:
        print("| set | errors | peer's | covered | peer's | time | peer's | times cheaper |\n" + "|---" * 8 + "|")
    for name in compared:
        missed += compare(Path(name).name, folder_of(name, SETS[name], home) if name in SETS else Path(name))
    if "scale" in options.sets:
        missed += scale(home)
    if missed:
        raise SystemExit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
