"""Turns the configuration and the sample sheet into checked settings."""

import csv
import difflib
import os
import re
from collections import namedtuple

from snakemake.exceptions import WorkflowError

Preset = namedtuple("Preset", "overlap polish bwa")
PRESETS = {
    "ont": Preset("-x ava-ont", "-x map-ont", "-x ont2d"),
    "pacbio": Preset("-x ava-pb", "-x map-pb", "-x pacbio"),
    # minimap2 has no `ava` preset for HiFi.
    "hifi": Preset("-k23 -Xw11 -e0 -m100", "-x map-hifi", "-x pacbio"),
}
COLUMNS = ["sample", "reads", "reference", "technology"]
KEYS = COLUMNS + ["samples", "outdir", "chunks", "rounds", "overlap_args", "layout_args", "racon_args"]
SAMPLE_NAME = r"\w[\w.-]*"
# racon tells the format from these endings alone.
READS_ENDING = re.compile(r"\.(fa|fna|fasta|fq|fastq)(\.gz)?$")

Sample = namedtuple("Sample", "name reads reference preset")


def setting(key, default=""):
    """`--config` turns what looks like a number into one, so everything is made text again."""
    value = config.get(key)
    return default if value in (None, "") else str(value)


def count(key, default, least):
    value = setting(key, str(default))
    if not value.isdecimal() or int(value) < least:
        raise WorkflowError(f"{key}={value} is not a whole number from {least} up")
    return int(value)


def refuse_misspelt(names, known):
    """Names unlike ours pass: an importing workflow or a lab's sheet has its own."""
    for name in sorted(set(map(str, names)) - set(known)):
        for meant in difflib.get_close_matches(name, known, n=1, cutoff=0.85):
            raise WorkflowError(f"`{name}` is not known; did you mean `{meant}`?")


def checked_sample(name, reads, reference, technology):
    if not re.fullmatch(SAMPLE_NAME, name):
        raise WorkflowError(f"`{name}` cannot name a sample; use letters, digits, `_`, `.` and `-`")
    if not reads:
        raise WorkflowError(f"sample {name} has no reads; give a FASTA or FASTQ file")
    if ROUNDS and not READS_ENDING.search(reads):
        raise WorkflowError(f"racon needs {reads} to end in .fa, .fna, .fasta, .fq or .fastq, with or without .gz")
    if technology not in PRESETS:
        raise WorkflowError(f"technology `{technology}` of sample {name} is not one of {', '.join(PRESETS)}")
    return Sample(name, reads, reference, PRESETS[technology])


def sheet_rows(sheet):
    with open(sheet, newline="", encoding="utf-8-sig") as file:
        lines = file.read().splitlines()
    delimiter = next((mark for mark in "\t;" if lines and mark in lines[0]), ",")
    table = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=delimiter)]
    header, *rows = [row for row in table if any(row)] or [[]]
    header = [name.lower() for name in header]
    refuse_misspelt(header, COLUMNS)
    if not {"sample", "reads"} <= set(header) or not rows:
        raise WorkflowError(f"{sheet} needs a header with the columns `sample` and `reads`, and a row a sample")
    return [dict(zip(header, row)) for row in rows]


def read_samples():
    sheet, reads = setting("samples"), setting("reads")
    reference, technology = setting("reference"), setting("technology", "ont")
    if bool(sheet) == bool(reads):
        raise WorkflowError("give either --config reads=FILE or --config samples=SHEET")
    if reads:
        stem = re.sub(r"[^\w.-]|^\W", "_", READS_ENDING.sub("", os.path.basename(reads)))
        sample = checked_sample(setting("sample", stem), reads, reference, technology)
        return {sample.name: sample}

    def beside_sheet(path):
        return path and os.path.join(os.path.dirname(sheet), path)

    samples = {}
    for row in sheet_rows(sheet):
        name = row.get("sample", "")
        if name in samples:
            raise WorkflowError(f"sample {name} is twice in {sheet}; join its reads into one file")
        samples[name] = checked_sample(
            name,
            beside_sheet(row.get("reads")),
            beside_sheet(row.get("reference")) or reference,
            row.get("technology") or technology,
        )
    return samples


refuse_misspelt(config, KEYS)
CHUNKS = count("chunks", default=1, least=1)
ROUNDS = count("rounds", default=1, least=0)
OUTDIR = os.path.normpath(setting("outdir", "results"))
SAMPLES = read_samples()
