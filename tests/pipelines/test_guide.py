"""The first user's guide: its commands run, and what it says of their output is true."""

import re

from support import ROOT, identity, run

GUIDE = (ROOT / "docs/guide.md").read_text()


def first_column(heading):
    table = GUIDE.partition(f"\n| {heading} |")[2].partition("\n\n")[0]
    cells = re.findall(r"^\| `(.*?)` \|", table, re.MULTILINE)
    assert cells
    return cells


def test_its_commands_lead_to_a_polished_and_checked_assembly(tmp_path):
    (tmp_path / "fixtures").symlink_to(ROOT / "fixtures")
    commands = "".join(re.findall(r"^```sh\n(.*?)^```", GUIDE, re.DOTALL | re.MULTILINE))
    printed = run("bash", "-euo", "pipefail", "-c", commands, cwd=tmp_path)

    polished = tmp_path / "phage/assembly.fasta"
    assert identity(polished) > 0.94
    (header,) = re.findall(r"^>.*", printed, re.MULTILINE)
    assert sorted(re.findall(r" (\w+)=", header)) == sorted(first_column("tag"))
    assert float(re.search(r"primary mapped \(([\d.]+)%", printed)[1]) > 80
    assert re.search(r"^misjoins\s+0$", printed, re.MULTILINE)


def test_the_warnings_that_it_explains_are_the_programs():
    source = re.sub(r"\\\n\s*", "", "".join(path.read_text() for path in ROOT.glob("src/**/*.rs")))
    assert [words for words in first_column("the warning says") if words not in source] == []
