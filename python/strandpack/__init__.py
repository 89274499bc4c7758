"""Packs files into DNA strands and unpacks them from sequencer reads.

>>> import strandpack
>>> strands = strandpack.pack(b"Strands outlive the programs that wrote them.")
>>> reads = strandpack.simulate(strands, preset="nanopore", seed=1)
>>> strandpack.unpack(reads)
b'Strands outlive the programs that wrote them.'

Options have the names that the command gives them, with underscores. Long calls release the GIL, and
Ctrl-C ends them.
"""

import atexit

from . import _native, code
from ._errors import NotRestored
from ._measuring import Measurement, measure
from ._packing import pack, pack_files, plan
from ._reads import Read
from ._repairing import Repair, repair
from ._results import Plan, Report, Strands
from ._simulating import simulate, simulate_file, simulate_iter
from ._strand_code import DecodedStrand, StrandCode
from ._unpacking import Recovery, Standing, Unpacker, inspect, unpack, unpack_files

__version__ = _native.VERSION
__all__ = [
    "DecodedStrand",
    "Measurement",
    "NotRestored",
    "Plan",
    "Read",
    "Recovery",
    "Repair",
    "Report",
    "Standing",
    "StrandCode",
    "Strands",
    "Unpacker",
    "code",
    "inspect",
    "measure",
    "pack",
    "pack_files",
    "plan",
    "repair",
    "simulate",
    "simulate_file",
    "simulate_iter",
    "unpack",
    "unpack_files",
]

atexit.register(_native.remove_staged_files)
