"""The script that both workflows polish with."""

import random

import pytest
from support import SCRIPTS, attempt, random_bases, reads_of_circle, reverse_complement, run, sequences, with_errors

SCRIPT = SCRIPTS / "polish.py"


@pytest.mark.parametrize("rounds", [1, 2])
def test_a_circle_is_right_across_its_start_and_keeps_it(rounds, tmp_path):
    generator = random.Random(rounds)
    circles = {"ctg000001c": random_bases(12_000, generator), "ctg000002c": random_bases(1500, generator)}
    reads = (reads_of_circle(name, bases, 30, 0.03, generator) for name, bases in circles.items())
    (tmp_path / "reads.fa").write_text("".join(reads))
    drafts = (f">{name} circular=true\n{with_errors(bases, 0.03, generator)}\n" for name, bases in circles.items())
    (tmp_path / "draft.fa").write_text("".join(drafts))
    run(SCRIPT, "reads.fa", "draft.fa", "out.fa", "--rounds", rounds, cwd=tmp_path)
    for name, polished in sequences(tmp_path / "out.fa").items():
        circle = circles[name]
        assert len(polished) == pytest.approx(len(circle), abs=2)
        assert circle[-100:] + circle[:100] in polished[-105:] + polished[:105]


def test_every_tag_and_line_is_kept_with_its_positions_moved(tmp_path):
    generator = random.Random(3)
    genome = random_bases(30_000, generator)
    (tmp_path / "reads.fa").write_text(reads_of_circle("read", genome, 25, 0.02, generator))
    # The draft lacks 30 bases before the middle of its first contig, which overlaps the second by 1,000.
    head = genome[:4200] + genome[4230:10_000]
    drafts = {
        "one": head + genome[10_000:20_000],
        "two": reverse_complement(genome[19_000:29_000]),
        "unread": random_bases(2000, generator),
    }
    headers = [f">{name} length={len(bases)} depth=9.5 circular=false role=primary" for name, bases in drafts.items()]
    (tmp_path / "draft.fa").write_text("".join(f"{it}\n{bases}\n" for it, bases in zip(headers, drafts.values())))
    graph = [
        "H\tVN:Z:1.0",
        *(f"S\t{name}\t{bases}\tLN:i:{len(bases)}\tdp:f:9.50\txx:Z:new" for name, bases in drafts.items()),
        f"a\tone\t0\tm/1:1-9000\t+\t{len(head)}",
        f"a\tone\t{len(head)}\tm/2:1-10000\t-\t10000",
        "L\tone\t+\ttwo\t-\t1000M\tRC:i:3",
        f"C\tone\t+\tunread\t+\t{len(head)}\t*\ten:i:{len(head) + 500}\tID:Z:bubble",
        "P\tpath\tone+,two-\t*",
        "# a comment",
    ]
    (tmp_path / "draft.gfa").write_text("\n".join(graph) + "\n")
    run(SCRIPT, "reads.fa", "draft.fa", "out.fa", "--gfa", "draft.gfa", "out.gfa", cwd=tmp_path)

    polished = sequences(tmp_path / "out.fa")
    one, two = polished["one"], reverse_complement(polished["two"])
    assert polished["unread"] == drafts["unread"]
    assert genome[4100:4300] in one
    assert (tmp_path / "out.fa").read_text().splitlines()[::2] == [
        f">{name} length={len(bases)} depth=9.5 circular=false role=primary" for name, bases in polished.items()
    ]
    middle, shared = one.index(genome[10_000:10_030]), len(one) - one.index(two[:30])
    assert middle != len(head)
    assert (tmp_path / "out.gfa").read_text().splitlines() == [
        graph[0],
        *(f"S\t{name}\t{bases}\tLN:i:{len(bases)}\tdp:f:9.50\txx:Z:new" for name, bases in polished.items()),
        f"a\tone\t0\tm/1:1-9000\t+\t{middle}",
        f"a\tone\t{middle}\tm/2:1-10000\t-\t{len(one) - middle}",
        f"L\tone\t+\ttwo\t-\t{shared}M\tRC:i:3",
        f"C\tone\t+\tunread\t+\t{middle}\t*\ten:i:{middle + 500}\tID:Z:bubble",
        *graph[-2:],
    ]


@pytest.mark.parametrize(
    ("errors", "flags", "link", "start"),
    [
        (0.1, [], "", 2000),
        (0.1, ["--keep-thin-ends"], "", 0),
        (0.1, [], "L\tone\t-\tone\t+\t0M\n", 0),
        (0.005, [], "", 0),
    ],
)
def test_only_a_loose_end_under_few_noisy_reads_is_cut_off(errors, flags, link, start, tmp_path):
    generator = random.Random(4)
    genome = random_bases(9000, generator)
    reads = [with_errors(genome[2000 if number else 0 :], errors, generator) for number in range(36)]
    (tmp_path / "reads.fa").write_text("".join(f">r{number}\n{bases}\n" for number, bases in enumerate(reads)))
    draft = with_errors(genome, errors / 2, generator)
    (tmp_path / "draft.fa").write_text(f">one\n{draft}\n")
    tiles = f"a\tone\t0\tr0:1-5000\t+\t5000\na\tone\t5000\tr1:1-4000\t+\t{len(draft) - 5000}\n"
    (tmp_path / "draft.gfa").write_text(f"S\tone\t{draft}\n{tiles}{link}")
    run(SCRIPT, "reads.fa", "draft.fa", "out.fa", "--gfa", "draft.gfa", "out.gfa", *flags, cwd=tmp_path)
    polished = sequences(tmp_path / "out.fa")["one"]
    assert polished.index(genome[5000:5020]) == pytest.approx(5000 - start, abs=150)
    segment, first, second, *_ = (line.split("\t") for line in (tmp_path / "out.gfa").read_text().splitlines())
    assert segment[2] == polished
    assert int(first[5]) == int(second[2]) == pytest.approx(5000 - start, abs=150)
    assert int(first[5]) + int(second[5]) == len(polished)


def test_a_graph_of_another_layout_is_refused(tmp_path):
    (tmp_path / "draft.fa").write_text(">one\nACGT\n")
    (tmp_path / "draft.gfa").write_text("S\tone\tTTTT\n")
    done = attempt(SCRIPT, "reads.fa", "draft.fa", "out.fa", "--gfa", "draft.gfa", "out.gfa", cwd=tmp_path)
    assert done.returncode == 1
    assert "segment one is not in the FASTA" in done.stderr
