#!/usr/bin/env python3
"""Assemble reads with layout-robust and with miniasm, polish both with racon, and print their identity.

Both start from the same overlaps. Identity is matching bases over alignment columns, in the primary
alignments of the contigs to the reference: in all of them, and where both assemblies cover it.
Fails if ours is the lower in all, after the last round. Needs minimap2, miniasm and racon.
"""

import argparse
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

Position = tuple[str, int]


@dataclass
class Score:
    contigs: int
    bases: int
    # The alignment columns at each position of the reference, and those of them that match.
    columns: Counter[Position]
    matches: Counter[Position]

    def add(self, alignment: str) -> None:
        fields = alignment.split("\t")
        name, start = fields[5], int(fields[7])
        for digits, operation in re.findall(r"(\d+)([=XID])", alignment.partition("cg:Z:")[2]):
            length = int(digits)
            if operation == "I":
                self.columns[name, start - 1] += length
                continue
            positions = [(name, position) for position in range(start, start + length)]
            self.columns.update(positions)
            if operation == "=":
                self.matches.update(positions)
            start += length

    def identity(self, positions: Collection[Position]) -> float:
        return sum(self.matches[it] for it in positions) / sum(self.columns[it] for it in positions)


@dataclass
class Polisher:
    reads: Path
    reference: Path
    technology: str
    threads: int

    def polish(self, draft: Path, rounds: int) -> Path:
        """Polishes the last round's contigs once more."""
        polished = draft.with_suffix(f".{rounds}.fa")
        if rounds == 0:
            polished.write_text(draft.read_text())
            return polished
        last, paf = draft.with_suffix(f".{rounds - 1}.fa"), draft.with_suffix(".paf")
        run("minimap2", "-t", self.threads, "-x", f"map-{self.technology}", "-o", paf, last, self.reads)
        polished.write_text(run("racon", "-t", self.threads, self.reads, paf, last))
        return polished

    def score(self, contigs: Path) -> Score:
        # The preset for noisy reads, as an unpolished contig is as noisy as they are.
        flags = ["-cx", "map-ont", "--eqx", "--secondary=no"]
        paf = run("minimap2", "-t", self.threads, *flags, self.reference, contigs)
        if not paf:
            raise SystemExit(f"nothing in {contigs.name} aligns to {self.reference}")
        lines = contigs.read_text().splitlines()
        sequence = [line for line in lines if not line.startswith(">")]
        score = Score(len(lines) - len(sequence), sum(map(len, sequence)), Counter(), Counter())
        for alignment in paf.splitlines():
            score.add(alignment)
        return score


def run(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"{command[0]} failed: {done.stderr}")
    return done.stdout


def segments_as_fasta(gfa: str) -> str:
    segments = (line.split("\t") for line in gfa.splitlines() if line.startswith("S\t"))
    return "".join(f">{name} circular={str(name[-1] == 'c').lower()}\n{bases}\n" for _, name, bases, *_ in segments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reads", type=Path)
    parser.add_argument("reference", type=Path)
    parser.add_argument("--paf", type=Path, help="the reads' overlaps, if they are at hand")
    parser.add_argument("--technology", choices=["ont", "pb"], default="ont")
    parser.add_argument("--rounds", type=int, default=2, help="rounds of racon")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/layout-robust")
    options = parser.parse_args()
    reads = options.reads
    polisher = Polisher(reads, options.reference, options.technology, options.threads)
    with tempfile.TemporaryDirectory() as folder:
        paf = options.paf or Path(folder, "ava.paf")
        if not options.paf:
            run("minimap2", "-t", options.threads, "-x", f"ava-{options.technology}", "-o", paf, reads, reads)
        drafts = {name: Path(folder, f"{name}.fa") for name in ["layout-robust", "miniasm"]}
        for draft, command in zip(drafts.values(), [[options.binary, "--gfa", "-"], ["miniasm"]]):
            draft.write_text(segments_as_fasta(run(*command, "-f", reads, paf)))
        print("| racon rounds | layout | contigs | bases | reference covered | identity | where both cover |")
        print("|---" * 7 + "|")
        for rounds in range(options.rounds + 1):
            ours, theirs = scores = [polisher.score(polisher.polish(draft, rounds)) for draft in drafts.values()]
            shared = ours.columns.keys() & theirs.columns.keys()
            for name, it in zip(drafts, scores):
                sizes = f"{it.contigs} | {it.bases:,} | {len(it.columns):,}"
                identities = f"{it.identity(it.columns.keys()):.3%} | {it.identity(shared):.3%}"
                print(f"| {rounds} | {name} | {sizes} | {identities} |")
    if ours.identity(ours.columns.keys()) < theirs.identity(theirs.columns.keys()):
        raise SystemExit("the identity is lower than miniasm's")


if __name__ == "__main__":
    main()
