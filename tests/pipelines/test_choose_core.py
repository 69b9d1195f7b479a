"""The script that chooses which reads are all overlapped with each other."""

import json
import random

import pytest
from support import PRESETS, SCRIPTS, attempt, random_bases, reads_of_circle, run, sequences, with_errors

SCRIPT = SCRIPTS / "choose_core.py"
PRESET = PRESETS["ont-r10"]


def choose(folder, threads=2):
    parts = ["core.fa", "rest1.fa", "rest2.fa"]
    run(SCRIPT, "reads.fa", *parts, f"--seeds={PRESET['core']}", "--threads", threads, cwd=folder)
    return [sequences(folder / name) for name in parts]


def bases_of(reads, source):
    return sum(len(bases) for name, bases in reads.items() if name.startswith(source))


def test_a_deep_chromosome_is_thinned_and_small_plasmids_are_still_assembled(tmp_path):
    generator = random.Random(1)
    sources = {"chromosome": (60_000, 80), "rare": (3000, 20), "common": (2500, 400)}
    reads = (
        reads_of_circle(it, random_bases(size, generator), depth, 0.015, generator)
        for it, (size, depth) in sources.items()
    )
    (tmp_path / "reads.fa").write_text("".join(reads))
    core, *rests = parts = choose(tmp_path)
    everything = sequences(tmp_path / "reads.fa")
    assert sorted(read for part in parts for read in part.items()) == sorted(everything.items())
    assert bases_of(core, "chromosome") < bases_of(everything, "chromosome") / 3
    assert abs(len(rests[0]) - len(rests[1])) <= 1
    assert choose(tmp_path, threads=1) == parts

    overlap = ["minimap2", *PRESET["overlap"].split()]
    run(*overlap, "-o", "core.paf", "core.fa", "core.fa", cwd=tmp_path)
    run(*overlap, "-o", "rest.paf", "--dual=yes", "core.fa", "rest1.fa", "rest2.fa", cwd=tmp_path)
    summary = json.loads(run("layout-robust", "core.paf", "rest.paf", "-f", "reads.fa", "--summary", "-", cwd=tmp_path))
    assert [it["shape"] for it in summary["contigs"]] == ["circular"] * 3
    for contig, (size, depth) in zip(summary["contigs"], sources.values()):
        assert contig["length"] == pytest.approx(size, rel=0.02)
        assert contig["depth"] == pytest.approx(depth, rel=0.1)


def test_a_rare_relative_is_not_crowded_out(tmp_path):
    generator = random.Random(2)
    common = random_bases(50_000, generator)
    rare = with_errors(common, 0.04, generator)
    reads = reads_of_circle("common", common, 100, 0.015, generator) + reads_of_circle(
        "rare", rare, 8, 0.015, generator
    )
    (tmp_path / "reads.fa").write_text(reads)
    assert bases_of(choose(tmp_path)[0], "rare") > 4 * len(rare)


def test_a_failure_of_minimap2_is_not_taken_for_no_containment(tmp_path):
    (tmp_path / "reads.fa").write_text(">a\nACGTA\n>b\nACGT\n")
    done = attempt(SCRIPT, "reads.fa", "core.fa", "rest.fa", "--seeds=-x nonsense", cwd=tmp_path)
    assert done.returncode == 1
    assert "ended with status" in done.stderr
