"""Finding the ends of contigs that too few noisy reads cover for racon to correct them."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median

# With fewer reads than this, racon's vote is often a tie, and keeps the errors of the one read that spells the contig.
FEWEST_READS = 4
# An end is thin only beside a contig that is this many times deeper.
DEEPER = 6
# Seeds cover this share of a read of about 96% identity. Better reads are worth keeping even unpolished.
ACCURATE = 0.7
# Alignments of noisy reads may stop this far short of a well covered end.
SLACK = 100


def thin_ends(paf: Iterable[str]) -> dict[str, tuple[int, int]]:
    """The bases to cut from the start and the end of each contig, given minimap2's mappings of the reads."""
    gaps: dict[str, list[tuple[int, int]]] = defaultdict(list)
    depths: dict[str, float] = defaultdict(float)
    shares: list[float] = []
    for line in paf:
        fields = line.split("\t")
        length, start, end = map(int, fields[6:9])
        gaps[fields[5]].append((start, length - end))
        depths[fields[5]] += (end - start) / length
        shares.append(int(fields[9]) / int(fields[10]))
    if not shares or median(shares) >= ACCURATE:
        return {}
    cuts = {}
    for name, depth in depths.items():
        if (needed := min(FEWEST_READS, int(depth / DEEPER))) > 1:
            head, tail = (sorted(gap[side] for gap in gaps[name])[needed - 1] for side in (0, 1))
            cuts[name] = head if head > SLACK else 0, tail if tail > SLACK else 0
    return cuts
