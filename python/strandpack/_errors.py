"""Errors and warnings, in Python's words rather than the command's flags."""

import errno
import operator
import os
import re
import warnings
from collections.abc import Iterable

from ._results import Report

# A flag, and the value after it where a message suggests one.
_FLAG = re.compile(r"(?<![\w/.-])(?:--([a-z][a-z0-9-]*)|-([tko])\b)(?: (high|max|auto|\d+)\b(?! and))?")
_SPELLINGS = {"o": "output", "for": "for_", "force": "force=True", "all": "all=True", "split": "split=True"}


class NotRestored(Exception):
    """The reads do not restore the data. `cause` says why in a word, and `report` what was found."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report
        self.cause: str = report["cause"]

    def __str__(self) -> str:
        return in_python_words(self.report["error"])


def in_python_words(message: str) -> str:
    def respell(flag: re.Match[str]) -> str:
        name, value = flag[1] or flag[2], flag[3]
        name = _SPELLINGS.get(name, name.replace("-", "_"))
        if value is None:
            return name
        return f"{name}={value}" if value.isdigit() else f'{name}="{value}"'

    return _FLAG.sub(respell, message.removeprefix("invalid options: "))


def from_native(kind: str, message: str, number: int | None, path: str | None) -> Exception:
    """The exception for an error of the native module. A path in its message stays as it is."""
    parts = message.split(path) if path else [message]
    message = (path or "").join(map(in_python_words, parts))
    if kind == "exists":
        return FileExistsError(errno.EEXIST, message)
    if kind == "io":
        return OSError(message) if number is None else OSError(number, message)
    return ValueError(message)


def warn(messages: Iterable[str], stacklevel: int = 3) -> None:
    for message in messages:
        warnings.warn(in_python_words(message), stacklevel=stacklevel)


def check_process(owner: int, what: str) -> None:
    """A fork copies no threads, so work that was begun in the process `owner` would never go on in its child."""
    if owner != os.getpid():
        raise RuntimeError(f"this {what} was made before a fork; make a new one in this process")


def natural(name: str, value: int) -> int:
    """`value`, if the native module can take it as a size or a count."""
    if not 0 <= operator.index(value) < 2**63:
        raise ValueError(f"invalid {name}: give a whole number from 0")
    return value
