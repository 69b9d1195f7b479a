"""The script that turns a folder or a BAM file into one FASTQ file."""

import gzip

import pytest
from support import SCRIPTS, attempt, run, text, write_bam

SCRIPT = SCRIPTS / "gather_reads.py"


def fill(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def test_every_kind_of_file_is_taken_once_and_what_lies_beside_is_not(tmp_path):
    folder = tmp_path / "pass"
    files = {
        "a.fastq.gz": gzip.compress(b"@a runid=1\nACGT\n+\nIII#") + bytes(100),
        "barcode01/b.FA": b">b\nGG\nTT\n>empty\n",
        "._a.fastq.gz": b"\0\5",
        "c.bam.pbi": b"\0",
        "nothing.fq": b"",
    }
    fill(folder, files)
    write_bam("@m/1/ccs\nCC\n+\n~!\n@bare\nAAA\n+\n*\n", folder / "c.bam")
    (folder / "loop").symlink_to(folder)
    run(SCRIPT, "pass", "out.fq.gz", cwd=tmp_path)
    expected = "@a ACGT + III# @b GGTT + BBBB @m/1/ccs CC + ~! @bare AAA + BBB"
    assert text(tmp_path / "out.fq.gz").split() == expected.split()


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"run.pod5": b"x"}, "give basecalled reads"),
        ({"a.fq": b""}, "holds no reads"),
        ({"barcode01/a.fa": b">a\nA\n", "barcode02/b.fa": b">b\nA\n"}, "barcode01 and barcode02 are two samples"),
        ({"a.fa": b">a\nA\n", "all.fa": b">a\nA\n"}, "pass/all.fa: read `a` is also in pass/a.fa"),
        ({"a.fa": b">a\nA\n", "b.fq.gz": gzip.compress(b"@b\nA\n+\nI\n")[:-5]}, "cannot read pass/b.fq.gz"),
        ({"a.fa": b">a\nA\n", "b.fq.zst": b"\x28\xb5\x2f\xfd"}, "plain or gzip"),
    ],
)
def test_bad_folders_are_refused(files, words, tmp_path):
    fill(tmp_path / "pass", files)
    done = attempt(SCRIPT, "pass", "out.fq.gz", cwd=tmp_path)
    assert done.returncode == 1
    assert words in done.stderr


# Without its last block of 28 bytes, a BAM file may have lost any number of whole blocks.
@pytest.mark.parametrize("lost", [28, 40])
def test_a_bam_that_is_cut_short_is_refused(lost, tmp_path):
    bam = tmp_path / "reads.bam"
    write_bam("@a\nACGT\n+\nIIII\n", bam)
    bam.write_bytes(bam.read_bytes()[:-lost])
    done = attempt(SCRIPT, bam, "out.fq.gz", cwd=tmp_path)
    assert done.returncode == 1
    assert "cut short" in done.stderr
