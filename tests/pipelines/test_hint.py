"""The hint that a layout gives when minimap2 could have been run more cheaply."""

import random
import re

import pytest
from support import FLAGS, OVERLAPS, ROOT, attempt, circle_fastq, random_bases, reads_of_circle, run


def hint_line(paf, folder, *options):
    """Empty if there is none."""
    done = attempt("layout-robust", paf, *options, cwd=folder)
    assert done.returncode == 0, done.stderr
    return "".join(re.findall(r"^hint: .*", done.stderr, re.MULTILINE))


@pytest.mark.parametrize(("errors", "technology"), [(0.015, "ont-r10"), (0.002, "hifi")])
def test_it_names_the_workflows_flags_and_is_gone_once_they_are_used(errors, technology, tmp_path):
    generator = random.Random(1)
    (tmp_path / "reads.fa").write_text(reads_of_circle("r", random_bases(40_000, generator), 20, errors, generator))
    run("minimap2", "-x", "ava-ont", "-o", "dense.paf", "reads.fa", "reads.fa", cwd=tmp_path)
    hint = hint_line("dense.paf", tmp_path)
    flags = FLAGS[technology]
    assert hint.startswith("hint: ")
    assert f"`minimap2 {flags}`" in hint
    assert f"technology={technology} " in hint
    assert float(re.search(r"([\d.]+)%", hint)[1]) == pytest.approx(100 - 100 * errors, abs=0.3)
    assert hint_line("dense.paf", tmp_path, "--quiet") == ""
    run("minimap2", *flags.split(), "-o", "sparse.paf", "reads.fa", "reads.fa", cwd=tmp_path)
    assert "hint" not in hint_line("sparse.paf", tmp_path)


def test_noisy_reads_get_none(tmp_path):
    assert "hint" not in hint_line(OVERLAPS, tmp_path)


def test_the_workflow_shows_it(tmp_path):
    (tmp_path / "reads.fq").write_text(circle_fastq())
    done = attempt(
        "snakemake",
        "-s",
        ROOT / "workflows/snakemake/Snakefile",
        "-c2",
        "--config",
        "reads=reads.fq",
        "rounds=0",
        "technology=ont",
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    assert re.search(r"^reads: hint: .*technology=hifi", done.stderr, re.MULTILINE)
