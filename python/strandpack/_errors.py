"""Errors and warnings."""

import operator
import os
import warnings
from collections.abc import Iterable

from ._results import Report


class NotRestored(Exception):
    """The reads do not restore the data. `cause` says why in a word, and `report` what was found."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report
        self.cause: str = report["cause"]

    def __str__(self) -> str:
        return str(self.report["error"])


def warn(messages: Iterable[str], stacklevel: int = 3) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=stacklevel)


def check_process(owner: int, what: str) -> None:
    """A fork copies no threads, so work that was begun in the process `owner` would never go on in its child."""
    if owner != os.getpid():
        raise RuntimeError(f"this {what} was made before a fork; make a new one in this process")


def natural(name: str, value: int) -> int:
    """`value`, if the native module can take it as a size or a count."""
    if not 0 <= operator.index(value) < 2**63:
        raise ValueError(f"invalid {name}: give a whole number from 0")
    return value
