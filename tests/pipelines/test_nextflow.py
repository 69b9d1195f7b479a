"""The Nextflow files without Nextflow: reftrace parses them, and bash runs their scripts."""

import json
import re

import pytest
import reftrace
import yaml
from support import OVERLAPS, READS, REFERENCE, ROOT, circle_fastq, identity, pairs, run, sequences, write_bam

WORKFLOW = ROOT / "workflows/nextflow"
MAIN = WORKFLOW / "main.nf"
MODULE = WORKFLOW / "modules/layoutrobust"
# What Nextflow would give every script.
TASK = {"task.cpus": 2, "meta.id": "lambda", "prefix": "lambda", "args": "", "meta.technology": "", "meta.pairs": ""}


def parsed(path):
    module = reftrace.Module.from_file(str(path))
    assert not isinstance(module, reftrace.ParseError), module
    return module


PROCESSES = {parsed(path).processes[0].name: path.read_text() for path in WORKFLOW.glob("modules/**/*.nf")}


def bash(script, folder):
    return run("bash", "-euo", "pipefail", "-c", script, cwd=folder)


def execute(process, folder, values, block="script"):
    """Runs a block in a new folder, and gives the files of each declared output, which must exist."""
    source, values = PROCESSES[process], TASK | values
    script = re.search(rf'^    {block}:.*?"""(.*?)"""', source, re.DOTALL | re.MULTILINE)[1]
    assert not re.search(r"(?<!\\)\$[^{]", script), "Groovy would take this `$` for its own"
    script = re.sub(r"\\([\\$])|\$\{(.*?)\}", lambda found: found[1] or str(values[found[2]]), script)
    folder.mkdir()
    bash(script, folder)
    declared = re.findall(r'path\("(.*?)".*?\), emit: (\w+)', source)
    outputs = {name: sorted(folder.glob(pattern)) for pattern, name in declared}
    assert outputs
    assert all(outputs.values()), outputs
    return outputs


def test_the_workflow_includes_and_calls_every_process():
    included = {it.items[0].name: WORKFLOW / f"{it.from_module}.nf" for it in parsed(MAIN).includes}
    assert {name: path.read_text() for name, path in included.items()} == PROCESSES
    for name, source in PROCESSES.items():
        assert f" {name}(" in MAIN.read_text()
        for output in re.findall(rf"\b{name}\.out\.(\w+)", MAIN.read_text()):
            assert f"emit: {output}\n" in source


def test_the_configuration_declares_every_parameter():
    path = WORKFLOW / "nextflow.config"
    assert reftrace.ConfigFile.from_file(str(path)).error is None
    declared = re.search(r"^params \{(.*?)\}", path.read_text(), re.DOTALL | re.MULTILINE)[1]
    used = re.findall(r"params\.(\w+)", MAIN.read_text() + path.read_text())
    assert set(used) == set(re.findall(r"(\w+) =", declared))


@pytest.mark.parametrize("process", sorted(PROCESSES))
def test_sections_are_spelt_right_and_stubs_make_every_output(process, tmp_path):
    sections = re.findall(r"^    (\w+):$", PROCESSES[process], re.MULTILINE)
    assert [name for name in sections if name != "when"] == ["input", "output", "script", "stub"]
    execute(process, tmp_path / "stub", {"chunks": 2, "part": 1}, block="stub")
    for command in re.findall(r'eval\("(.*?)"\)', PROCESSES[process]):
        assert re.match(r"v?\d+\.\d+", bash(command, tmp_path))


def test_the_module_describes_its_outputs():
    described = yaml.safe_load((MODULE / "meta.yml").read_text())
    assert list(described["output"]) == re.findall(r"emit: (\w+)", PROCESSES["LAYOUTROBUST"])
    # What nf-core's schema requires.
    assert described.keys() >= {"name", "description", "keywords", "authors", "output", "tools"}
    assert described["tools"][0]["layout-robust"].keys() & {"homepage", "documentation", "tool_dev_url", "doi"}


def test_packages_name_the_current_version(tmp_path):
    version = run("layout-robust", "--version", cwd=tmp_path).split()[1]
    assert yaml.safe_load((MODULE / "environment.yml").read_text())["dependencies"] == [f"layout-robust={version}"]
    assert f'set version = "{version}"' in (ROOT / "packaging/conda/meta.yaml").read_text()


def test_the_scripts_lead_from_a_bam_through_a_core_to_a_circle(tmp_path):
    sample = {"meta.technology": "--technology=hifi", "meta.pairs": "--pairs=core", "args": "-f 1000"}
    write_bam(circle_fastq(), tmp_path / "hifi.bam")
    (reads,) = execute("GATHER_READS", tmp_path / "gather", {"reads": tmp_path / "hifi.bam"})["reads"]
    pafs = execute("OVERLAP", tmp_path / "overlap", sample | {"reads": reads, "part": 1, "chunks": 1})["paf"]
    layout = execute("LAYOUTROBUST", tmp_path / "layout", {"reads": reads, "paf": " ".join(map(str, pafs))})
    assert list(sequences(layout["fasta"][0])) == ["ctg000001c"]
    assert json.loads(layout["summary"][0].read_text())["placed_reads"] == 80


def test_the_scripts_lead_from_reads_to_polished_and_scored_contigs(tmp_path):
    sample = {"meta.bwa": "-x ont2d", "reads": READS}

    def step(process, folder="", **values):
        return execute(process, tmp_path / (process + folder), sample | values)

    pafs = [paf for part in (1, 2) for paf in step("OVERLAP", str(part), part=part, chunks=2)["paf"]]
    assert pairs(pafs) >= pairs([OVERLAPS])

    layout = step("LAYOUTROBUST", paf=" ".join(map(str, pafs)))
    (polished,) = step("POLISH", contigs=layout["fasta"][0], graph=layout["gfa"][0], rounds=1)["fasta"]
    assert list(sequences(polished)) == ["ctg000001l"]
    assert identity(polished) > identity(layout["fasta"][0]) + 0.08

    (truth,) = step("BWA", reference=REFERENCE)["bam"]
    (scores,) = step("EVALUATE", layout=layout["layout"][0], truth=truth)["scores"]
    assert json.loads(scores.read_text())["misjoins"] == 0
