#!/usr/bin/env python3
"""Measure the Snakemake workflow's sparse seeds and core of reads, beside dense seeds on all pairs and miniasm.

Prints the table of docs/speed.md: processor time from reads to layout, and contigs / misjoins / NGA50 in kb. Fails if
the workflow misses a set's ratio, or loses a read, or if its layout is worse than the one from the dense overlaps.
Needs what read_sets.py needs, miniasm and snakemake. The dense overlaps and their time are kept under --data.
"""

import argparse
import json
import os
import resource
import shutil
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from genomes import HUMAN_20, Genome, Source, bacterium, mixture, stretch
from read_sets import K21, NANOPORE, Simulated

ROOT = Path(__file__).resolve().parents[2]
# Raw reads spell a contig, so another choice of reads moves its length by a few bases in ten thousand.
NGA50_SLACK = 0.002

Json = dict[str, Any]


@dataclass(frozen=True)
class Trial:
    reads: Simulated
    technology: str = "ont-r10"
    # The workflow must be this many times cheaper. On the other sets, starting Snakemake is much of its time.
    ratio: float = 0


def shortened(source: Source, size: int) -> Source:
    """The start of each chromosome, and the plasmids of up to 10 kb."""

    def genome(home: Path) -> Genome:
        return {name: bases[:size] for name, bases in source(home).items() if not 10_000 < len(bases) < 1_000_000}

    return genome


def klebsiella(size: int, depth: float, identity: float, length: int, seed: int, dense: str = K21) -> Simulated:
    """With plasmids of 3.5 and 4.3 kb. HiFi reads vary less in length, and have fewer chimeras."""
    spread, chimeras = (0.2, 0.003) if identity > 0.99 else (0.7, 0.01)
    genome = shortened(bacterium("Klebsiella/MGH78578"), size)
    return Simulated(genome, depth, identity, length, spread, seed, chimeras=chimeras, overlapper=dense)


MB = 1_000_000
HUMAN = Simulated(stretch(HUMAN_20, 25, 26), 25, 0.985, 9000, 0.7, 8, circular=False, plasmid_copies=1, overlapper=K21)
COUSINS = shortened(mixture(major="H.Pylori/ELS37", minor="H.Pylori/Puno120"), 700_000)
TRIALS = {
    "r10-30x": Trial(klebsiella(2 * MB, 30, 0.985, 8000, 1, NANOPORE), ratio=5),
    "r10-100x": Trial(replace(klebsiella(MB // 5, 100, 0.985, 8000, 2, NANOPORE), plasmid_copies=1), ratio=10),
    "r10-12x": Trial(klebsiella(MB, 12, 0.985, 8000, 3)),
    "r10-97pc": Trial(klebsiella(MB, 30, 0.97, 8000, 4)),
    "r10-3kb": Trial(klebsiella(MB, 30, 0.985, 3000, 5)),
    "r10-human": Trial(HUMAN),
    "r10-cousins": Trial(Simulated(COUSINS, 15, 0.98, 7000, 0.7, 7, overlapper=K21, copies={"major": 1.7})),
    "hifi-30x": Trial(klebsiella(MB, 30, 0.998, 13000, 6), "hifi"),
    "hifi-cousins": Trial(
        replace(klebsiella(MB, 15, 0.995, 13000, 9), genome=COUSINS, copies={"major": 1.7}),
        "hifi",
    ),
}


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(script: str, folder: Path) -> float:
    """The user and system time of a shell script and of all that it starts."""
    before = processor_seconds()
    done = subprocess.run(["bash", "-ec", script], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"`{script}` failed: {done.stderr}")
    return processor_seconds() - before


def dense_seconds(reads: Simulated, folder: Path, threads: int) -> float:
    """Writes the reads, their dense overlaps and miniasm's graph, unless an earlier call did."""
    record = folder / "dense.seconds"
    if not record.exists():
        folder.mkdir(parents=True, exist_ok=True)
        reads.write(folder.parent, folder)
        script = f"{reads.overlapper} -t{threads} reads.fa reads.fa > ava.paf; miniasm -f reads.fa ava.paf > asm.gfa"
        record.write_text(f"{timed(script, folder)}\n")
    return float(record.read_text())


def output(folder: Path, *arguments: str | Path) -> Json:
    done = subprocess.run(["layout-robust", *arguments, "-q"], cwd=folder, stdout=subprocess.PIPE, check=True)
    result: Json = json.loads(done.stdout)
    return result


def lay_out(folder: Path, *pafs: str | Path) -> Json:
    return output(folder, *pafs, "-f", "reads.fa", "--truth", "truth.paf", "--summary", "-")


def circles(summary: Json) -> int:
    return sum(contig["shape"] == "circular" for contig in summary["contigs"])


def brief(score: Json) -> str:
    return f"{score['contigs']} / {score['misjoins']} / {score['nga50'] / 1000:,.0f}"


def compare(name: str, home: Path, threads: int) -> list[str]:
    """Prints a set's row, and returns the targets that it misses."""
    trial, folder = TRIALS[name], home / name
    theirs = dense_seconds(trial.reads, folder, threads)
    shutil.rmtree(folder / "workflow", ignore_errors=True)
    settings = f"reads=reads.fa sample=workflow outdir=. technology={trial.technology} rounds=0"
    ours = timed(f"snakemake -s '{ROOT}/workflows/snakemake/Snakefile' -c{threads} --config {settings}", folder)
    miniasm = output(folder, "evaluate", "asm.gfa", "--truth", "truth.paf", "--json")
    full, thinned = lay_out(folder, "ava.paf"), lay_out(folder, *sorted(folder.glob("workflow/overlaps/*")))
    score, full_score = thinned["evaluation"], full["evaluation"]
    cells = [f"{theirs:.0f}", f"{ours:.1f}", brief(miniasm), brief(full_score), brief(score)]
    print(f"| `{name}` |", " | ".join(cells), "|", flush=True)
    targets = {
        f"{trial.ratio:g} times cheaper": theirs >= trial.ratio * ours,
        "no misjoin": score["misjoins"] == 0,
        "no lower NGA50": score["nga50"] >= (1 - NGA50_SLACK) * full_score["nga50"],
        "no fewer circles": circles(thinned) >= circles(full),
        "every read placed or listed": thinned["placed_reads"] + thinned["unplaced_reads"]
        == (folder / "reads.fa").read_bytes().count(b">"),
    }
    return [f"{name}: {target}" for target, is_met in targets.items() if not is_met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=f"of {', '.join(TRIALS)} (default: all)")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/layout-robust")
    parser.add_argument("--data", type=Path, default=ROOT / "target/read-sets", help="where the runs are kept")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    if unknown := set(options.sets) - set(TRIALS):
        parser.error(f"no set is called {', '.join(sorted(unknown))}")
    if not shutil.which("layout-robust", path=options.binary.parent):
        parser.error(f"{options.binary.parent} has no layout-robust; run `cargo build --release`")
    os.environ["PATH"] = f"{options.binary.absolute().parent}{os.pathsep}{os.environ['PATH']}"
    print("| set | dense, s | workflow, s | miniasm | ours, dense | ours, workflow |")
    print("|---" * 6 + "|")
    missed = [it for name in options.sets or TRIALS for it in compare(name, options.data.absolute(), options.threads)]
    if missed:
        raise SystemExit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
