#!/usr/bin/env python3
"""Make the read sets in fixtures/ from the real reads in two Debian packages.

Needs apt-get and dpkg (the packages are unpacked, not installed), minimap2, bwa, samtools and numpy.
"""

import argparse
import gzip
import re
import subprocess
import tarfile
import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from genomes import packaged
from read_sets import write_fasta

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"
# 300 kb of E. coli that hold three of its ribosomal operons, which are 5 kb repeats.
REGION = range(3_900_000, 4_200_000)
# The CRAM keeps its bases, so that a reader could be tempted to look for the reference.
CRAM_READS = 30


def run(command: str, folder: Path, stdin: bytes = b"") -> bytes:
    done = subprocess.run(command.split(), cwd=folder, input=stdin, capture_output=True, check=False)
    if done.returncode:
        raise SystemExit(f"`{command}` failed: {done.stderr.decode()}")
    return done.stdout


def write_gzip(name: str, content: bytes) -> None:
    (FIXTURES / name).write_bytes(gzip.compress(content, mtime=0))


def bwa_mem(preset: str, work: Path) -> tuple[list[bytes], list[list[bytes]]]:
    """The header lines and the records' fields for reads.fa against reference.fa."""
    run("bwa index reference.fa", work)
    lines = run(f"bwa mem -t2 -x {preset} reference.fa reads.fa", work).splitlines()
    header = [line for line in lines if line.startswith(b"@")]
    return header, [line.split(b"\t") for line in lines[len(header) :]]


def sam(header: list[bytes], records: Iterable[list[bytes]]) -> bytes:
    return b"\n".join([*header, *(b"\t".join(fields) for fields in records), b""])


def write_bam(name: str, header: list[bytes], records: list[list[bytes]], work: Path) -> None:
    """Writes the records without bases, qualities or tags."""
    bare = sam(header, ([*fields[:9], b"*", b"*"] for fields in records))
    (FIXTURES / name).write_bytes(run("samtools view --no-PG -O bam,level=9 -", work, bare))


def condensed(cigar: bytes) -> bytes:
    """A CIGAR with the same clips and the same spans of read and reference, in five steps."""
    parts = re.fullmatch(rb"(\d+[SH])?(.*?[MID])(\d+[SH])?", cigar)
    if not parts:
        return cigar
    totals = Counter[bytes]()
    for length, kind in re.findall(rb"(\d+)([MID])", parts[2]):
        totals[kind] += int(length)
    steps = b"".join(b"%d%s" % (totals[kind], kind) for kind in (b"I", b"D", b"M") if totals[kind])
    return (parts[1] or b"") + steps + (parts[3] or b"")


def make_lambda(cache: Path, work: Path) -> None:
    data = packaged(cache, "racon", "racon/examples/data")
    for source, name, fixture in [("reads", "reads", "lambda"), ("reference", "reference", "lambda-reference")]:
        content = gzip.decompress((data / f"sample_{source}.fasta.gz").read_bytes())
        (work / f"{name}.fa").write_bytes(content)
        write_gzip(f"{fixture}.fa.gz", content)
    write_gzip("lambda.paf.gz", run("minimap2 -t2 -x ava-ont reads.fa reads.fa", work))
    header, records = bwa_mem("ont2d", work)
    write_bam("lambda.bam", header, records, work)

    first = sam(header, (fields for fields in records if int(fields[0]) <= CRAM_READS))
    run("samtools view --no-PG -C -T reference.fa -o first.cram -", work, first)
    # samtools names the reference's folder in the header.
    cram_header = re.sub(rb"\tUR:\S+", b"", run("samtools view --no-PG -H first.cram", work))
    (FIXTURES / "lambda-30.cram").write_bytes(run("samtools reheader -P - first.cram", work, cram_header))


def make_ecoli_region(cache: Path, work: Path) -> None:
    with tarfile.open(packaged(cache, "wtdbg2-examples", "wtdbg2-examples/selfSampleData.tar.gz")) as archive:
        archive.extractall(work, filter="data")
    data = work / "selfSampleData"
    genome = b"".join((data / "reference.fasta").read_bytes().splitlines()[1:])
    write_fasta(work / "reference.fa", {"ecoli_region": genome[REGION.start : REGION.stop]})

    hits = run("minimap2 -t2 -x map-pb --secondary=no reference.fasta pacbio_filtered.fastq", data)
    columns = (line.split(b"\t") for line in hits.splitlines())
    inside = {hit[0] for hit in columns if int(hit[7]) in REGION and int(hit[8]) in REGION}
    lines = (data / "pacbio_filtered.fastq").read_bytes().splitlines()
    reads = ((title[1:], bases) for title, bases in zip(lines[0::4], lines[1::4]))
    # Every name starts with the same 60 characters, the movie's.
    write_fasta(work / "reads.fa", {name.partition(b"/")[2].decode(): bases for name, bases in reads if name in inside})

    write_gzip("ecoli-region.paf.gz", run("minimap2 -t2 -x ava-pb reads.fa reads.fa", work))
    header, records = bwa_mem("pacbio", work)
    write_bam("ecoli-region.bam", header, [[*r[:5], condensed(r[5]), *r[6:]] for r in records], work)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, help="folder that keeps the unpacked packages between runs")
    cache = parser.parse_args().cache
    for make in (make_lambda, make_ecoli_region):
        with tempfile.TemporaryDirectory() as work:
            make(cache.resolve() if cache else Path(work), Path(work))


if __name__ == "__main__":
    main()
