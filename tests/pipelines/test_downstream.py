"""Our GFA in gfapy and Bandage, and our FASTA in racon."""

import shutil

import pytest
from support import OVERLAPS, READS, REFERENCE, ROOT, attempt, run

# A chromosome with an inverted repeat far longer than the reads, which gives links, and a plasmid.
GENOME = ["--replicon", "300k", "--replicon", "40k", "--repeat", "40k,at=50k,at=190k-", "--read-length", "5k"]


@pytest.fixture(params=["lambda", "repeats"])
def graph(request, tmp_path):
    """Writes asm.gfa and strict.gfa, and gives the fields of the latter's lines."""
    inputs = [OVERLAPS, "-f", READS]
    if request.param == "repeats":
        run("layout-robust", "simulate", "reads", *GENOME, "-o", "ava.paf", cwd=tmp_path)
        inputs = ["ava.paf"]
    run("layout-robust", *inputs, "--gfa", "asm.gfa", cwd=tmp_path)
    run("layout-robust", *inputs, "--gfa", "strict.gfa", "--strict-gfa", cwd=tmp_path)
    lines = [line.split("\t") for line in (tmp_path / "strict.gfa").read_text().splitlines()]
    if request.param == "repeats":
        closes_a_circle = {line[1] == line[3] for line in lines if line[0] == "L"}
        assert closes_a_circle == {True, False}
    return lines


@pytest.mark.usefixtures("graph")
def test_gfapy_accepts_the_strict_form_only(tmp_path):
    assert attempt("gfapy-validate", "strict.gfa", cwd=tmp_path).returncode == 0
    assert attempt("gfapy-validate", "asm.gfa", cwd=tmp_path).returncode != 0


def test_bandage_sees_every_contig_and_link(graph, tmp_path, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    info = dict(line.split(":") for line in run("Bandage", "info", "asm.gfa", cwd=tmp_path).splitlines())
    lengths = [int(line[3].removeprefix("LN:i:")) for line in graph if line[0] == "S"]
    links = sum(line[0] == "L" for line in graph)
    assert int(info["Node count"]) == len(lengths)
    assert int(info["Total length (bp)"]) == sum(lengths)
    assert int(info["Edge count"]) == links
    assert int(info["Dead ends"]) == (0 if links else 2)
    assert float(info["Median depth"]) > 20


def test_racon_polishes_our_contigs_about_as_well_as_miniasms(tmp_path):
    options = ["--paf", OVERLAPS, "--rounds", 1, "--binary", shutil.which("layout-robust")]
    done = attempt(ROOT / "scripts/assembly/compare_polished.py", READS, REFERENCE, *options, cwd=tmp_path)
    rows = [line.split("|") for line in done.stdout.splitlines()[2:]]
    assert len(rows) == 4, done.stderr
    raw, _, ours, miniasms = (float(row[-3].strip(" %")) for row in rows)
    assert ours > raw + 8
    # On 48 kb, the choice of reads alone moves the identity by a few tenths of a percent.
    assert ours > miniasms - 0.3
    assert done.returncode == (ours < miniasms)
