import pickle
import re
import signal
import subprocess
import sys
import threading

import numpy
import pytest

import strandpack
from strandpack import _options


def test_a_failure_carries_its_report(strands):
    with pytest.raises(strandpack.NotRestored, match="too few strands") as failure:
        strandpack.unpack(strands[:60])
    copy = pickle.loads(pickle.dumps(failure.value))
    assert (copy.cause, copy.report["reads_total"], str(copy)) == ("too_few_reads", 60, str(failure.value))
    with pytest.raises(strandpack.NotRestored, match="no archive found in 0 reads"):
        strandpack.unpack([])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: strandpack.pack(b"", length=10), "invalid length: give 80 to 2000"),
        (lambda: strandpack.pack(b"", length=-1), "invalid length: give a whole number"),
        (lambda: strandpack.pack(b"", max_homopolymer=0), "invalid max_homopolymer"),
        (lambda: strandpack.pack(b"", t=99), "invalid t: "),
        (lambda: strandpack.pack(b"", profile="thick"), "invalid profile: give dense, balanced or robust"),
        (lambda: strandpack.pack(b"", parity=1, density=1), "invalid parity: it excludes density"),
        (lambda: strandpack.pack(b"", density=1.9), "choose a denser profile, or use parity"),
        (lambda: strandpack.pack(b"", lenght=100), "there is no option lenght"),
        (lambda: strandpack.pack(b"", no_compress="no"), "give True or False"),
        (lambda: strandpack.plan(size=9, depth=3), "invalid depth: it needs for_"),
        (lambda: strandpack.plan(), "files and folders, or size"),
        (lambda: strandpack.simulate(["ACGT"], loss=2), "invalid loss"),
        (lambda: strandpack.unpack(["ACGT"], effort="huge"), "invalid effort: give normal, high or max"),
        (lambda: strandpack.unpack(["ACGT"], memory=5), "invalid memory"),
        (lambda: strandpack.unpack([("ACGT", [30])]), "4 bases and 1 qualities"),
        (lambda: strandpack.pack(b"", length={}), "invalid length: it takes no dict"),
        (lambda: strandpack.pack(b"", primer_seed=1), 'it needs primers="auto"'),
        (lambda: strandpack.pack_files([], "order.csv"), "nothing to pack"),
        (lambda: strandpack.StrandCode(-1), "invalid strands"),
    ],
)
def test_wrong_options_are_told_in_pythons_words(call, message):
    with pytest.raises(ValueError, match=message) as error:
        call()
    assert not re.search(r"(^|\s)--?[a-z]", str(error.value))


def test_other_mistakes_raise_what_python_would():
    with pytest.raises(FileNotFoundError, match="cannot read --absent.fq"):
        strandpack.unpack(["--absent.fq"])
    with pytest.raises(TypeError, match="encode"):
        strandpack.pack("text")
    with pytest.raises(TypeError, match="not int"):
        strandpack.unpack([7])
    with pytest.raises(ZeroDivisionError):
        strandpack.unpack("ACGT" * (1 // divisor) for divisor in (1, 0))
    with pytest.warns(UserWarning, match="with k=2 at 600 bases"):
        strandpack.pack(b"", k=2, length=600)


@pytest.mark.parametrize(
    ("command", "options", "others"),
    [
        ("pack", _options.OrderOptions, {"output"}),
        ("plan", _options.PlanOptions, {"format"}),
        ("simulate", _options.SimulateOptions, {"output", "force"}),
        ("repair", _options.RepairOptions, {"output"}),
    ],
)
def test_the_options_are_the_commands(command, options, others):
    help_text = subprocess.check_output([sys.executable, "-m", "strandpack", command, "-h"], text=True)
    flags = re.findall(r"^ {2,6}(?:-\w, )?--?([\w-]+)", help_text, re.MULTILINE)
    names = {flag.replace("-", "_") for flag in flags} - {"quiet", "json", "help"} - others
    assert names == {name.rstrip("_") for name in options.__annotations__}


def plan_with(**given):
    is_of_goal = given.keys() <= {"margin", *_options.CoverageOptions.__annotations__}
    return strandpack.plan("absent", **given, **({"for_": "illumina"} if is_of_goal else {}))


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (lambda **given: strandpack.pack_files("absent", "order.csv", **given), _options.OrderOptions),
        (plan_with, _options.PlanOptions),
        (lambda **given: strandpack.simulate(["ACGT"], **given), _options.SimulateOptions),
        (lambda **given: strandpack.unpack([], **given), _options.UnpackOptions),
        (lambda **given: strandpack.measure([], **given), _options.MeasureOptions),
        (lambda **given: strandpack.repair([], **given), _options.RepairOptions),
    ],
)
def test_every_option_reaches_the_library(call, options):
    for name in options.__annotations__:
        with pytest.raises(ValueError, match=f"^invalid {name}: (give|no file)"):
            call(**{name: [[]]})


def test_a_value_is_never_taken_for_a_flag():
    with pytest.raises(ValueError, match='"--gc" is no DNA'):
        strandpack.pack(b"", avoid=["--gc"])


def test_numbers_may_be_numpys(data):
    given = strandpack.pack(data, length=numpy.int64(120), parity=numpy.float32(0.5), no_compress=numpy.True_)
    assert given == strandpack.pack(data, length=120, parity=0.5, no_compress=True)


def test_other_threads_run_meanwhile(strands):
    reads = strandpack.simulate(strands, depth=30, substitution=0.1, deletion=0.1)
    text, turns = "\n".join(reads).encode(), 0
    thread = threading.Thread(target=strandpack.inspect, args=[text])
    thread.start()
    while thread.is_alive():
        turns += 1
        thread.join(0.001)
    assert turns > 20


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize(
    "endless",
    [
        "strandpack.inspect(itertools.cycle(strands))",
        "strandpack.pack_files('/dev/zero', 'order.fasta')",
        "strandpack.plan('/dev/zero')",
    ],
)
def test_ctrl_c_ends_a_call_that_would_not_end(endless, tmp_path):
    script = f"""
import itertools, signal, strandpack
strands = strandpack.pack(b"data")
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.3)
try:
    {endless}
except KeyboardInterrupt:
    print(strandpack.unpack(strands).decode())
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120) == "data\n"
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_ends_the_command_and_leaves_nothing(tmp_path):
    arguments = [sys.executable, "-m", "strandpack", "pack", "-", "-o", "order.fasta"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE) as process:
        # More than a pipe holds, so the command has started once this is written.
        process.stdin.write(bytes(1 << 20))
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 130
    assert not list(tmp_path.iterdir())
