"""Turns the configuration and the sample sheet into checked settings."""

import csv
import difflib
import hashlib
import os
import re
import shutil
import sys
from collections import namedtuple
from pathlib import Path

import yaml
from snakemake.exceptions import WorkflowError

TECHNOLOGIES = ["ont", "ont-r10", "pacbio", "hifi"]
COLUMNS = ["sample", "reads", "reference", "technology"]
KEYS = COLUMNS + ["samples", "outdir", "pairs", "chunks", "rounds", "overlap_args", "layout_args", "racon_args"]
SAMPLE_NAME = r"\w[\w.-]*"
# What BWA can read. Any other reads are first gathered into such a file.
BWA_ENDING = re.compile(r"\.(fa|fna|fasta|fq|fastq)(\.gz)?$")
READS_ENDING = re.compile(r"\.(fa|fna|fasta|fq|fastq|bam|ubam|sam)(\.gz)?$")

Sample = namedtuple("Sample", "name reads reference technology")


def as_typed(key):
    """What was typed for a key, which Snakemake has parsed: it makes 7 of `007`, and 20261220 of `2026_12_20`."""
    given = getattr(workflow, "config_settings", workflow)
    if given.overwrite_config.get(key) != config[key]:
        return None
    texts = [yaml.load(Path(path).read_text(), yaml.BaseLoader) or {} for path in given.configfiles]
    texts.append(dict(argument.split("=", 1) for argument in given.config_args or []))
    return next((text[key] for text in reversed(texts) if key in text), None)


def setting(key, default=""):
    value = config.get(key)
    if value in (None, ""):
        return default
    return value if isinstance(value, str) else str(as_typed(key) or value)


def conda_environment():
    """Snakemake 8 runs conda for any rule that names an environment, even if it is not to be used."""
    methods = getattr(workflow, "deployment_settings", None) and workflow.deployment_settings.deployment_method
    is_wanted = any(method.name == "CONDA" for method in methods or [])
    return "environment.yml" if is_wanted or shutil.which("conda") else None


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


def without_braces(path):
    """Snakemake takes braces for wildcards, so a path that has any is reached through a link."""
    path = os.path.normpath(path)
    if not re.search("[{}]", path):
        return path
    target = os.path.abspath(path)
    name = re.sub("[{}]", "_", os.path.basename(target))
    link = Path(".snakemake/links", hashlib.sha256(os.fsencode(target)).hexdigest()[:16], name)
    if not link.is_symlink():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(target)
    return str(link)


def results_folder():
    given = setting("outdir", "results")
    if re.search("[{}]", given):
        os.makedirs(given, exist_ok=True)
    return without_braces(given)


def checked_sample(name, reads, reference, technology):
    if not re.fullmatch(SAMPLE_NAME, name):
        raise WorkflowError(f"`{name}` cannot name a sample; use letters, digits, `_`, `.` and `-`")
    if not reads:
        raise WorkflowError(f"sample {name} has no reads; give a FASTA, FASTQ or BAM file, or a folder of them")
    if Path(OUTDIR, name).resolve().is_relative_to(Path(reads).resolve()):
        raise WorkflowError(f"the results would lie among the reads in {reads}; give an outdir outside that folder")
    if technology and technology not in TECHNOLOGIES:
        raise WorkflowError(f"technology `{technology}` of sample {name} is not one of {', '.join(TECHNOLOGIES)}")
    return Sample(name, reads, reference, technology)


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
    reference, technology = setting("reference"), setting("technology")
    if bool(sheet) == bool(reads):
        raise WorkflowError("give either --config reads=FILE or --config samples=SHEET")
    if reads:
        stem = re.sub(r"[^\w.-]|^\W", "_", READS_ENDING.sub("", os.path.basename(os.path.abspath(reads))))
        sample = checked_sample(setting("sample", stem), reads, reference, technology)
        return {sample.name: sample}

    def beside_sheet(path):
        return path and os.path.join(os.path.dirname(sheet), path)

    samples = {}
    for row in sheet_rows(sheet):
        name = row.get("sample", "")
        if name in samples:
            raise WorkflowError(f"sample {name} is twice in {sheet}; put its reads into one folder")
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
PAIRS = setting("pairs")
if PAIRS not in ("", "all", "core"):
    raise WorkflowError(f"pairs={PAIRS} is neither all nor core")
if setting("racon_args"):
    print("warning: racon_args has no effect, as `layout-robust polish` does the polishing", file=sys.stderr)
OUTDIR = results_folder()
SAMPLES = read_samples()
ENVIRONMENT = conda_environment()
