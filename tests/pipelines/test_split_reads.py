"""The script that both workflows split reads with."""

import gzip

import pytest
from support import READS, SCRIPTS, attempt, run, sequences

SCRIPT = SCRIPTS / "split_reads.py"


def split(reads, count, folder):
    chunks = [folder / f"{number}.fa.gz" for number in range(count)]
    run(SCRIPT, reads, *chunks, cwd=folder)
    return [sequences(chunk) for chunk in chunks]


def test_chunks_are_even_and_in_the_order_of_names(tmp_path):
    chunks, reads = split(READS, 5, tmp_path), sequences(READS)
    assert [read for chunk in chunks for read in sorted(chunk.items())] == sorted(reads.items())
    sizes = [sum(map(len, chunk.values())) for chunk in chunks]
    assert max(sizes) - min(sizes) <= 2 * max(map(len, reads.values()))


def test_wrapped_fastq_whose_qualities_look_like_headers(tmp_path):
    (tmp_path / "in").write_bytes(b"@b note\r\nAC\r\nGT\r\n+\r\n@I\r\n+I\r\n@empty\n\n+\n\n@a\nTTTT\n+a\n>III")
    assert split("in", 2, tmp_path) == [{"a": "TTTT"}, {"b": "ACGT", "empty": ""}]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no reads"),
        (b"a\t100\t0\n", "line 1"),
        (b">a\nAC\n>a\nGT\n", "two reads are named `a`"),
        (b"@a\nACGT\n+\nII", "cut short"),
        (b"@a\nACGT\n", "cut short"),
        (gzip.compress(b">a\nACGT\n", mtime=0)[:-6], "ended before"),
    ],
)
def test_bad_reads_are_refused(content, words, tmp_path):
    (tmp_path / "in").write_bytes(content)
    done = attempt(SCRIPT, "in", "out.fa.gz", cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.startswith("error: cannot split in")
    assert words in done.stderr
