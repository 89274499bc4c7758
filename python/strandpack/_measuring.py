"""From an earlier run to a channel."""

from __future__ import annotations

import csv
import io
import os
import pathlib
import tempfile
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import warn
from ._options import MeasureOptions, Path, checked
from ._reads import Reads, as_source, as_text
from ._results import Report

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Measurement(Report):
    """What a run did to its pool, with the fields of `strandpack measure --json`.

    `print` gives it in words, and a notebook shows its page. It is what `channel=` of `simulate` and `for_=` of
    `plan` take, as is the file that `save` writes.
    """

    def __init__(self, fields: dict[str, Any], text: str, page: str, channel_json: str, strands: str) -> None:
        super().__init__(fields, text, page)
        self._channel_json, self._strands = channel_json, strands

    def strand_table(self) -> dict[str, list[Any]]:
        """The columns `Name` and `Reads` for every row of the order, as `pandas.DataFrame` takes them.

        A pair counts once. A count is None where the reads do not tell a design from another.
        """
        _, *rows = csv.reader(io.StringIO(self._strands))
        # The CSV text has an apostrophe before each name that a spreadsheet would change.
        return {
            "Name": [name.removeprefix("'") for name, _ in rows],
            "Reads": [int(reads) if reads else None for _, reads in rows],
        }

    def save(self, path: Path, *, force: bool = False) -> None:
        """Writes the channel file. An existing file is replaced only with `force`."""
        with open(path, "w" if force else "x", encoding="utf-8", newline="") as file:
            file.write(self._channel_json)


def measure(
    reads: Reads, designs: Path | Iterable[object] | None = None, **options: Unpack[MeasureOptions]
) -> Measurement:
    """Finds what a run did to its pool. `reads` are as for `unpack`.

    `designs` is an order sheet or FASTA file of any codec, or the sequences themselves. Without them the reads must
    restore an archive, or `ValueError` is raised.
    """
    given = checked(options, MeasureOptions)
    with tempfile.TemporaryDirectory() as folder:
        if not (designs is None or isinstance(designs, str | os.PathLike)):
            sheet = pathlib.Path(folder, "designs")
            sheet.write_bytes(as_text(designs))
            designs = sheet
        measured = Measurement(*_native.measure(as_source(reads), {**given, "designs": designs}))
    warn(measured["warnings"])
    return measured
