"""The files, flags and resources of a job."""

from itertools import combinations_with_replacement

CHUNK_NUMBERS = range(1, CHUNKS + 1)
CHUNK_PAIRS = list(combinations_with_replacement(CHUNK_NUMBERS, 2))


def out(path, sample="{sample}"):
    return os.path.join(OUTDIR, sample, path)


# The number of chunks is in these names, so that a run never takes another split's files.
def chunk_file(number, sample="{sample}"):
    return out(f"chunks/{number}-of-{CHUNKS}.fa.gz", sample)


def pair_file(query, target):
    return out(f"overlaps/{query}-{target}-of-{CHUNKS}.paf.gz")


def reads(wildcards):
    return SAMPLES[wildcards.sample].reads


def reference(wildcards):
    return SAMPLES[wildcards.sample].reference or []


def chunk(side):
    return reads if CHUNKS == 1 else lambda wildcards: chunk_file(wildcards[side], wildcards.sample)


def draft(sample, rounds):
    """The contigs after so many rounds of polishing."""
    return out(f"polish/{rounds}.fa" if rounds else "contigs.fa", sample)


def previous_draft(wildcards):
    return draft(wildcards.sample, int(wildcards.round) - 1)


def preset(tool):
    return lambda wildcards: getattr(SAMPLES[wildcards.sample].preset, tool)


def memory(per_input_mb):
    """A first guess from the inputs' size on disk, which doubles with each retry."""
    return lambda wildcards, input, attempt: int(2000 + per_input_mb * input.size_mb) * 2 ** (attempt - 1)


def minutes(first):
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)
