"""From reads to data."""

from __future__ import annotations

import csv
import os
import pathlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import NotRestored, check_process, warn
from ._options import Path, UnpackOptions, checked
from ._reads import Reads, as_source
from ._results import Report

if TYPE_CHECKING:
    from typing_extensions import Unpack


def unpack(reads: Reads, **options: Unpack[UnpackOptions]) -> bytes:
    """Restores the bytes of an archive of one file, or raises `NotRestored`.

    `reads` is a path, a list of paths, a read file as bytes or open, or any iterable of reads: strings, `Read`s,
    records of Biopython or pysam, or tuples of `(bases, qualities)` or `(name, bases, qualities)`. An iterable
    is left once the data is back.
    """
    return Recovery._of(_recover(reads, options), options).read()


def unpack_files(
    reads: Reads, output: Path, *, force: bool = False, **options: Unpack[UnpackOptions]
) -> Report:
    """Restores an archive's one file as `output`, or its files into that folder, or raises `NotRestored`.

    With `all=True`, it writes every archive that is whole into the folder, and raises if any is not.
    """
    recovery = Recovery._of(_recover(reads, options), options)
    if options.get("all"):
        recovery.extract_all(output, force=force)
        recovery.verify()
    else:
        recovery.extract(output, force=force)
    return recovery.report


def inspect(reads: Reads, **options: Unpack[UnpackOptions]) -> Report:
    """Reads to the end, and reports what the reads hold and how close it is, restored or not."""
    return Recovery._of(_recover(reads, {"thorough": True, **options}), options).report


class Recovery:
    """What some reads hold: a `report`, and the data if they restore it. `reads` are as for `unpack`."""

    report: Report

    def __init__(self, reads: Reads, **options: Unpack[UnpackOptions]) -> None:
        self._take(_recover(reads, options), options)

    @classmethod
    def _of(cls, native: _native.Recovery, options: UnpackOptions) -> Recovery:
        recovery = cls.__new__(cls)
        recovery._take(native, options)
        return recovery

    def _take(self, native: _native.Recovery, options: UnpackOptions) -> None:
        self._is_for_all = options.get("all", False)
        self._native, self.report = native, Report(*native.report())
        warn(self.report["warnings"], stacklevel=4)

    def verify(self) -> None:
        """Raises `NotRestored` unless every byte is back and matches the archive's hash."""
        if self.report["status"] != "restored":
            raise NotRestored(self.report)

    def _verify_one(self) -> None:
        self.verify()
        if self._is_for_all and len(archives := self.report["archives"]) > 1:
            raise ValueError(
                f"the reads hold {len(archives)} archives, and this gives only one; choose it with archive=, "
                "or write them all with unpack_files or Recovery.extract_all"
            )

    def strand_table(self) -> dict[str, list[Any]]:
        """The columns `Name`, `Kind`, `Reads` and `Recovered` for every strand, as `pandas.DataFrame` takes them.

        It needs `list_strands=True`. A count that is not known is None.
        """
        titles, *rows = csv.reader(self._native.strand_table().splitlines())
        table: dict[str, list[Any]] = {title: [row[at] for row in rows] for at, title in enumerate(titles)}
        table["Reads"] = [int(reads) if reads else None for reads in table["Reads"]]
        return table

    def read(self) -> bytes:
        """The bytes of an archive of one file."""
        self._verify_one()
        if not self._native.is_single_file():
            raise ValueError(
                "the archive holds a folder or several files; use unpack_files or Recovery.extract"
            )
        return self._native.read()

    def extract(self, output: Path, *, force: bool = False) -> None:
        """Writes the archive's one file as `output`, or its files into that folder."""
        self._verify_one()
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
    """Restores an archive from reads that are pushed as they come. It is of no use after Ctrl-C, or in a forked child."""

    def __init__(self, **options: Unpack[UnpackOptions]) -> None:
        self._unpacker = _native.Unpacker(checked(options, UnpackOptions))
        self._options, self._process = options, os.getpid()

    @property
    def _own(self) -> _native.Unpacker:
        check_process(self._process, "Unpacker")
        return self._unpacker

    def push(self, read: object, mate: object = None) -> None:
        """Takes one read, in any form that `unpack` knows, and its mate as that was sequenced."""
        self._own.push(read, mate)

    def standing(self) -> Standing:
        """How far the data is back. It tries again after a quarter more reads, or after `reads_to_go`."""
        return Standing(*self._own.standing())

    def finish(self) -> Recovery:
        """Searches as hard as the options allow, unless the data is back already."""
        return Recovery._of(self._own.finish(), self._options)


def _recover(reads: Reads, options: UnpackOptions) -> _native.Recovery:
    return _native.Recovery(as_source(reads), checked(options, UnpackOptions))
