"""Python's many containers each do what the user meant, or raise."""

import array
import codecs
import collections
import ctypes
import gzip
import io
import itertools
import os
import random
import signal
import tempfile
import threading
from pathlib import Path

import numpy
import pandas
import pysam
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import strandpack


def fastq(reads):
    return "".join(f"@{read.name}\n{read}\n+\n{read.quality}\n" for read in reads).encode()


@pytest.mark.parametrize(
    "pointers",
    [
        numpy.array([b"one", "two"], dtype=object),
        numpy.array([(1, "x")], dtype=[("number", int), ("thing", object)]),
        (ctypes.c_char_p * 1)(b"one"),
        {"name": b"bytes"},
        io.StringIO("text"),
    ],
)
def test_what_has_no_bytes_of_its_own_is_not_packed(pointers):
    with pytest.raises(TypeError):
        strandpack.pack(pointers)


def test_buffers_and_open_files_are_packed_as_their_bytes(data):
    Path("file").write_bytes(data)
    records = numpy.frombuffer(data[:2400], dtype=[("O", complex), ("Pz", float)])
    with open("file", "rb") as file, tempfile.SpooledTemporaryFile() as spooled:
        spooled.write(data)
        spooled.seek(0)
        for source in [io.BytesIO(data), file, spooled, array.array("B", data), numpy.frombuffer(data, "u2")]:
            assert strandpack.unpack(strandpack.pack(source)) == data
    assert strandpack.unpack(strandpack.pack(records)) == data[:2400]


def test_all_archives_are_never_taken_for_one(data, strands):
    both = strands + strandpack.pack(data[::-1])
    with pytest.raises(ValueError, match="2 archives"):
        strandpack.unpack(both, all=True)
    with pytest.raises(ValueError, match="extract_all"):
        strandpack.Recovery(both, all=True).extract("one")
    assert len(strandpack.Recovery(both, all=True).extract_all("both")) == 2
    assert strandpack.unpack(strands, all=True) == data


def test_tables_and_dictionaries_are_not_read_by_their_keys(data, strands):
    by_name = {f"oligo{number}": strand for number, strand in enumerate(strands)}
    table = pandas.DataFrame({"name": by_name.keys(), "sequence": by_name.values()})
    records = {name: SeqRecord(Seq(strand), name) for name, strand in by_name.items()}
    for reads in [by_name, records, table["sequence"], collections.Counter(strands)]:
        assert strandpack.unpack(reads) == data
        assert sorted(strandpack.simulate(reads, depth=1, reversed=0)) == sorted(strands)
    for reads, function in itertools.product(
        [table, table.to_dict("list"), dict.fromkeys(strands, "IIII")],
        [strandpack.unpack, strandpack.simulate, lambda designs: strandpack.measure(strands, designs)],
    ):
        with pytest.raises(TypeError, match="give its"):
            function(reads)


def test_an_open_file_of_any_class_is_read_as_a_file(data, reads):
    with tempfile.NamedTemporaryFile() as wrapper:
        wrapper.write(fastq(reads))
        for file in [wrapper, codecs.getreader("ascii")(wrapper)]:
            wrapper.seek(0)
            report = strandpack.inspect(file)
            assert (report["status"], report["reads_total"]) == ("restored", len(reads))
        wrapper.seek(0)
        assert len(strandpack.simulate(wrapper, depth=1)) == len(reads)


def test_a_reversed_alignment_needs_no_qualities(data, strands):
    def aligned(strand):
        record = pysam.AlignedSegment()
        record.query_name, record.query_sequence, record.is_reverse = strand, strand, True
        return record

    assert strandpack.unpack(map(aligned, strands)) == data


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_work_begun_before_a_fork_raises_in_the_child(data, strands):
    unpacker, lazy = strandpack.Unpacker(), strandpack.simulate_iter(strands)
    for strand in strands:
        unpacker.push(strand)
    if (child := os.fork()) == 0:
        signal.alarm(60)
        raised = 0
        for call in [unpacker.standing, unpacker.finish, lambda: unpacker.push("ACGT"), lambda: next(lazy)]:
            try:
                call()
            except RuntimeError as error:
                raised += "fork" in str(error)
        os._exit(raised * (strandpack.unpack(strands) == data))
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 4
    assert unpacker.finish().read() == data


def test_simulated_reads_come_lazily_or_in_a_file(data, strands, reads):
    options = {"preset": "nanopore", "seed": 1}
    assert fastq(strandpack.simulate_iter(strands, **options)) == fastq(reads)
    assert strandpack.simulate_file(strands, "reads.fastq.gz", **options)["reads"] == len(reads)
    assert gzip.decompress(Path("reads.fastq.gz").read_bytes()) == fastq(reads)
    with pytest.raises(FileExistsError):
        strandpack.simulate_file(strands, "reads.fastq.gz")
    with pytest.raises(ValueError, match="overwrite an input"):
        strandpack.simulate_file("reads.fastq.gz", "reads.fastq.gz", force=True)
    # A hundred million reads, of which few are ever made.
    assert strandpack.unpack(strandpack.simulate_iter(strands, depth=700_000)) == data


def test_every_plan_prints_in_words(data, strands):
    Path("file").write_bytes(data)
    for plan in [strands.plan, strandpack.pack_files("file", "order.fasta"), strandpack.plan("file")]:
        assert "strands" in str(plan) and "{" not in str(plan)


@pytest.fixture
def ctrl_c():
    """Tests that run in the background inherit an ignored SIGINT."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs a named pipe")
def test_ctrl_c_stops_an_extraction(ctrl_c):
    data = random.Random(1).randbytes(30_000_000)
    recovery = strandpack.Recovery(
        strandpack.pack(data, no_compress=True, parity=0, profile="dense", length=600)
    )
    os.mkfifo("pipe")
    is_interrupted, received = threading.Event(), []

    def receive():
        with open("pipe", "rb") as pipe:
            start = pipe.read(1000)
            ctrl_c()
            # An extraction that goes on must fail the test, and not hang it.
            is_interrupted.wait(timeout=120)
            received.append(len(start + pipe.read()))

    (receiver := threading.Thread(target=receive)).start()
    with pytest.raises(KeyboardInterrupt):
        recovery.extract("pipe")
    is_interrupted.set()
    receiver.join()
    assert received[0] < len(data) / 2 and recovery.read() == data


def test_the_strand_table_is_ready_for_pandas(strands):
    table = pandas.DataFrame(strandpack.Recovery(2 * strands[:-3], list_strands=True).strand_table())
    assert list(table) == ["Name", "Kind", "Reads", "Recovered"] and len(table) == len(strands)
    assert (table["Reads"].sum(), (table["Recovered"] == "missing").sum()) == (2 * len(strands) - 6, 3)
    with pytest.raises(ValueError, match="list_strands"):
        strandpack.Recovery(strands).strand_table()
