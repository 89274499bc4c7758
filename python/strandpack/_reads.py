"""Reads in the forms that Python's libraries give them."""

from __future__ import annotations

import collections
import itertools
import os
import pathlib
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, TYPE_CHECKING, Any

from ._options import Path, as_paths
from ._results import Strands

if TYPE_CHECKING:
    from typing_extensions import Self

_BASES = re.compile(r"[ACGTUNRYSWKMBDHV\s-]*", re.IGNORECASE)
_NAMES_A_FILE = re.compile(r"[./\\]")
_TO_PHRED33 = bytes(min(quality, 93) + 33 for quality in range(256))

Reads = Path | bytes | IO[Any] | Iterable[Any]
Parts = tuple[str | None, str, str | None]


class Read(str):
    """A read's bases, as a string that also has a `name` and a `quality` (Phred+33).

    Mates have one name, but for a last `/1` and `/2`.
    """

    name: str | None
    quality: str | None

    def __new__(cls, bases: str, quality: str | None = None, name: str | None = None) -> Self:
        read = super().__new__(cls, bases)
        read.name, read.quality = name, quality
        return read


def _is_path(item: object) -> bool:
    """A string is a path if a file has that name, or if it looks more like a file's name than like bases."""
    if type(item) is not str:
        return isinstance(item, os.PathLike)
    return not _BASES.fullmatch(item) and (os.path.exists(item) or bool(_NAMES_A_FILE.search(item)))


def parts_of(read: Any) -> Parts | None:
    """A read's name, bases and Phred+33 qualities. None for an alignment that only repeats another's read."""
    if hasattr(read, "query_sequence"):  # pysam.AlignedSegment
        if read.is_secondary or read.is_supplementary or not read.query_sequence:
            return None
        qualities = None if read.query_qualities is None else read.get_forward_qualities()
        return read.query_name, read.get_forward_sequence(), _qualities(qualities)
    if hasattr(read, "letter_annotations"):  # Bio.SeqRecord.SeqRecord
        return read.id, str(read.seq), _qualities(read.letter_annotations.get("phred_quality"))
    if hasattr(read, "sequence"):  # pysam.FastxRecord, dnaio.SequenceRecord and their like
        qualities = getattr(read, "quality", getattr(read, "qualities", None))
        return _name(getattr(read, "name", None)), _bases(read.sequence), _qualities(qualities)
    if isinstance(read, tuple) and len(read) == 3:
        return _name(read[0]), _bases(read[1]), _qualities(read[2])
    if isinstance(read, tuple) and len(read) == 2:
        first, second = read
        has_name = isinstance(first, str) and not _BASES.fullmatch(first) and isinstance(second, str)
        if has_name and _BASES.fullmatch(second):
            return first, second, None
        return None, _bases(first), _qualities(second)
    return None, _bases(read), None


def _name(name: object) -> str | None:
    return (
        name.decode(errors="replace") if isinstance(name, bytes) else name if isinstance(name, str) else None
    )


def _bases(bases: Any) -> str:
    if isinstance(bases, str):
        return str(bases)
    if (
        isinstance(bases, bytes | bytearray)
        or hasattr(bases, "__bytes__")
        and not isinstance(bases, os.PathLike)
    ):
        return bytes(bases).decode("ascii", errors="replace")
    raise TypeError(f"a read must be a string or a record with a sequence, not {type(bases).__name__}")


def _qualities(qualities: Any) -> str | None:
    """From Phred+33 text, or from numbers with no offset."""
    if qualities is None or len(qualities) == 0:
        return None
    if isinstance(qualities, str):
        return qualities
    if isinstance(qualities, bytes):
        return qualities.decode("ascii")
    return bytes(iter(qualities)).translate(_TO_PHRED33).decode("ascii")


def _content_of(source: object) -> bytes | None:
    """The bytes of a read file that is given as such, or as an open file. Its lines are no reads: they hold names too."""
    if callable(read := getattr(source, "read", None)):
        source = read()
        source = source.encode() if isinstance(source, str) else source
    return bytes(source) if isinstance(source, bytes | bytearray | memoryview) else None


def each_read(reads: Iterable[object]) -> Iterable[object]:
    """The reads in a collection. Going through a table or a dictionary would give its keys."""
    if hasattr(reads, "columns"):
        raise TypeError('a table is no list of sequences; give its column, as in table["sequence"]')
    if isinstance(reads, collections.Counter):
        return reads.elements()
    if isinstance(reads, Mapping):
        return (_named(name, read) for name, read in reads.items())
    return reads


def _named(name: object, read: object) -> object:
    is_text = isinstance(read, str | bytes)
    if isinstance(read, list | int | float | None) or is_text and not _BASES.fullmatch(_bases(read)):
        raise TypeError("a dictionary must lead from names to sequences; give its keys, or one of its values")
    return (str(name), read, getattr(read, "quality", None)) if is_text else read


def as_source(reads: Reads) -> list[str] | bytes | Iterator[object]:
    """The reads as the native module takes them: paths, the bytes of a read file, or one read after another."""
    if isinstance(reads, str | os.PathLike):
        return as_paths(reads)
    if (content := _content_of(reads)) is not None:
        return content
    if isinstance(reads, Strands):
        # As text, it is known for the order that it is.
        return "\n".join(reads).encode()
    items: Iterator[Any] = iter(each_read(reads))
    first = list(itertools.islice(items, 1))
    items = itertools.chain(first, items)
    return as_paths(items) if first and _is_path(first[0]) else items


def as_text(sequences: Any) -> bytes:
    """The bytes of a file of sequences, which may also be given by its path, open, or as a collection."""
    if isinstance(sequences, str | os.PathLike):
        return pathlib.Path(sequences).read_bytes()
    if (content := _content_of(sequences)) is not None:
        return content
    return "".join(f">\n{parts[1]}\n" for parts in map(parts_of, each_read(sequences)) if parts).encode()
