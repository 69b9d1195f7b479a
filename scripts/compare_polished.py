#!/usr/bin/env python3
"""Assemble reads with layout-robust and with miniasm, polish both with racon, and print their identity.

Both start from the same overlaps. Identity is matching bases over alignment columns, in the primary
alignments of the contigs to the reference. Fails if ours is the lower after the last round.
Needs minimap2, miniasm and racon.
"""

import argparse
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Score:
    contigs: int
    bases: int
    covered: int
    identity: float


@dataclass
class Polisher:
    reads: Path
    reference: Path
    technology: str
    threads: int

    def polish(self, draft: Path) -> Path:
        paf, polished = draft.with_suffix(".paf"), draft.with_suffix(".polished.fa")
        paf.write_text(run("minimap2", "-t", self.threads, "-x", f"map-{self.technology}", draft, self.reads))
        polished.write_text(run("racon", "-t", self.threads, "--include-unpolished", self.reads, paf, draft))
        return polished

    def score(self, contigs: Path) -> Score:
        # The preset for noisy reads, as an unpolished contig is as noisy as they are.
        paf = run("minimap2", "-t", self.threads, "-cx", "map-ont", "--secondary=no", self.reference, contigs)
        rows = [line.split("\t") for line in paf.splitlines()]
        if not rows:
            raise SystemExit(f"nothing in {contigs.name} aligns to {self.reference}")
        lines = contigs.read_text().splitlines()
        return Score(
            contigs=sum(line.startswith(">") for line in lines),
            bases=sum(len(line) for line in lines if not line.startswith(">")),
            covered=covered([(row[5], int(row[7]), int(row[8])) for row in rows]),
            identity=sum(int(row[9]) for row in rows) / sum(int(row[10]) for row in rows),
        )


def run(*command: object) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"{command[0]} failed: {done.stderr}")
    return done.stdout


def covered(spans: list[tuple[str, int, int]]) -> int:
    """The bases in the union of `spans`, each a sequence's name, a start and an end."""
    total = 0
    reached: dict[str, int] = {}
    for name, start, end in sorted(spans):
        before = reached.get(name, 0)
        total += max(0, end - max(start, before))
        reached[name] = max(before, end)
    return total


def segments_as_fasta(gfa: str) -> str:
    segments = (line.split("\t") for line in gfa.splitlines() if line.startswith("S\t"))
    return "".join(f">{fields[1]}\n{fields[2]}\n" for fields in segments)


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
    identity = {}
    with tempfile.TemporaryDirectory() as folder:
        paf = options.paf or Path(folder, "ava.paf")
        if not options.paf:
            run("minimap2", "-t", options.threads, "-x", f"ava-{options.technology}", "-o", paf, reads, reads)
        print("| layout | racon rounds | contigs | bases | reference covered | identity |\n" + "|---" * 6 + "|")
        for name, command in [("layout-robust", [options.binary, "--gfa", "-"]), ("miniasm", ["miniasm"])]:
            contigs = Path(folder, f"{name}.fa")
            contigs.write_text(segments_as_fasta(run(*command, "-f", reads, paf)))
            for rounds in range(options.rounds + 1):
                contigs = polisher.polish(contigs) if rounds else contigs
                it = polisher.score(contigs)
                print(f"| {name} | {rounds} | {it.contigs} | {it.bases:,} | {it.covered:,} | {it.identity:.3%} |")
                identity[name] = it.identity
    if identity["layout-robust"] < identity["miniasm"]:
        raise SystemExit("the identity is lower than miniasm's")


if __name__ == "__main__":
    main()
