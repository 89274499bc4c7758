"""From reads to data."""

from __future__ import annotations

import io
import itertools
import os
import pathlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from . import _native
from ._errors import NotRestored, warn
from ._options import Path, UnpackOptions, as_arguments
from ._reads import is_path
from ._results import Report

if TYPE_CHECKING:
    from typing_extensions import Unpack

Reads = Path | bytes | Iterable[Any]
_Result = TypeVar("_Result")


def unpack(reads: Reads, **options: Unpack[UnpackOptions]) -> bytes:
    """Restores the bytes of an archive of one file, or raises `NotRestored`.

    `reads` is a path, a list of paths, the bytes of a read file, or any iterable of reads: strings, `Read`s,
    records of Biopython or pysam, or tuples of `(bases, qualities)` or `(name, bases, qualities)`. An iterable
    is left once the data is back.
    """
    return Recovery._of(_recover(reads, options)).read()


def unpack_files(
    reads: Reads, output: Path, *, force: bool = False, **options: Unpack[UnpackOptions]
) -> Report:
    """Restores an archive's one file as `output`, or its files into that folder, or raises `NotRestored`.

    With `all=True`, it writes every archive that is whole into the folder, and raises if any is not.
    """
    recovery = Recovery._of(_recover(reads, options))
    if options.get("all"):
        recovery.extract_all(output, force=force)
        recovery.verify()
    else:
        recovery.extract(output, force=force)
    return recovery.report


def inspect(reads: Reads, **options: Unpack[UnpackOptions]) -> Report:
    """Reads to the end, and reports what the reads hold and how close it is, restored or not."""
    return Recovery._of(_recover(reads, {"thorough": True, **options})).report


class Recovery:
    """What some reads hold: a `report`, and the data if they restore it. `reads` are as for `unpack`."""

    report: Report

    def __init__(self, reads: Reads, **options: Unpack[UnpackOptions]) -> None:
        self._take(_recover(reads, options))

    @classmethod
    def _of(cls, native: _native.Recovery) -> Recovery:
        recovery = cls.__new__(cls)
        recovery._take(native)
        return recovery

    def _take(self, native: _native.Recovery) -> None:
        self._native, self.report = native, Report(*native.report())
        warn(self.report["warnings"], stacklevel=4)

    def verify(self) -> None:
        """Raises `NotRestored` unless every byte is back and matches the archive's hash."""
        if self.report["status"] != "restored":
            raise NotRestored(self.report)

    def read(self) -> bytes:
        """The bytes of an archive of one file."""
        self.verify()
        if not self._native.is_single_file():
            raise ValueError(
                "the archive holds a folder or several files; use unpack_files or Recovery.extract"
            )
        return self._native.read()

    def extract(self, output: Path, *, force: bool = False) -> None:
        """Writes the archive's one file as `output`, or its files into that folder."""
        self.verify()
        self._native.extract(output, force)

    def extract_all(self, folder: Path, *, force: bool = False) -> dict[str, pathlib.Path]:
        """Writes every verified archive into `folder`, and returns each one's output by its id."""
        return dict(self._native.extract_all(folder, force))

    def salvage(self, output: Path, *, force: bool = False) -> None:
        """Writes those files of a damaged archive that are whole, as the report marks them."""
        if self.report["status"] == "several_archives":
            raise NotRestored(self.report)
        self._native.salvage(output, force)


@dataclass(frozen=True)
class Standing:
    """How an `Unpacker` stands. `reads_to_go` is a rough guess, and None until one can be made."""

    reads: int
    is_complete: bool
    archives: int
    strands_found: int
    strands_needed: int
    reads_to_go: int | None


class Unpacker:
    """Restores an archive from reads that are pushed as they come. It is of no use after Ctrl-C."""

    def __init__(self, **options: Unpack[UnpackOptions]) -> None:
        self._native = _native.Unpacker(as_arguments(options, UnpackOptions))

    def push(self, read: object, mate: object = None) -> None:
        """Takes one read, in any form that `unpack` knows, and its mate as that was sequenced."""
        self._native.push(read, mate)

    def standing(self) -> Standing:
        """How far the data is back. It tries again each time the reads have grown by a quarter."""
        return Standing(*self._native.standing())

    def finish(self) -> Recovery:
        """Searches as hard as the options allow, unless the data is back already."""
        return Recovery._of(self._native.finish())


def _recover(reads: Reads, options: UnpackOptions) -> _native.Recovery:
    forms = _native.Recovery.from_paths, _native.Recovery.from_bytes, _native.Recovery.from_reads
    return by_form(reads, as_arguments(options, UnpackOptions), *forms)


def by_form(
    reads: Reads,
    arguments: list[str],
    of_paths: Callable[[list[Path], list[str]], _Result],
    of_bytes: Callable[[bytes, list[str]], _Result],
    of_reads: Callable[[Iterable[object], list[str]], _Result],
) -> _Result:
    """Calls the function that suits the form in which the reads were given."""
    if isinstance(reads, str | os.PathLike):
        return of_paths([reads], arguments)
    if isinstance(reads, bytes | bytearray | memoryview):
        return of_bytes(bytes(reads), arguments)
    if isinstance(reads, io.IOBase):
        # Its lines are no reads: they hold names and qualities too.
        content = reads.read()
        return of_bytes(content.encode() if isinstance(content, str) else content, arguments)
    items = iter(reads)
    first = list(itertools.islice(items, 1))
    if first and is_path(first[0]):
        return of_paths([*first, *items], arguments)
    return of_reads(itertools.chain(first, items), arguments)
