"""From the reads of a stored pool to the strands to order again."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import NotRestored, warn
from ._options import Path, RepairOptions, checked
from ._reads import Reads, as_source
from ._results import Plan, Report

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Repair(Plan):
    """How a stored pool stands, with the fields of `strandpack repair --json`. `print` gives it in words.

    `strands` has the oligos to order again, unless they were written to a file. `report` is that on the reads.
    """

    def __init__(self, fields: dict[str, Any], text: str, strands: str, report: Report) -> None:
        super().__init__(fields, text)
        self.strands, self.report = strands.split(), report


def repair(reads: Reads, output: Path | None = None, **options: Unpack[RepairOptions]) -> Repair:
    """Restores a pool, and finds the strands that are missing or thin. `reads` are as for `unpack`.

    With an `output`, it writes them as an order. If the data is not back, it writes nothing and raises `NotRestored`.
    """
    report, repaired = _native.repair(as_source(reads), output, checked(options, RepairOptions))
    if repaired is None:
        raise NotRestored(Report(*report))
    result = Repair(*repaired, Report(*report))
    warn(result["warnings"])
    return result
