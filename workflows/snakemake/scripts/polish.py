#!/usr/bin/env python3
"""Polish the contigs of layout-robust with minimap2 and racon, and keep what racon alone would lose.

racon takes every contig for a line, and rewrites its header. Here a circle stays closed, base for base, and keeps its
start. Headers keep their tags. The GFA keeps every tag and line, with positions moved to the polished bases.
A loose end that too few noisy reads cover cannot be polished, and is cut off.
"""

import argparse
import gzip
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lift import Lift, shared_word
from read_files import GZIP_MAGIC, failing_to, reads_in
from thin_ends import thin_ends

# Bases of a circle that are written again past each of its ends, for racon to fray instead. It is one of its windows.
PAD = 500

Contigs = dict[str, str]
# The bases that are cut from the start and the end of some contigs.
Cuts = dict[str, tuple[int, int]]


def lines_of(path: Path) -> list[str]:
    content = path.read_bytes()
    return (gzip.decompress(content) if content.startswith(GZIP_MAGIC) else content).decode().splitlines()


def contigs_in(path: Path) -> Contigs:
    return {read.name.decode(): read.bases.decode() for read in reads_in(path)}


def rotated(bases: str, start: int) -> str:
    return bases[start:] + bases[:start]


class OpenCircle:
    """A circle that is cut open at some base, and written as a line that runs past the cut at both ends."""

    def __init__(self, bases: str, cut: int) -> None:
        self.pad = min(PAD, len(bases) // 2)
        turned = rotated(bases, cut)
        self.line = turned[len(bases) - self.pad :] + turned + turned[: self.pad]
        self.origin = self.pad + -cut % len(bases)

    def close(self, polished: str) -> str:
        """One turn of the polished line, from the circle's own start."""
        lift = Lift(self.line, polished)
        start, end = lift(self.pad), lift(len(self.line) - self.pad)
        # Cutting both ends at the same word neither loses nor doubles a base.
        overlap = start + len(polished) - end
        end, start = shared_word(polished, polished, overlap, range(start, overlap)) or (end, start)
        return rotated(polished[start:end], max(0, lift(self.origin) - start))


@dataclass(frozen=True)
class Polisher:
    reads: Path
    preset: list[str]
    racon_args: list[str]
    threads: int
    scratch: Path

    def polish(self, contigs: Contigs, circles: set[str], rounds: int) -> tuple[Contigs, Cuts]:
        """The polished contigs, whole, and the thin ends of the lines among them."""
        drafts = contigs
        for done in range(rounds):
            drafts = contigs
            # Only half the reads count at the cut, so each round has it elsewhere.
            opened = {name: OpenCircle(contigs[name], len(contigs[name]) * done // rounds) for name in circles}
            lines = self.racon(contigs | {name: circle.line for name, circle in opened.items()})
            contigs = {name: opened[name].close(lines[name]) if name in opened else lines[name] for name in contigs}
        cuts: Cuts = {}
        if rounds:
            with (self.scratch / "draft.paf").open() as paf:
                for name, (head, tail) in thin_ends(paf).items():
                    if (head or tail) and name not in circles:
                        lift = Lift(drafts[name], contigs[name])
                        cuts[name] = lift(head), len(contigs[name]) - lift(len(drafts[name]) - tail)
        return contigs, cuts

    def racon(self, lines: Contigs) -> Contigs:
        draft, paf, polished = (self.scratch / name for name in ["draft.fa", "draft.paf", "polished.fa"])
        draft.write_text("".join(f">{name}\n{bases}\n" for name, bases in lines.items()))
        # racon takes a read's longest alignment, which among secondary ones may be to another copy of a repeat.
        self.run("minimap2", [*self.preset, "--secondary=no", draft, self.reads], paf)
        self.run("racon", ["--include-unpolished", *self.racon_args, self.reads, paf, draft], polished)
        return lines | contigs_in(polished)

    def run(self, tool: str, arguments: Iterable[str | Path], output: Path) -> None:
        command = [tool, "-t", str(self.threads), *map(str, arguments)]
        with output.open("wb") as out:
            if status := subprocess.run(command, stdout=out, check=False).returncode:
                # A workflow retries a job that a signal ended, as for want of memory.
                if status < 0:
                    raise SystemExit(128 - status)
                raise ValueError(f"`{shlex.join(command)}` ended with status {status}")


def unlinked(cuts: Cuts, graph: list[str]) -> Cuts:
    """The cuts at ends that no link leaves. A link's overlap needs its bases."""
    links = [line.split("\t") for line in graph if line.startswith("L\t")]
    linked = {(it[1], it[2] == "+") for it in links} | {(it[3], it[4] == "-") for it in links}
    return {
        name: (0 if (name, False) in linked else head, 0 if (name, True) in linked else tail)
        for name, (head, tail) in cuts.items()
    }


def trimmed(contigs: Contigs, cuts: Cuts) -> Contigs:
    return contigs | {name: contigs[name][head : len(contigs[name]) - tail] for name, (head, tail) in cuts.items()}


def fasta_lines(headers: list[str], polished: Contigs) -> Iterator[str]:
    for header in headers:
        bases = polished[header[1:].split()[0]]
        yield re.sub(r"(?<=\slength=)\d+", str(len(bases)), header)
        yield bases


def check_segments(lines: list[str], draft: Contigs) -> None:
    for fields in (line.split("\t") for line in lines if line.startswith("S\t")):
        if fields[1] not in draft or fields[2:3] not in (["*"], [draft[fields[1]]]):
            raise ValueError(f"the GFA's segment {fields[1]} is not in the FASTA; give both files of one layout")


def gfa_lines(lines: list[str], draft: Contigs, whole: Contigs, cuts: Cuts) -> Iterator[str]:
    """The same lines, with the polished bases, and the positions and lengths that go with them."""
    polished = trimmed(whole, cuts)

    @cache
    def lift(name: str) -> Callable[[int], int]:
        to_whole = Lift(draft[name], whole[name])
        if name not in cuts:
            return to_whole
        return lambda position: min(max(0, to_whole(position) - cuts[name][0]), len(polished[name]))

    def oriented(name: str, strand: str) -> str:
        return polished[name] if strand == "+" else polished[name][::-1].translate(str.maketrans("ACGT", "TGCA"))

    def link_overlap(first: str, leaving: str, second: str, entering: str, old: int) -> int:
        left, right, length = oriented(first, leaving), oriented(second, entering), len(draft[first])
        new = len(left) - lift(first)(max(0, length - old)) if leaving == "+" else lift(first)(old)
        if word := shared_word(left, right, new, range(new)):
            new = len(left) - word[0] + word[1]
        return min(new, len(left), len(right))

    for line in lines:
        fields = line.split("\t")
        match fields:
            case ["S", name, _, *tags]:
                length = f"LN:i:{len(polished[name])}"
                fields[2:] = [polished[name], *(length if tag.startswith("LN:i:") else tag for tag in tags)]
            case ["a", name, offset, _, _, count, *_]:
                start, end = lift(name)(int(offset)), lift(name)(int(offset) + int(count))
                fields[2], fields[5] = str(start), str(end - start)
            case ["L", first, leaving, second, entering, cigar, *_] if re.fullmatch(r"[1-9]\d*M", cigar):
                fields[5] = f"{link_overlap(first, leaving, second, entering, int(cigar[:-1]))}M"
            case ["C", container, _, contained, _, position, cigar, *tags]:
                fields[5] = str(lift(container)(int(position)))
                # `en` is where the stretch that an alternate stands for ends.
                fields[7:] = [f"en:i:{lift(container)(int(it[5:]))}" if it[:5] == "en:i:" else it for it in tags]
                if re.fullmatch(r"[1-9]\d*M", cigar):
                    fields[6] = f"{lift(contained)(int(cigar[:-1]))}M"
        yield "\t".join(fields)


def write(path: Path, lines: Iterable[str]) -> None:
    with path.open("w") as file:
        file.writelines(line + "\n" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reads", type=Path, help="FASTA or FASTQ, with an ending that racon knows")
    parser.add_argument("contigs", type=Path, help="the layout's --fasta")
    parser.add_argument("polished", type=Path, help="the FASTA file to write")
    parser.add_argument("--gfa", type=Path, nargs=2, metavar=("LAYOUT", "POLISHED"), help="a GFA, and the one to write")
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--preset", default="-x map-ont", help="minimap2's flags, as in --preset='-x map-hifi'")
    parser.add_argument("--racon-args", default="", help="more flags for racon, as in --racon-args='-w 400'")
    parser.add_argument("--keep-thin-ends", action="store_true", help="keep the ends that cannot be polished")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    with failing_to(f"polish {options.contigs}"), tempfile.TemporaryDirectory(dir=options.polished.parent) as scratch:
        draft = contigs_in(options.contigs)
        headers = [line for line in lines_of(options.contigs) if line.startswith(">")]
        graph = lines_of(options.gfa[0]) if options.gfa else []
        check_segments(graph, draft)
        circles = {header[1:].split()[0] for header in headers if "circular=true" in header.split()}
        flags = shlex.split(options.preset), shlex.split(options.racon_args)
        polisher = Polisher(options.reads, *flags, options.threads, Path(scratch))
        whole, cuts = polisher.polish(draft, circles, options.rounds)
        cuts = {} if options.keep_thin_ends else unlinked(cuts, graph)
        for name, (head, tail) in cuts.items():
            if head or tail:
                print(f"{name}: cut {head} and {tail} bases from its ends, which few reads cover", file=sys.stderr)
        if options.gfa:
            write(options.gfa[1], gfa_lines(graph, draft, whole, cuts))
        write(options.polished, fasta_lines(headers, trimmed(whole, cuts)))


if __name__ == "__main__":
    main()
