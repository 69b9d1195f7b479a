"""Small molecules of awkward shapes: how `simulate reads` makes each, and what must come out."""

import random
from collections.abc import Callable
from dataclasses import dataclass

Contig = tuple[int, str]  # a length, and `l` for a line or `c` for a circle


@dataclass(frozen=True)
class Molecule:
    flags: str
    contigs: list[Contig]
    # Reads cannot decide this circle's order, so contigs that are linked into it are right too.
    may_be_a_walk: bool = False


def between(low: float, high: float, rng: random.Random) -> int:
    """A length whose logarithm is uniform."""
    return int(low * (high / low) ** rng.random())


def circle(size: int, rng: random.Random) -> Molecule:
    return Molecule(f"--replicon {size}", [(size, "c")])


def line(size: int, rng: random.Random) -> Molecule:
    return Molecule(f"--replicon {size},linear", [(size, "l")])


def terminal_repeat(size: int, rng: random.Random) -> Molecule:
    return Molecule(f"--replicon {size},terminal={between(150, min(12_000, size / 6), rng)}", [(size, "l")])


def inverted_terminal_repeat(size: int, rng: random.Random) -> Molecule:
    return Molecule(f"--replicon {size},inverted-terminal={between(150, min(12_000, size / 6), rng)}", [(size, "l")])


def permuted_phage(size: int, rng: random.Random) -> Molecule:
    """No two molecules end alike, so the genome is the circle that they are all cut from."""
    return Molecule(f"--replicon {size},permuted={int(size * rng.uniform(0.02, 0.1))}", [(size, "c")])


def hairpin_ends(size: int, rng: random.Random) -> Molecule:
    return Molecule(f"--replicon {size},hairpin", [(size, "l")])


def whole_plasmid(size: int, rng: random.Random) -> Molecule:
    return Molecule(f"--replicon {size},whole", [(size, "c")])


def shared_vector(size: int, rng: random.Random) -> Molecule:
    """Two or three constructs with unrelated inserts, of which the smallest is `size` long."""
    vector = int(size * rng.uniform(0.45, 0.85))
    sizes = [size, *(vector + int((size - vector) * rng.uniform(1.1, 2)) for _ in range(rng.randint(1, 2)))]
    replicons = " ".join(f"--replicon {each},whole" for each in sizes)
    sites = ",".join(f"at={number + 1}:0" for number in range(len(sizes)))
    return Molecule(f"{replicons} --repeat {vector},{sites}", [(each, "c") for each in sizes])


def cut_at_one_site(size: int, rng: random.Random) -> Molecule:
    """Only the molecules that the enzyme has missed show that this is no line."""
    return Molecule(f"--replicon {size},cut={size // 3}:{rng.choice([0.6, 0.75])}", [(size, "c")])


def always_cut(size: int, rng: random.Random) -> Molecule:
    """No read passes the cut, so all that the reads show is a line."""
    return Molecule(f"--replicon {size},cut={size // 3},whole", [(size, "l")])


def tandem_array(size: int, rng: random.Random) -> Molecule:
    array = size * rng.uniform(0.2, 0.5)
    unit = between(max(60, array / 35), array / 3, rng)
    return Molecule(f"--replicon {size},whole --repeat {unit},tandem,copies={int(array / unit)}", [(size, "c")])


def tiled_amplicons(size: int, rng: random.Random) -> Molecule:
    length = between(max(800, size / 50), min(5000, size / 2), rng)
    step = length - rng.randint(150, length // 4)
    # Whole steps, and enough depth for the weakest tile.
    size = length + step * round((size - length) / step)
    return Molecule(f"--replicon {size},tiles={length}:{step},copies=1.5", [(size, "l")])


def amplicons_in_a_genome(size: int, rng: random.Random) -> Molecule:
    lengths = [between(700, min(4000, size / 4), rng) for _ in range(rng.randint(1, 3))]
    words = "".join(f",amplicon={rng.randrange(size - each)}:{each}:{rng.randint(1, 4)}" for each in lengths)
    return Molecule(f"--replicon {size}{words}", [(size, "c")])


def plastome(size: int, rng: random.Random) -> Molecule:
    repeat, small = int(size * rng.uniform(0.1, 0.18)), int(size * rng.uniform(0.09, 0.14))
    return Molecule(f"--replicon {size},plastome={repeat}:{small}", [(size, "c")], may_be_a_walk=True)


# Each shape with its least and greatest size. Those read whole stay within reach of a read.
SHAPES: dict[str, tuple[Callable[[int, random.Random], Molecule], int, int]] = {
    make.__name__: (make, low, high)
    for make, low, high in [
        (circle, 2000, 200_000),
        (line, 2000, 200_000),
        (terminal_repeat, 2000, 200_000),
        (inverted_terminal_repeat, 2000, 200_000),
        (permuted_phage, 10_000, 200_000),
        (hairpin_ends, 2000, 200_000),
        (whole_plasmid, 2000, 40_000),
        (shared_vector, 2000, 15_000),
        (cut_at_one_site, 2000, 100_000),
        (always_cut, 2000, 30_000),
        (tandem_array, 2000, 20_000),
        (tiled_amplicons, 2000, 100_000),
        (amplicons_in_a_genome, 5000, 200_000),
        (plastome, 40_000, 200_000),
    ]
}
