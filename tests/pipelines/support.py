"""Running tools and reading their files. `layout-robust` and the other tools come from the PATH."""

import gzip
import random
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
READS = ROOT / "fixtures/lambda.fa.gz"
OVERLAPS = ROOT / "fixtures/lambda.paf.gz"
REFERENCE = ROOT / "fixtures/lambda-reference.fa.gz"
GENOME_LENGTH = 48_502
# minimap2's flags for each technology. A unit test holds the README to those of the program.
FLAGS = {name: flags for flags, name in re.findall(r"\| `(-.*?)` \| `([\w-]+)` \|", (ROOT / "README.md").read_text())}


def attempt(*command, cwd):
    return subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)


def run(*command, cwd):
    """The stdout of a command that must succeed."""
    done = attempt(*command, cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def text(path):
    return gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()


def sequences(path):
    """The records of a FASTA file, by name."""
    records = (record.split("\n", 1) for record in text(path).split(">")[1:])
    return {header.split()[0]: bases.replace("\n", "") for header, bases in records}


def pairs(pafs):
    """The two reads of every overlap."""
    rows = (line.split("\t") for paf in pafs for line in text(paf).splitlines())
    return {frozenset((row[0], row[5])) for row in rows}


def identity(contigs):
    """Matches over columns in the alignments to lambda, which must cover nearly all of it."""
    paf = run("minimap2", "-cx", "map-ont", "--secondary=no", REFERENCE, contigs, cwd=contigs.parent)
    rows = [line.split("\t") for line in paf.splitlines()]
    assert sum(int(row[8]) - int(row[7]) for row in rows) > 0.95 * GENOME_LENGTH
    return sum(int(row[9]) for row in rows) / sum(int(row[10]) for row in rows)


def reverse_complement(bases):
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))


def random_bases(length, generator):
    return "".join(generator.choices("ACGT", k=length))


def with_errors(bases, rate, generator):
    """Substitutions, insertions and deletions, in equal numbers."""
    bases = list(bases)
    for at in generator.sample(range(len(bases)), round(rate * len(bases))):
        other = generator.choice("ACGT".replace(bases[at], ""))
        bases[at] = generator.choice([other, other + bases[at], ""])
    return "".join(bases)


def reads_of_circle(name, circle, depth, rate, generator, median=5000):
    """FASTA of reads from both strands, none longer than one turn."""
    records, total = [], 0
    while total < depth * len(circle):
        start, length = generator.randrange(len(circle)), int(median * generator.lognormvariate(0, 0.6))
        bases = with_errors((circle * 2)[start : start + min(length, len(circle))], rate, generator)
        records.append(f">{name}{len(records)}\n{generator.choice([bases, reverse_complement(bases)])}\n")
        total += len(bases)
    return "".join(records)


def write_bam(fastq, bam):
    """Unaligned, as basecallers write it."""
    lines = fastq.splitlines()
    records = zip(lines[0::4], lines[1::4], lines[3::4])
    rows = (f"{name[1:].split()[0]}\t4\t*\t0\t255\t*\t*\t0\t0\t{bases}\t{scores}\n" for name, bases, scores in records)
    sam = "@HD\tVN:1.6\tSO:unknown\n" + "".join(rows)
    subprocess.run(["samtools", "view", "-b", "-o", bam], input=sam, text=True, check=True)


def circle_fastq():
    """Flawless reads of lambda closed into a circle, at depth 12."""
    (genome,) = sequences(REFERENCE).values()
    generator, records = random.Random(1), []
    for number in range(80):
        start = generator.randrange(len(genome))
        bases = (genome * 2)[start : start + generator.randrange(6000, 9000)]
        if generator.random() < 0.5:
            bases = reverse_complement(bases)
        records.append(f"@movie/{number}/ccs passes=9\n{bases}\n+\n{'@' * len(bases)}\n")
    return "".join(records)
