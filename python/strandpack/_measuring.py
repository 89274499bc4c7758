"""From an earlier run to a channel."""

from __future__ import annotations

import contextlib
import csv
import io
import os
import pathlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import warn
from ._options import MeasureOptions, Path, as_arguments
from ._reads import as_text
from ._results import Report
from ._unpacking import Reads, by_form

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Measurement(Report):
    """What a run did to its pool, with the fields of `strandpack measure --json`.

    `print` gives it in words, and a notebook shows its page. It is what `channel=` of `simulate` and `for_=` of
    `plan` take, as is the file that `save` writes.
    """

    def __init__(self, json_text: str, text: str, page: str, channel: str, strands: str) -> None:
        super().__init__(json_text, text, page)
        self._channel, self._strands = channel, strands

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
            file.write(self._channel)


def measure(
    reads: Reads, designs: Path | Iterable[object] | None = None, **options: Unpack[MeasureOptions]
) -> Measurement:
    """Finds what a run did to its pool. `reads` are as for `unpack`.

    `designs` is an order sheet or FASTA file of any codec, or the sequences themselves. Without them the reads must
    restore an archive, or `ValueError` is raised.
    """
    arguments = as_arguments(options, MeasureOptions)
    with tempfile.TemporaryDirectory() as folder:
        if not (designs is None or isinstance(designs, str | os.PathLike)):
            sheet = pathlib.Path(folder, "designs")
            sheet.write_bytes(as_text(designs))
            designs = sheet
        arguments += [] if designs is None else [f"--designs={os.fspath(designs)}"]
        forms = _native.measure_paths, _native.measure_bytes, _native.measure_reads
        measured = Measurement(*by_form(reads, arguments, *forms))
    warn(measured["warnings"])
    return measured


@contextlib.contextmanager
def with_channel_files(options: Mapping[str, object]) -> Iterator[Mapping[str, object]]:
    """The options, with a file in place of each measurement."""
    with contextlib.ExitStack() as stack:
        given = dict(options)
        for name, value in options.items():
            if isinstance(value, Measurement):
                path = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory()), "channel.json")
                value.save(path)
                given[name] = path
        yield given
