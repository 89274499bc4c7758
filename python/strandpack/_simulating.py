"""Simulated reads: all at once, one by one, or in a file."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import check_process, warn
from ._options import Path, SimulateOptions, checked
from ._reads import Read, as_text

if TYPE_CHECKING:
    from typing_extensions import Unpack


def simulate(strands: Iterable[object] | Path, **options: Unpack[SimulateOptions]) -> list[Read]:
    """Seeded, noisy reads of strands, or of a file of them, in random order. Mates follow each other.

    With no `preset`, no `channel` and no rates, the reads are exact. The list takes about a kilobyte a read.
    """
    return list(simulate_iter(strands, **options))


def simulate_iter(strands: Iterable[object] | Path, **options: Unpack[SimulateOptions]) -> Iterator[Read]:
    """The reads of `simulate`, made as they are asked for."""
    simulation = _native.Simulation(as_text(strands), checked(options, SimulateOptions))
    return _reads_of(simulation, os.getpid())


def simulate_file(
    strands: Iterable[object] | Path, output: Path, *, force: bool = False, **options: Unpack[SimulateOptions]
) -> dict[str, Any]:
    """Writes the reads of `simulate` as FASTQ, with gzip if `output` ends in `.gz`.

    It returns the fields of `strandpack simulate --json`.
    """
    source = strands if isinstance(strands, str | os.PathLike) else None
    given = {**checked(options, SimulateOptions), "force": force}
    summary = _native.simulate_file(as_text(strands), source, output, given)
    warn(summary["warnings"])
    return summary


def _reads_of(simulation: _native.Simulation, process: int) -> Iterator[Read]:
    rest = ""
    while True:
        check_process(process, "simulation")
        if not (piece := simulation.next_piece()):
            return warn(simulation.finish(), stacklevel=4)
        lines = (rest + piece).split("\n")
        whole = (len(lines) - 1) // 4 * 4
        rest = "\n".join(lines[whole:])
        for at in range(0, whole, 4):
            yield Read(lines[at + 1], lines[at + 3], lines[at][1:])
