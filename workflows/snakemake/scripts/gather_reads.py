#!/usr/bin/env python3
"""Write reads as a sequencer delivers them into one gzip FASTQ file, which minimap2, racon and BWA can all read.

The reads are a FASTA, FASTQ, BAM or SAM file, or a folder with such files in it or below it. BAM and SAM need samtools.
"""

import argparse
import gzip
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from read_files import Read, failing_to, parse, reads_in

# The same files that `layout-robust -f FOLDER` takes, so that one which cannot be read here is not passed over.
READS_ENDING = re.compile(r"\.(fastq|fq|fasta|fa|fna|bam|ubam|sam)(\.(gz|bgz|zst|xz|bz2))*$", re.IGNORECASE)
SAMTOOLS_ENDING = re.compile(r"\.(bam|ubam|sam)(\.b?gz)?$", re.IGNORECASE)
# For reads that come without qualities, as racon ignores bases below 10. samtools 1.16 gives this whatever it is asked.
QUALITY = 33


def files_below(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Links are followed, but to no place twice. Hidden files are unfinished copies, or left by macOS."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or (real := Path(os.path.realpath(path))) in seen:
            continue
        if path.is_dir():
            seen.add(real)
            yield from files_below(path, seen)
        elif READS_ENDING.search(path.name):
            seen.add(real)
            yield path


def files_at(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    files = list(files_below(source, {source.resolve()}))
    if not files:
        raise ValueError("no file in this folder ends in .fastq, .fq, .fasta, .fa, .fna or .bam; give basecalled reads")
    folders = {name for file in files for name in file.relative_to(source).parent.parts}
    first, *others = sorted(name for name in folders if re.fullmatch(r"barcode\d+", name)) or [""]
    if others:
        raise ValueError(f"{first} and {others[0]} are two samples; give one of them, or a sheet with a row for each")
    return files


def reads_of(path: Path) -> Iterator[Read]:
    if not SAMTOOLS_ENDING.search(path.name):
        yield from reads_in(path)
        return
    # `samtools fastq` only warns if the last block is missing.
    if subprocess.run(["samtools", "quickcheck", "-u", path.absolute()], check=False).returncode:
        raise ValueError("it is not a whole BAM or SAM file; is it cut short?")
    command = ["samtools", "fastq", "-n", "-v", str(QUALITY), str(path.absolute())]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as samtools:
        yield from parse(samtools.stdout or ())
    if samtools.returncode:
        raise ValueError(f"samtools ended with status {samtools.returncode}; is the file cut short?")


def gather(files: list[Path], target: Path) -> int:
    """Returns the number of reads."""
    file_of: dict[bytes, Path] = {}
    # The fastest level: the file is deleted at the end of the run.
    with gzip.open(target, "wb", compresslevel=1) as out:
        for file in files:
            with failing_to(f"read {file}"):
                for name, bases, qualities in reads_of(file):
                    if name in file_of:
                        twice = name.decode(errors="replace")
                        raise ValueError(f"read `{twice}` is also in {file_of[name]}; give each read once")
                    file_of[name] = file
                    # racon refuses a record without bases.
                    if bases:
                        out.write(b"@%b\n%b\n+\n%b\n" % (name, bases, qualities or bytes([33 + QUALITY]) * len(bases)))
    return len(file_of)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reads", type=Path, help="a file or a folder")
    parser.add_argument("fastq", type=Path, help="the file to write")
    options = parser.parse_args()
    with failing_to(f"gather {options.reads}"):
        if not gather(files_at(options.reads), options.fastq):
            raise ValueError("it holds no reads")


if __name__ == "__main__":
    main()
