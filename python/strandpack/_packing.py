"""From data to strands, and what that will cost."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import IO, TYPE_CHECKING

from . import _native
from ._errors import warn
from ._options import OrderOptions, PackOptions, Path, PlanOptions, as_paths, checked
from ._results import Plan, Strands

if TYPE_CHECKING:
    from typing_extensions import Buffer, Unpack

# In the format of a buffer, as the struct module, NumPy and ctypes write it. `Zd` and the like are complex numbers.
_POINTERS = re.compile(r"[OPzX&]|Z(?![fdg])")
_FIELD_NAMES = re.compile(r":[^:]*:")


def pack(
    data: Buffer | IO[bytes] | os.PathLike[str] | Sequence[Path], **options: Unpack[PackOptions]
) -> Strands:
    """Packs bytes, the rest of an open file, or a `pathlib.Path` or list of files and folders, into a list of strands.

    The options are those of `strandpack pack`, as in `length=200, primers="truseq"`.
    """
    given = checked(options, PackOptions)
    if isinstance(data, str):
        raise TypeError("a string may be text or a path; give text.encode(), or pathlib.Path(name)")
    if not isinstance(data, os.PathLike) and (content := _as_bytes(data)) is not None:
        text, packed = _native.pack(content, given)
    elif isinstance(data, os.PathLike | Sequence):
        text, packed = _native.pack(as_paths(data), given)
    else:
        raise TypeError(f"give bytes, an open file or paths, not {type(data).__name__}")
    strands = Strands(text.split())
    strands.plan = Plan(*packed)
    warn(strands.plan["warnings"])
    return strands


def pack_files(inputs: Path | Sequence[Path], output: Path, **options: Unpack[OrderOptions]) -> Plan:
    """Packs files and folders into the file of strands `output`, as `strandpack pack` does."""
    packed = Plan(*_native.pack_files(as_paths(inputs), output, checked(options, OrderOptions)))
    warn(packed["warnings"])
    return packed


def plan(inputs: Path | Sequence[Path] | None = None, **options: Unpack[PlanOptions]) -> Plan:
    """The size, strength, cost and sequencing depth of an order for files and folders, or for `size` bytes.

    With `for_` a `Measurement`, its file, a preset or an error rate, it searches for the cheapest options that survive.
    `["recommendation"]["options"]` then holds them, ready for `pack`.
    """
    planned = Plan(*_native.plan([] if inputs is None else as_paths(inputs), checked(options, PlanOptions)))
    warn(planned["warnings"])
    return planned


def _as_bytes(data: object) -> bytes | None:
    """The content of a buffer or of an open file; None for anything else."""
    if isinstance(data, bytes):
        return data
    try:
        view = memoryview(data)  # type: ignore[arg-type]
    except TypeError:
        if not callable(read := getattr(data, "read", None)):
            return None
        if isinstance(content := read(), str):
            raise TypeError(
                'a file that is open as text may have changed its bytes; open it with "rb"'
            ) from None
        return bytes(memoryview(content))
    if _POINTERS.search(_FIELD_NAMES.sub("", view.format)):
        raise TypeError(
            "this array holds pointers to objects, not their data; give bytes, or an array of numbers"
        )
    return bytes(view)
