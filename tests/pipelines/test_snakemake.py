"""The Snakemake workflow, run for real."""

import gzip
import json
import re
import shutil

import pytest
from support import READS, REFERENCE, ROOT, attempt, circle_fastq, identity, pairs, run, sequences

WORKFLOW = ROOT / "workflows/snakemake"
SNAKEMAKE = ["snakemake", "-s", WORKFLOW / "Snakefile", "-c2"]


def assemble(folder, outdir, *settings):
    run(*SNAKEMAKE, "--config", f"reads={READS}", f"outdir={outdir}", "rounds=0", *settings, cwd=folder)
    return folder / outdir / "lambda"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """One run with a reference and no chunks, with a space in every path."""
    folder = tmp_path_factory.mktemp("whole") / "my project"
    shutil.copytree(WORKFLOW, folder / "the workflow")
    shutil.copy(READS, folder / "my reads.fa.gz")
    shutil.copy(REFERENCE, folder / "my genome.fa.gz")
    settings = ["reads=my reads.fa.gz", "reference=my genome.fa.gz", "outdir=my results"]
    command = ["snakemake", "-s", "the workflow/Snakefile", "-c2", "--config", *settings]
    run(*command, cwd=folder)
    assert "Nothing to be done" in run(*command, "--dry-run", cwd=folder)
    return folder / "my results/my_reads"


def test_reads_become_polished_and_scored_contigs(whole):
    assert list(sequences(whole / "polished.fa")) == ["ctg000001l"]
    assert identity(whole / "polished.fa") > identity(whole / "contigs.fa") + 0.08
    scores = json.loads((whole / "evaluation.json").read_text())
    assert scores["misjoins"] == 0
    assert scores["kendall_tau"] > 0.97
    for page in ["report.html", "evaluation.html"]:
        assert "<svg" in (whole / page).read_text()


def test_chunks_lose_no_pair(whole, tmp_path):
    chunked = assemble(tmp_path, "out", "chunks=3")
    pafs = list(chunked.glob("overlaps/*"))
    assert len(pafs) == 6
    assert pairs(pafs) >= pairs(whole.glob("overlaps/*")) != set()
    ours, theirs = sequences(chunked / "contigs.fa"), sequences(whole / "contigs.fa")
    assert list(ours) == list(theirs)
    assert len(ours["ctg000001l"]) == pytest.approx(len(theirs["ctg000001l"]), rel=0.01)


def test_chunks_change_nothing_once_the_seed_filter_is_fixed(tmp_path):
    one, four = (assemble(tmp_path, f"out{n}", f"chunks={n}", "overlap_args=-f 1000") for n in (1, 4))
    assert pairs(four.glob("overlaps/*")) == pairs(one.glob("overlaps/*"))
    assert (four / "contigs.fa").read_text() == (one / "contigs.fa").read_text()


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
    for sample, preset in [("007", "-k23"), ("clr", "ava-pb")]:
        results = tmp_path / "results" / sample
        assert preset in (results / "logs/overlap-1-2.log").read_text()
        assert (results / "logs/racon-2.log").exists()
        assert list(sequences(results / "polished.fa")) == ["ctg000001c"]
        assert identity(results / "polished.fa") > 0.999
        assert (results / "evaluation.json").exists() == (sample == "clr")


def test_the_slurm_profile_plans_a_job_for_each_pair(tmp_path):
    command = ["snakemake", "-s", WORKFLOW / "Snakefile", "--profile", WORKFLOW / "profiles/slurm"]
    plan = run(*command, "--dry-run", "--config", f"reads={READS}", "chunks=4", cwd=tmp_path)
    assert re.search(r"^overlap +10$", plan, re.MULTILINE)
    assert "minimap2 -t 16 " in plan


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ([], "give either"),
        ([f"reads={READS}", "chunks=0"], "chunks=0 is not"),
        ([f"reads={READS}", "referance=x.fa"], "did you mean `reference`"),
        ([f"reads={READS}", "technology=illumina"], "ont, pacbio, hifi"),
        (["reads=reads.bam"], "racon needs reads.bam"),
        (["samples=twice.tsv"], "sample a is twice"),
    ],
)
def test_bad_settings_are_refused(settings, words, tmp_path):
    (tmp_path / "twice.tsv").write_text("sample\treads\na\t1.fq\na\t2.fq\n")
    done = attempt(*SNAKEMAKE, "--config", "outdir=out", *settings, cwd=tmp_path)
    assert done.returncode != 0
    assert words in done.stdout + done.stderr
