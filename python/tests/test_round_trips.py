import gzip
import io
import json
import pickle
import random
import subprocess
import sys
from pathlib import Path

import pysam
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqIO.FastaIO import SimpleFastaParser
from Bio.SeqIO.QualityIO import FastqGeneralIterator

import strandpack


def command(*arguments, **how):
    program = Path(sys.executable).with_name("strandpack")
    return subprocess.run([program, *arguments], capture_output=True, check=False, **how)


def write_fastq(reads, name="reads.fastq"):
    Path(name).write_text("".join(f"@{read.name}\n{read}\n+\n{read.quality}\n" for read in reads))
    return name


def test_the_module_and_the_command_agree(data, strands, reads):
    assert command("pack", "-", "-o", "-", "--format", "txt", input=data).stdout.decode().split() == strands
    Path("strands.txt").write_text("\n".join(strands))
    assert (
        command("simulate", "strands.txt", "-o", "r.fastq", "--preset=nanopore", "--seed=1").returncode == 0
    )
    assert Path("r.fastq").read_text() == Path(write_fastq(reads)).read_text()
    assert command("unpack", "r.fastq", "-o", "-").stdout == data
    assert strandpack.inspect("r.fastq") == json.loads(command("inspect", "r.fastq", "--json").stdout)


def test_the_command_has_its_exit_statuses():
    Path("foreign.txt").write_text("ACGTTGCA" * 20)
    runs = [
        command("--version"),
        command("unpack", "foreign.txt"),
        command("unpack", "absent"),
        command("pack"),
    ]
    assert [run.returncode for run in runs] == [0, 1, 2, 2]
    assert strandpack.__version__ in runs[0].stdout.decode()


@pytest.mark.parametrize(
    "form",
    [
        lambda reads: reads,
        lambda reads: map(str, reads),
        lambda reads: [f"{read}\n".lower() for read in reads],
        lambda reads: [read.encode() for read in reads],
        lambda reads: [Seq(read) for read in reads],
        lambda reads: [(str(read), [ord(letter) - 33 for letter in read.quality]) for read in reads],
        lambda reads: pickle.loads(pickle.dumps(reads)),
        lambda reads: write_fastq(reads),
        lambda reads: Path(write_fastq(reads)),
        lambda reads: [write_fastq(reads[:99], "a"), write_fastq(reads[99:], "b.fq")][::-1],
        lambda reads: gzip.compress(Path(write_fastq(reads)).read_bytes()),
        lambda reads: io.StringIO(Path(write_fastq(reads)).read_text()),
        lambda reads: SeqIO.parse(write_fastq(reads), "fastq"),
        lambda reads: FastqGeneralIterator(io.StringIO(Path(write_fastq(reads)).read_text())),
        lambda reads: SimpleFastaParser(iter(line for read in reads for line in (f">{read.name}", read))),
        lambda reads: pysam.FastxFile(write_fastq(reads)),
    ],
)
def test_reads_come_in_any_form(data, reads, form):
    assert strandpack.unpack(form(reads)) == data


def test_alignments_give_their_reads_once(data, reads):
    def segment(read, flag):
        aligned = pysam.AlignedSegment()
        aligned.query_name, aligned.query_sequence, aligned.flag = read.name, read, flag
        aligned.query_qualities = pysam.qualitystring_to_array(read.quality)
        return aligned

    recovery = strandpack.Recovery(segment(read, flag) for read in reads for flag in (16, 256))
    assert (recovery.read(), recovery.report["reads_total"]) == (data, len(reads))


def test_qualities_and_names_reach_the_reader(data):
    strands = strandpack.pack(data, parity=2)
    reads = strandpack.simulate(strands, depth=1, substitution=0.02, informative_qualities=True)
    with_them, without = (strandpack.inspect(each)["strands"]["missing"] for each in (reads, map(str, reads)))
    assert with_them < without
    mates = strandpack.simulate(strands, preset="illumina", paired_length=78)
    random.Random(1).shuffle(mates)
    recovery = strandpack.Recovery(mates)
    assert recovery.read() == data and recovery.report["inputs"][0]["paired"]


def test_an_endless_iterable_is_left(data, strands):
    def forever():
        while True:
            yield from strands

    assert strandpack.unpack(forever()) == data


def test_files_and_folders_come_back(data):
    Path("in/empty").mkdir(parents=True)
    Path("in/-data").write_bytes(data)
    plan = strandpack.pack_files("in", "order.csv", format="idt", primers="truseq")
    assert plan["verified"] and Path("order.csv").read_text().startswith("Pool name")
    reads = strandpack.simulate("order.csv", preset="illumina")
    with pytest.raises(ValueError, match="unpack_files"):
        strandpack.unpack(reads)
    assert strandpack.unpack_files(reads, "out")["status"] == "restored"
    assert Path("out/in/-data").read_bytes() == data and Path("out/in/empty").is_dir()
    with pytest.raises(FileExistsError, match="force=True"):
        strandpack.unpack_files(reads, "out")
    assert strandpack.pack(Path("in"), primers="truseq").plan["archive_id"] == plan["archive_id"]


def test_a_pool_gives_one_archive_or_all(data):
    for name in "ab":
        Path(name).write_bytes(name.encode() + data)
    reads = strandpack.simulate(strandpack.pack(["a", "b"], split=True, primers="auto"))
    with pytest.raises(strandpack.NotRestored, match="all=True"):
        strandpack.unpack(reads)
    assert strandpack.unpack(reads, archive="b") == b"b" + data
    strandpack.unpack_files(reads, "out", all=True)
    assert sorted(path.name for path in Path("out").iterdir()) == ["a", "b"]


def test_reads_may_be_pushed_one_by_one(data, reads):
    unpacker = strandpack.Unpacker()
    for read in reads:
        unpacker.push(read)
        if unpacker.standing().is_complete:
            break
    assert unpacker.standing().reads < len(reads) and unpacker.finish().read() == data
    with pytest.raises(ValueError, match="finished"):
        unpacker.push(reads[0])


def test_a_plan_is_what_pack_makes(data, strands):
    plan = strandpack.plan(size=len(data), no_depth=True, price=0.5)
    assert (plan["strands"], plan["cost"]) == (len(strands), 75 * len(strands))
    assert "bits per base" in str(plan)
    best = strandpack.plan(size=len(data), for_=0, depth=1, longest_oligo=100)
    assert len(strandpack.pack(data, **best["recommendation"]["options"])) == best["strands"]


def test_a_report_is_data_words_and_a_page(reads):
    report = strandpack.inspect(reads)
    assert 0.01 < report["errors"]["deletion"] < 0.03 and "Restored and verified" in str(report)
    assert "<svg" in report.to_html() and "&lt;svg" in report._repr_html_()
    assert json.loads(json.dumps(report)) == report
