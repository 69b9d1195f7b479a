"""The SLURM profile, from reads to polished contigs, against a mock of SLURM's commands."""

import os

import mock_slurm
from support import ROOT, circle_fastq, identity, run

WORKFLOW = ROOT / "workflows/snakemake"


def test_every_job_is_submitted_and_one_that_outgrows_its_memory_gets_more(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    for name in mock_slurm.COMMANDS:
        (tmp_path / "bin" / name).symlink_to(mock_slurm.__file__)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("MOCK_SLURM_JOBS", str(tmp_path / "jobs"))
    monkeypatch.setenv("MOCK_SLURM_OUTGROWS", "layout")
    (tmp_path / "reads.fq").write_text(circle_fastq())
    run(
        *["snakemake", "-s", WORKFLOW / "Snakefile", "--profile", WORKFLOW / "profiles/slurm"],
        *["--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1],
        *["--default-resources", "slurm_account=lab", "slurm_partition=long"],
        *["--config", "reads=reads.fq", "sample=007", "technology=hifi"],
        cwd=tmp_path,
    )
    assert identity(tmp_path / "results/007/polished.fa") == 1

    jobs = mock_slurm.jobs()
    assert sorted(job["rule"] for job in jobs) == ["layout", "layout", "overlap", "polish"]
    assert {(job["A"], job["p"]) for job in jobs} == {("lab", "long")}
    assert {job["cpus_per_task"] for job in jobs} == {"4", "16"}
    first, retry = (job for job in jobs if job["rule"] == "layout")
    assert (int(retry["mem"]), int(retry["t"])) == (2 * int(first["mem"]), 2 * int(first["t"]))
