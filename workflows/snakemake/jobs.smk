"""The files, flags and resources of a job."""

# Ends a command: the warnings and hints of its log go to the terminal too.
SHOW_ADVICE = " && sed -nE 's/^(warning|hint): /{wildcards.sample}: &/p' {log:q} >&2"


def out(path, sample="{sample}"):
    return os.path.join(OUTDIR, sample, path)


# The number of chunks is in the name, so that a run never takes another split's files.
def overlap_file(part, sample="{sample}"):
    return out(f"overlaps/{part}-of-{CHUNKS}.paf.gz", sample)


def overlaps(wildcards):
    return [overlap_file(part, wildcards.sample) for part in range(1, CHUNKS + 1)]


def given_reads(wildcards):
    return without_braces(SAMPLES[wildcards.sample].reads)


def given_files(wildcards):
    """Snakemake sees no change below a folder, so its folders and files of reads are all listed."""
    given = given_reads(wildcards)
    paths, seen = [given], {os.path.realpath(given)}
    for parent, folders, files in os.walk(given, followlinks=True):
        real = {name: os.path.realpath(os.path.join(parent, name)) for name in folders}
        folders[:] = [name for name in folders if real[name] not in seen and not name.startswith(".")]
        seen.update(real.values())
        names = folders + [name for name in files if READS_ENDING.search(name) and not name.startswith(".")]
        paths += [without_braces(os.path.join(parent, name)) for name in names]
    return sorted(paths)


def reads(wildcards):
    given = given_reads(wildcards)
    return given if BWA_ENDING.search(given) and not os.path.isdir(given) else out("reads.fa", wildcards.sample)


def reference(wildcards):
    given = SAMPLES[wildcards.sample].reference
    return without_braces(given) if given else []


def technology(wildcards):
    given = SAMPLES[wildcards.sample].technology
    return given and "--technology=" + given


def bwa_preset(wildcards):
    return "-x pacbio" if SAMPLES[wildcards.sample].technology in ("pacbio", "hifi") else "-x ont2d"


def memory(per_input_mb):
    """A first guess from the inputs' size on disk, which doubles with each retry."""
    return lambda wildcards, input, attempt: int(2000 + per_input_mb * input.size_mb) * 2 ** (attempt - 1)


def minutes(first):
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)
