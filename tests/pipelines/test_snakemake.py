"""The Snakemake workflow, run for real. `.ci/run` installs Snakemake 8 as `snakemake8`."""

import gzip
import json
import re
import shutil

import pytest
from support import (
    GENOME_LENGTH,
    READS,
    REFERENCE,
    ROOT,
    attempt,
    circle_fastq,
    identity,
    pairs,
    reverse_complement,
    run,
    sequences,
    write_bam,
)

WORKFLOW = ROOT / "workflows/snakemake"
SNAKEMAKE = ["snakemake", "-s", WORKFLOW / "Snakefile", "-c2"]


def assemble(folder, outdir, *settings):
    run(*SNAKEMAKE, "--config", f"reads={READS}", f"outdir={outdir}", "rounds=0", *settings, cwd=folder)
    return folder / outdir / "lambda"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """One run with a reference and no chunks, with spaces and braces in its paths."""
    folder = tmp_path_factory.mktemp("whole") / "my project"
    shutil.copytree(WORKFLOW, folder / "the workflow")
    shutil.copy(READS, folder / "my {reads}.fa.gz")
    shutil.copy(REFERENCE, folder / "my {genome}.fa.gz")
    settings = ["reads=my {reads}.fa.gz", "reference=my {genome}.fa.gz", "outdir=my {results}"]
    command = ["snakemake", "-s", "the workflow/Snakefile", "-c2", "--config", *settings]
    run(*command, cwd=folder)
    assert "Nothing to be done" in run(*command, "--dry-run", cwd=folder)
    return folder / "my {results}/my__reads_"


def test_reads_become_polished_and_scored_contigs(whole):
    assert list(sequences(whole / "polished.fa")) == ["ctg000001l"]
    assert identity(whole / "polished.fa") > identity(whole / "contigs.fa") + 0.08
    scores = json.loads((whole / "evaluation.json").read_text())
    assert scores["misjoins"] == 0
    assert scores["kendall_tau"] > 0.97
    for page in ["report.html", "evaluation.html"]:
        assert "<svg" in (whole / page).read_text()


def test_chunks_change_nothing(whole, tmp_path):
    chunked = assemble(tmp_path, "out", "chunks=3", "overlap_args=-f 1000", "racon_args=-w 400")
    pafs = list(chunked.glob("overlaps/*"))
    assert len(pafs) == 3
    assert pairs(pafs) == pairs(whole.glob("overlaps/*")) != set()
    assert (chunked / "contigs.fa").read_text() == (whole / "contigs.fa").read_text()
    assert "minimap2 -x ava-ont" in (chunked / "logs/overlap-3.log").read_text()


def test_new_reads_below_a_folder_are_seen_and_a_mixed_sample_stops_no_other(tmp_path):
    lines = circle_fastq().splitlines(keepends=True)
    for name, part in [
        ("good/day1/a", lines[:280]),
        ("mixed/barcode01/a", lines[:8]),
        ("mixed/barcode02/a", lines[8:16]),
    ]:
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / f"{name}.fq").write_text("".join(part))
    (tmp_path / "samples.csv").write_text("sample,reads\nmixed,mixed\ngood,good\n")
    command = [*SNAKEMAKE, "--config", "samples=samples.csv", "rounds=0"]
    assert attempt(*command, cwd=tmp_path).returncode != 0
    assert "seem to be of 2 samples" in (tmp_path / "results/mixed/logs/gather_reads.log").read_text()
    assert json.loads((tmp_path / "results/good/summary.json").read_text())["placed_reads"] == 70
    (tmp_path / "good/day1/b.fq").write_text("".join(lines[280:]))
    run(*SNAKEMAKE, "results/good/contigs.fa", *command[len(SNAKEMAKE) :], cwd=tmp_path)
    assert json.loads((tmp_path / "results/good/summary.json").read_text())["placed_reads"] == 80


def test_an_importing_workflow_runs_a_sample_sheet(tmp_path):
    data = tmp_path / "raw data"
    data.mkdir()
    (data / "a b.fastq").write_text(circle_fastq())
    (data / "c.fq.gz").write_bytes(gzip.compress(circle_fastq().encode()))
    sheet = f"\ufeffSample,reads,technology,reference\r\n007,a b.fastq,hifi,\r\nclr,c.fq.gz,pacbio,{REFERENCE}\r\n,,,"
    (data / "samples.csv").write_text(sheet)
    (tmp_path / "Snakefile").write_text(
        f"module assembly:\n    snakefile: {str(WORKFLOW / 'Snakefile')!r}\n"
        "    config: {'samples': 'raw data/samples.csv', 'chunks': 2, 'rounds': 2}\n"
        "use rule * from assembly as assembly_*\n"
    )
    run("snakemake", "-c2", cwd=tmp_path)
    for sample, preset in [("007", "-k28"), ("clr", "ava-pb")]:
        results = tmp_path / "results" / sample
        assert preset in (results / "logs/overlap-2.log").read_text()
        assert len(list(results.glob("overlaps/*"))) == 2
        assert list(sequences(results / "polished.fa")) == ["ctg000001c"]
        assert identity(results / "polished.fa") > 0.999
        assert (results / "evaluation.json").exists() == (sample == "clr")


@pytest.mark.parametrize("snakemake", ["snakemake8", "snakemake"])
def test_a_sequencers_folder_under_names_that_look_like_numbers(snakemake, tmp_path):
    folder, lines = tmp_path / "fastq_pass", circle_fastq().splitlines(keepends=True)
    folder.mkdir()
    (folder / "run_0.fastq.gz").write_bytes(gzip.compress("".join(lines[:160]).encode()))
    write_bam("".join(lines[160:]), folder / "run_1.bam")
    settings = ["reads=fastq_pass/", "sample=007", "outdir=2026_12_20", "technology=ont-r10"]
    run(snakemake, *SNAKEMAKE[1:], "--config", *settings, cwd=tmp_path)
    results = tmp_path / "2026_12_20/007"
    summary = json.loads((results / "summary.json").read_text())
    assert (summary["placed_reads"], summary["unplaced_reads"]) == (80, 0)
    header, bases = (results / "polished.fa").read_text().splitlines()
    assert header.startswith(f">ctg000001c length={GENOME_LENGTH} depth=")
    assert "circular=true" in header
    (genome,) = sequences(REFERENCE).values()
    assert bases in genome * 2 or reverse_complement(bases) in genome * 2
    assert f"S\tctg000001c\t{bases}\tLN:i:{GENOME_LENGTH}\tdp:f:" in (results / "polished.gfa").read_text()


def test_a_configuration_file_keeps_its_text_and_a_bam_names_its_sample(tmp_path):
    (tmp_path / "m64.hifi_reads.bam").touch()
    (tmp_path / "config.yaml").write_text("reads: m64.hifi_reads.bam\noutdir: 010\nchunks: 2\n")
    plan = run(*SNAKEMAKE, "--configfile", "config.yaml", "--dry-run", cwd=tmp_path)
    assert "010/m64.hifi_reads/reads.fa" in plan


def test_the_slurm_profile_plans_a_job_for_each_chunk(tmp_path):
    command = ["snakemake", "-s", WORKFLOW / "Snakefile", "--profile", WORKFLOW / "profiles/slurm"]
    plan = run(*command, "--dry-run", "--config", f"reads={READS}", "chunks=4", cwd=tmp_path)
    assert re.search(r"^overlap +4$", plan, re.MULTILINE)
    assert " -t 16 " in plan


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ([], "give either"),
        ([f"reads={READS}", "chunks=0"], "chunks=0 is not"),
        ([f"reads={READS}", "referance=x.fa"], "did you mean `reference`"),
        ([f"reads={READS}", "technology=illumina"], "ont, ont-r10, pacbio, hifi"),
        ([f"reads={READS}", "pairs=some"], "neither all nor core"),
        (["reads=."], "give an outdir outside"),
        (["samples=twice.tsv"], "sample a is twice"),
    ],
)
def test_bad_settings_are_refused(settings, words, tmp_path):
    (tmp_path / "twice.tsv").write_text("sample\treads\na\t1.fq\na\t2.fq\n")
    done = attempt(*SNAKEMAKE, "--config", "outdir=out", *settings, cwd=tmp_path)
    assert done.returncode != 0
    assert words in done.stdout + done.stderr
