"""The files, flags and resources of a job."""

from itertools import combinations_with_replacement

CHUNK_NUMBERS = range(1, CHUNKS + 1)
CHUNK_PAIRS = list(combinations_with_replacement(CHUNK_NUMBERS, 2))


def out(path, sample="{sample}"):
    return os.path.join(OUTDIR, sample, path)


# The number of chunks is in these names, so that a run never takes another split's files.
def chunk_file(number, sample="{sample}"):
    return out(f"chunks/{number}-of-{CHUNKS}.fa.gz", sample)


def rest_file(number):
    return out(f"chunks/rest-{number}-of-{CHUNKS}.fa")


def pair_file(query, target, sample="{sample}"):
    return out(f"overlaps/{query}-{target}-of-{CHUNKS}.paf.gz", sample)


def script(name):
    return os.path.join(str(workflow.current_basedir), "scripts", name)


def given_reads(wildcards):
    return os.path.normpath(SAMPLES[wildcards.sample].reads)


def reads(wildcards):
    given = given_reads(wildcards)
    return given if RACON_ENDING.search(given) and not os.path.isdir(given) else out("reads.fq.gz", wildcards.sample)


def has_core(wildcards):
    return SAMPLES[wildcards.sample].preset.pairs == "core"


def paired_reads(wildcards):
    """The reads that are all overlapped with each other."""
    return out("chunks/core.fa", wildcards.sample) if has_core(wildcards) else reads(wildcards)


def overlaps(wildcards):
    rests = [("rest", number) for number in CHUNK_NUMBERS] if has_core(wildcards) else []
    return [pair_file(*pair, wildcards.sample) for pair in CHUNK_PAIRS + rests]


def reference(wildcards):
    return SAMPLES[wildcards.sample].reference or []


def chunk(side):
    return paired_reads if CHUNKS == 1 else lambda wildcards: chunk_file(wildcards[side], wildcards.sample)


def preset(tool):
    return lambda wildcards: getattr(SAMPLES[wildcards.sample].preset, tool)


def memory(per_input_mb):
    """A first guess from the inputs' size on disk, which doubles with each retry."""
    return lambda wildcards, input, attempt: int(2000 + per_input_mb * input.size_mb) * 2 ** (attempt - 1)


def minutes(first):
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)
