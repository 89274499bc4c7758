"""One strand at a time: the inner code by itself."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _native
from ._errors import natural
from ._options import Effort, StrandOptions, checked
from ._reads import each_read

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class DecodedStrand:
    """`confidence` is the chance that it is right, by how seldom chance passes the checks as well as it does."""

    index: int
    payload: bytes
    strand: str
    confidence: float


class StrandCode:
    """The code of single strands, with no header, parity or clustering, for indices below `strands`.

    The rates are the errors per base that the decoder expects. The other options shape a strand, as for `pack`.
    """

    def __init__(
        self,
        strands: int,
        *,
        substitution: float = 0.02,
        insertion: float = 0.02,
        deletion: float = 0.02,
        **options: Unpack[StrandOptions],
    ) -> None:
        rates = [substitution, insertion, deletion]
        self._native = _native.StrandCode(natural("strands", strands), rates, checked(options, StrandOptions))

    @property
    def payload_bytes(self) -> int:
        """The bytes that each strand holds."""
        return self._native.payload_bytes()

    @property
    def guards(self) -> int:
        """The guard symbols in each strand."""
        return self._native.guards()

    def encode(self, index: int, payload: bytes) -> str:
        """The strand for this index and a payload of exactly `payload_bytes`."""
        return self._native.encode(natural("index", index), bytes(memoryview(payload)))

    def decode(self, reads: Iterable[object] | str, *, effort: Effort = "normal") -> DecodedStrand | None:
        """The likeliest strand behind one read or a cluster of them, or None if the search finds none.

        Reads may run in either direction, and must have no primers.
        """
        decoded = self._native.decode([reads] if isinstance(reads, str) else each_read(reads), effort)
        return DecodedStrand(*decoded) if decoded else None
