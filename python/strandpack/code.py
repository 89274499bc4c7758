"""Kovačević and Tan's codes for duplications of a fixed length k, over any alphabet, and bounds on their size.

Words are sequences of integers below q. Messages and sizes are Python integers of any size.

>>> code = Code.embedded(q=4, n=60, t=2, k=3)
>>> received = transmit(code.encode(10**25), k=3, duplications=2, seed=7)
>>> len(received), code.decode(received) == 10**25
(66, True)
"""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Any

from . import _native
from ._errors import natural

__all__ = ["Code", "bounds", "phi", "phi_inverse", "transmit"]


class Code:
    """Words of n symbols below q that stay apart under t duplications of k symbols. Use a class method."""

    def __init__(self, native: _native.Code) -> None:
        self._native = native

    @classmethod
    def embedded(
        cls, q: int, n: int, t: int, k: int = 1, *, weight: int | None = None, longest_run: int | None = None
    ) -> Code:
        """The code whose words state their own checksum class, at its best weight unless one is given.

        It needs q ≥ 3. `longest_run` caps the runs of zeros after φ.
        """
        return cls._build("embedded", q, n, t, k, weight, longest_run)

    @classmethod
    def embedded_union(cls, q: int, n: int, t: int, k: int = 1) -> Code:
        """The union of those codes over all weights, as in the proof of Theorem 4."""
        return cls._build("embedded_union", q, n, t, k)

    @classmethod
    def literal(cls, q: int, n: int, t: int, k: int = 1, *, weight: int) -> Code:
        """Theorem 2's code at one weight: the largest class of a Bose–Chowla set."""
        return cls._build("literal", q, n, t, k, weight)

    @classmethod
    def literal_union(cls, q: int, n: int, t: int, k: int = 1) -> Code:
        """The union of those codes over all weights."""
        return cls._build("literal_union", q, n, t, k)

    @classmethod
    def irreducible(cls, q: int, n: int, k: int = 1) -> Code:
        """The words with no duplication, which correct any number of them (Jain et al.)."""
        return cls._build("irreducible", q, n, 1, k)

    @classmethod
    def _build(
        cls, kind: str, q: int, n: int, t: int, k: int, weight: int | None = None, run: int | None = None
    ) -> Code:
        weight, run = weight and natural("weight", weight), run and natural("longest_run", run)
        return cls(_native.Code(kind, _naturals(q=q, n=n, t=t, k=k), weight, run))

    @property
    def size(self) -> int:
        """The number of codewords."""
        return int.from_bytes(self._native.size(), "little")

    @property
    def size_log2(self) -> float:
        """The bits that a codeword carries."""
        return self._native.size_log2()

    @property
    def weights(self) -> dict[int, int]:
        """The number of codewords of each weight that occurs."""
        return {weight: int.from_bytes(words, "little") for weight, words in self._native.weights()}

    def encode(self, message: int) -> list[int]:
        """The codeword of this rank, from 0 to `size` - 1."""
        message = operator.index(message)
        if message < 0:
            raise ValueError("invalid message: give a whole number from 0")
        return list(self._native.encode(message.to_bytes(message.bit_length() // 8 + 1, "little")))

    def decode(self, word: Iterable[int]) -> int:
        """The rank of the codeword within t errors of `word`; `ValueError` if there is none."""
        return int.from_bytes(self._native.decode(bytes(iter(word))), "little")


def bounds(q: int, n: int, t: int, k: int = 1) -> dict[str, Any]:
    """Theorem 4's bounds and each construction's size, in bits, with the fields of `strandpack bounds --json`."""
    return _native.bounds(*_naturals(q=q, n=n, t=t, k=k))


def phi(word: Iterable[int], q: int, k: int = 1) -> list[int]:
    """Each symbol less the one k places back, modulo q. It turns a duplication into k zeros."""
    return list(_native.phi(bytes(iter(word)), *_naturals(q=q, k=k)))


def phi_inverse(image: Iterable[int], q: int, k: int = 1) -> list[int]:
    """The word whose `phi` this is."""
    return list(_native.phi_inverse(bytes(iter(image)), *_naturals(q=q, k=k)))


def transmit(
    word: Iterable[int], k: int = 1, *, duplications: int = 0, removals: int = 0, seed: int = 0
) -> list[int]:
    """`word` after removals and then duplications of k symbols, at places drawn from `seed`."""
    counts = _naturals(k=k, duplications=duplications, removals=removals, seed=seed)
    return list(_native.transmit(bytes(iter(word)), *counts))


def _naturals(**values: int) -> list[int]:
    return [natural(name, value) for name, value in values.items()]
