"""From data to strands, what that will cost, and simulated reads of them."""

from __future__ import annotations

import contextlib
import os
import pathlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from . import _native
from ._errors import warn
from ._measuring import Measurement
from ._options import OrderOptions, PackOptions, Path, PlanOptions, SimulateOptions, as_arguments, as_paths
from ._reads import Read, as_fasta
from ._results import Plan

if TYPE_CHECKING:
    from typing_extensions import Buffer, Unpack


class Strands(list[str]):
    """The oligos to order, primers included. `plan` has the archive's id, size, strength and primers."""

    plan: Plan


def pack(data: Buffer | os.PathLike[str] | Sequence[Path], **options: Unpack[PackOptions]) -> Strands:
    """Packs bytes, or a `pathlib.Path` or list of files and folders, into a list of strands.

    The options are those of `strandpack pack`, as in `length=200, primers="truseq"`.
    """
    arguments = as_arguments(options, PackOptions)
    if isinstance(data, str):
        raise TypeError("a string may be text or a path; give text.encode(), or pathlib.Path(name)")
    if isinstance(data, os.PathLike | Sequence) and not isinstance(data, bytes | bytearray | memoryview):
        text, packed = _native.pack_paths(as_paths(data), arguments)
    else:
        text, packed = _native.pack_bytes(
            data if isinstance(data, bytes) else bytes(memoryview(data)), arguments
        )
    strands = Strands(text.split())
    strands.plan = Plan(packed)
    warn(strands.plan["warnings"])
    return strands


def pack_files(inputs: Path | Sequence[Path], output: Path, **options: Unpack[OrderOptions]) -> Plan:
    """Packs files and folders into the file of strands `output`, as `strandpack pack` does."""
    arguments = [*as_arguments(options, OrderOptions), "--quiet", f"--output={os.fspath(output)}"]
    packed = Plan(_native.pack_files([*arguments, "--", *_some(inputs)]))
    warn(packed["warnings"])
    return packed


def plan(inputs: Path | Sequence[Path] | None = None, **options: Unpack[PlanOptions]) -> Plan:
    """The size, strength, cost and sequencing depth of an order for files and folders, or for `size` bytes.

    With `for_` a `Measurement`, its file, a preset or an error rate, it searches for the cheapest options that survive.
    `["recommendation"]["options"]` then holds them, ready for `pack`.
    """
    if inputs is None and options.get("size") is None:
        raise ValueError("give files and folders, or a size")
    paths = [] if inputs is None else _some(inputs)
    with _with_channel_files(options) as given:
        planned = Plan(*_native.plan([*as_arguments(given, PlanOptions), "--quiet", "--", *paths]))
    warn(planned["warnings"])
    return planned


def simulate(strands: Iterable[object] | Path, **options: Unpack[SimulateOptions]) -> list[Read]:
    """Seeded, noisy reads of strands, or of a file of them, in random order. Mates follow each other.

    With no `preset`, no `channel` and no rates, the reads are exact.
    """
    if isinstance(strands, str | os.PathLike):
        text = pathlib.Path(strands).read_bytes()
    else:
        text = as_fasta(strands)
    with _with_channel_files(options) as given:
        fastq, messages = _native.simulate(text, as_arguments(given, SimulateOptions))
    warn(messages)
    lines = fastq.decode().split("\n")
    records = zip(lines[0::4], lines[1::4], lines[3::4], strict=False)
    return [Read(bases, quality, name[1:]) for name, bases, quality in records]


@contextlib.contextmanager
def _with_channel_files(options: Mapping[str, object]) -> Iterator[Mapping[str, object]]:
    """The options, with a file in place of each measurement."""
    with contextlib.ExitStack() as stack:
        given = dict(options)
        for name, value in options.items():
            if isinstance(value, Measurement):
                path = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory()), "channel.json")
                value.save(path)
                given[name] = path
        yield given


def _some(inputs: Path | Sequence[Path]) -> list[str]:
    if not (paths := as_paths(inputs)):
        raise ValueError("give at least one file or folder")
    return paths
