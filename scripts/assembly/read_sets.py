"""The read sets that layouts are compared on, built from genomes and reads in packages.

A set's folder holds reads.fa, ref.fa, ava.paf (all-vs-all overlaps) and truth.paf (reads against
ref.fa). Building needs apt-get, dpkg, pip, minimap2, minimap and numpy.
"""

import subprocess
import tarfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from genomes import FLY_2R, HUMAN_20, Source, bacterium, mixture, packaged, read_fasta, smut, stretch, yeast
from numpy.typing import NDArray

Bases = NDArray[np.uint8]
Members = dict[str, tuple[str, float]]
Origin = tuple[str, str, int, int, int]  # strand, replicon, its length, start, end

BASES: Bases = np.frombuffer(b"ACGT", np.uint8)
COMPLEMENT: Bases = np.frombuffer(bytes.maketrans(b"ACGT", b"TGCA"), np.uint8)
NANOPORE = "minimap2 -x ava-ont"
PACBIO = "minimap2 -x ava-pb"
HIFI = "minimap2 -k23 -Xw11 -e0 -m100"
HIFI_SPARSE = "minimap2 -x ava-pb -k19 -w19"
# For accurate reads, from the densest seeds to the sparsest.
K19 = "minimap2 -k19 -Xw7 -e0 -m100"
K21 = "minimap2 -k21 -Xw15 -e0 -m100"
K25 = "minimap2 -k25 -Xw31 -e0 -m100"
K28 = "minimap2 -k28 -Xw63 -e0 -m100"


def write_fasta(path: Path, records: dict[str, bytes]) -> None:
    path.write_bytes(b"".join(b">%s\n%s\n" % (name.encode(), it) for name, it in records.items()))


def run(command: str, folder: Path, output: str) -> None:
    """Runs a command in a folder. Its output gets its name only once it is whole."""
    part = folder / f"{output}.part"
    with part.open("wb") as out:
        subprocess.run(command.split(), cwd=folder, stdout=out, stderr=subprocess.PIPE, check=True)
    part.rename(folder / output)


@dataclass(frozen=True)
class Lambda:
    """Oxford Nanopore reads of phage lambda, from racon's examples."""

    overlapper: str = NANOPORE

    def describe(self) -> str:
        return "real nanopore"

    def write(self, home: Path, folder: Path) -> None:
        for source, target in [("reads", "reads.fa"), ("reference", "ref.fa")]:
            path = packaged(home, "racon", f"racon/examples/data/sample_{source}.fasta.gz")
            write_fasta(folder / target, read_fasta(path))
        run("minimap2 -x map-ont ref.fa reads.fa", folder, "truth.paf")


@dataclass(frozen=True)
class PacBio:
    """PacBio RS II reads of E. coli K-12 at 30x, or a share of them, from wtdbg2's examples."""

    share: float = 1.0
    seed: int = 0
    overlapper: str = PACBIO

    def describe(self) -> str:
        return f"real PacBio, {30 * self.share:.0f}x"

    def write(self, home: Path, folder: Path) -> None:
        path = packaged(home, "wtdbg2-examples", "wtdbg2-examples/selfSampleData.tar.gz")
        with tarfile.open(path) as archive:
            files = (
                archive.extractfile(f"selfSampleData/{name}") for name in ("reference.fasta", "pacbio_filtered.fastq")
            )
            reference, fastq = (file.read() if file else b"" for file in files)
        (folder / "ref.fa").write_bytes(reference)
        lines = fastq.split(b"\n")
        rng = np.random.default_rng(self.seed)
        reads = zip(lines[0::4], lines[1::4], strict=False)
        kept = {name[1:].decode(): bases for name, bases in reads if rng.random() < self.share}
        write_fasta(folder / "reads.fa", kept)
        run("minimap2 -x map-pb ref.fa reads.fa", folder, "truth.paf")


@dataclass(frozen=True)
class Simulated:
    """Simulated reads of a real genome, with chimeras, as many junk reads, and junk ends."""

    genome: Source
    depth: float
    identity: float
    median_length: int
    length_spread: float  # the standard deviation of the length's logarithm
    seed: int
    circular: bool = True
    plasmid_copies: int = 3
    chimeras: float = 0.01
    overlapper: str = NANOPORE
    copies: dict[str, float] = field(default_factory=dict)  # depths of sequences, as multiples of `depth`
    unjudged: str = ""  # a sequence too close to another to be told from it, which the truth leaves out

    def describe(self) -> str:
        shallowest, deepest = (self.depth * pick([1, *self.copies.values()]) for pick in (min, max))
        depth = f"{shallowest:g}x" if shallowest == deepest else f"{shallowest:g}x to {deepest:g}x"
        return f"simulated, {depth}, {self.identity:.1%}, {self.median_length // 1000} kb"

    def write(self, home: Path, folder: Path) -> None:
        genome = self.genome(home)
        write_fasta(folder / "ref.fa", genome)
        rng = np.random.default_rng(self.seed)
        sizes = np.array([len(bases) for bases in genome.values()])
        weights = sizes * np.where(sizes > 500_000, 1, self.plasmid_copies) * [self.copies.get(it, 1) for it in genome]
        twice = [(name, np.frombuffer(bases * 2, np.uint8)) for name, bases in genome.items()]

        def fragment() -> tuple[Bases, Origin]:
            return self.fragment(*twice[rng.choice(len(twice), p=weights / weights.sum())], rng)

        reads, truth, total = {}, [], 0
        while total < self.depth * weights.sum():
            name, (bases, origin), kind = rng.bytes(16).hex(), fragment(), rng.random()
            head, tail = (rng.choice(BASES, rng.integers(60)) for _ in range(2))
            if kind < self.chimeras:
                bases = np.concatenate([bases, fragment()[0]])
            elif kind < 2 * self.chimeras:
                bases = rng.choice(BASES, len(bases))
            elif origin[1] != self.unjudged:
                start, end = len(head), len(head) + len(bases)
                row = (name, end + len(tail), start, end, *origin, len(bases), len(bases), 60)
                truth.append("\t".join(map(str, row)) + "\ttp:A:P\n")
            reads[name] = np.concatenate([head, bases, tail]).tobytes()
            total += len(bases)
        write_fasta(folder / "reads.fa", reads)
        (folder / "truth.paf").write_text("".join(truth))

    def fragment(self, name: str, twice: Bases, rng: np.random.Generator) -> tuple[Bases, Origin]:
        """A noisy stretch of a replicon, which is given written out twice."""
        size = len(twice) // 2
        length = int(rng.lognormal(np.log(self.median_length), self.length_spread))
        length = min(size, max(300, length))
        start = int(rng.integers(0, size) if self.circular else rng.integers(300 - length, size - 300))
        end = start + length if self.circular else min(size, start + length)
        start, strand = max(0, start), "+-"[rng.integers(2)]
        bases = twice[start:end] if strand == "+" else COMPLEMENT[twice[start:end][::-1]]
        return self.with_errors(bases, rng), (strand, name, size, start, end)

    def with_errors(self, bases: Bases, rng: np.random.Generator) -> Bases:
        """35% of errors are deletions, 25% insertions and 40% substitutions."""
        rate = min(0.3, rng.gamma(10, (1 - self.identity) / 10))
        draw = rng.random(len(bases)) / rate
        copies = np.where(draw < 0.35, 0, np.where(draw < 0.6, 2, 1))
        noisy, ends = np.repeat(bases, copies), np.cumsum(copies) - 1
        # A random base is the old one a quarter of the time, hence more than 1.
        changed = ends[(draw >= 0.35) & (draw < 1.13)]
        noisy[changed] = rng.choice(BASES, len(changed))
        return noisy


def eukaryote(genome: Source, depth: float, identity: float, length: int, seed: int, overlapper: str) -> Simulated:
    """Linear chromosomes at one depth. HiFi reads vary less in length, and have fewer chimeras."""
    spread, chimeras = (0.2, 0.003) if identity > 0.99 else (0.7, 0.01)
    return Simulated(genome, depth, identity, length, spread, seed, False, 1, chimeras, overlapper)


def mixed(
    members: Members,
    depth: float,
    identity: float,
    length: int,
    seed: int,
    overlapper: str,
    unjudged: str = "",
) -> Simulated:
    """Bacteria by the names that they get, each with its depth as a multiple of `depth`."""
    genome = mixture(**{key: name for key, (name, _) in members.items()})
    copies = {key: times for key, (_, times) in members.items()}
    return Simulated(
        genome, depth, identity, length, 0.7, seed, overlapper=overlapper, copies=copies, unjudged=unjudged
    )


BACTERIA: dict[str, Lambda | PacBio | Simulated] = {
    "lambda-ont": Lambda(),
    "ecoli-pb": PacBio(),
    "ecoli-pb-minimap1": PacBio(overlapper="minimap -Sw5 -L100 -m0"),
    "ecoli-pb-20x": PacBio(2 / 3, seed=3),
    "ecoli-pb-15x": PacBio(1 / 2, seed=1),
    "ecoli-pb-10x": PacBio(1 / 3, seed=2),
    "ecoli-ont": Simulated(bacterium("E.Coli/MG1655-K12"), 30, 0.86, 6000, 0.55, 1),
    "ecoli-dh1-12x": Simulated(bacterium("E.Coli/DH1"), 12, 0.88, 8000, 0.6, 22),
    "kleb-ont": Simulated(bacterium("Klebsiella/MGH78578"), 30, 0.95, 5000, 0.9, 2),
    "kleb-plasmids": Simulated(bacterium("Klebsiella/Klebs_HS11286"), 20, 0.94, 6000, 0.7, 20, plasmid_copies=6),
    "kleb-hifi": Simulated(
        bacterium("Klebsiella/NTUH-K2044"), 15, 0.997, 12000, 0.25, 21, chimeras=0.003, overlapper=HIFI_SPARSE
    ),
    "hpylori-linear": Simulated(bacterium("H.Pylori/G27"), 30, 0.90, 5000, 0.7, 3, circular=False),
    "hpylori-10x": Simulated(bacterium("H.Pylori/ELS37"), 10, 0.92, 8000, 0.6, 11),
    "hpylori-150x": Simulated(bacterium("H.Pylori/G27"), 150, 0.92, 4000, 0.7, 23),
    "hpylori-80pc": Simulated(bacterium("H.Pylori/Puno120"), 40, 0.80, 8000, 0.5, 12),
    "hpylori-short": Simulated(bacterium("H.Pylori/SJM180"), 30, 0.95, 2000, 0.4, 13),
    "hpylori-100kb": Simulated(bacterium("H.Pylori/Gambia94_24"), 30, 0.92, 60000, 0.6, 14),
    "saureus-15x": Simulated(bacterium("S.Aureus/USA300_FPR3757"), 15, 0.90, 6000, 0.7, 15),
    "saureus-chimeric": Simulated(bacterium("S.Aureus/JKD6008"), 25, 0.93, 5000, 0.6, 16, chimeras=0.08),
    "saureus-hifi": Simulated(
        bacterium("S.Aureus/N315"), 20, 0.998, 13000, 0.2, 4, chimeras=0.003, overlapper=HIFI_SPARSE
    ),
    "saureus-hifi-12x": Simulated(bacterium("S.Aureus/COL"), 12, 0.998, 9000, 0.2, 17, chimeras=0.003, overlapper=HIFI),
    "cholerae-ont": Simulated(bacterium("V.Cholerae/O395"), 25, 0.92, 7000, 0.7, 18),
    "cholerae-short": Simulated(bacterium("V.Cholerae/O1_biovar"), 20, 0.96, 3000, 0.5, 19),
}
EUKARYOTES = {
    "fly-5mb": eukaryote(stretch(FLY_2R, 0, 5), 25, 0.90, 7000, 12, NANOPORE),
    "fly-noisy-6mb": eukaryote(stretch(FLY_2R, 8, 14), 20, 0.90, 8000, 23, NANOPORE),
    "fly-60x": eukaryote(stretch(FLY_2R, 15, 20), 60, 0.985, 7000, 24, K25),
    "fly-hifi-8mb": eukaryote(stretch(FLY_2R, 0, 8), 25, 0.998, 13000, 25, K28),
    "human-5mb": eukaryote(stretch(HUMAN_20, 21, 26), 25, 0.985, 9000, 13, K19),
    "human-12x": eukaryote(stretch(HUMAN_20, 5, 13), 12, 0.985, 9000, 22, K25),
    "human-hifi-10mb": eukaryote(stretch(HUMAN_20, 40, 50), 20, 0.998, 13000, 21, K28),
    "yeast": eukaryote(yeast, 25, 0.98, 7000, 15, K19),
    "smut-20mb": eukaryote(smut, 20, 0.98, 8000, 26, K25),
}

STRAINS: Members = {"major": ("S.Aureus/N315", 3.5), "minor": ("S.Aureus/JKD6008", 1), "rare": ("H.Pylori/G27", 1.2)}
THREE: Members = {"one": ("H.Pylori/Gambia94_24", 3), "two": ("H.Pylori/Puno120", 1.7), "three": ("H.Pylori/G27", 1)}
TEN: Members = {
    "a": ("E.Coli/MG1655-K12", 5),
    "b": ("Klebsiella/MGH78578", 3),
    "c": ("S.Aureus/N315", 8),
    "d": ("S.Aureus/RF122", 1),
    "e": ("V.Cholerae/O395", 4),
    "f": ("H.Pylori/ELS37", 6),
    "g": ("H.Pylori/G27", 3.5),
    "h": ("H.Pylori/Gambia94_24", 2),
    "i": ("H.Pylori/Puno120", 1),
    "j": ("H.Pylori/SJM180", 1.5),
}
MIXTURES = {
    "strains": mixed(STRAINS, 10, 0.98, 6000, 16, K19, unjudged="minor"),
    "cousins": mixed({"major": ("H.Pylori/ELS37", 1.7), "minor": ("H.Pylori/Puno120", 1)}, 15, 0.98, 7000, 17, K19),
    "pylori-equal": mixed({"one": ("H.Pylori/G27", 1), "two": ("H.Pylori/SJM180", 1)}, 20, 0.985, 7000, 31, K21),
    "pylori-three": mixed(THREE, 15, 0.98, 7000, 32, K21),
    "aureus-1-to-10": mixed({"one": ("S.Aureus/COL", 10), "two": ("S.Aureus/RF122", 1)}, 5, 0.985, 7000, 33, K21),
    "enterics": mixed({"one": ("E.Coli/DH1", 2), "two": ("Klebsiella/MGH78578", 1)}, 15, 0.98, 7000, 34, K21),
    "ten-genomes": mixed(TEN, 4, 0.985, 8000, 35, K25),
}
SETS = BACTERIA | EUKARYOTES | MIXTURES


def build(home: Path, name: str) -> Path:
    """A set's folder under `home`, made unless it is there."""
    folder = home / name
    if not (folder / "ava.paf").exists():
        folder.mkdir(parents=True, exist_ok=True)
        SETS[name].write(home, folder)
        run(f"{SETS[name].overlapper} reads.fa reads.fa", folder, "ava.paf")
    return folder
