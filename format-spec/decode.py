"""Restore a strandpack archive from exact strands: python3 decode.py STRANDS OUT

STRANDS is FASTA or has one strand a line. OUT must not exist. It becomes the archive's
only file, or else a folder with its tree. The parts below follow the pages beside this
file, in their order and with their names.
"""

import io
import os
import re
import sys
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import count
from pathlib import Path
from typing import NamedTuple

import zstandard
from blake3 import blake3


class DecodeError(Exception):
    """A rule of the format is broken, or too much is missing."""


def check(condition: object, fault: str) -> None:
    if not condition:
        raise DecodeError(fault)


# README.md. A sequence is bytes from 0 to 3.


def parse_sequences(text: str) -> list[bytes]:
    """The distinct sequences of the text, but for those with letters other than ACGT."""
    fasta = re.split(r"(?m)^>.*", text)[1:]
    items = {"".join(item.split()).upper() for item in fasta or text.splitlines()}
    known = sorted(item for item in items if re.fullmatch("[ACGT]+", item))
    return [bytes(map("ACGT".index, item)) for item in known]


def both_directions(sequence: bytes) -> tuple[bytes, bytes]:
    return sequence, bytes(3 - base for base in reversed(sequence))


def from_digits(digits: Iterable[int]) -> int:
    return sum(digit * 3**i for i, digit in enumerate(digits))


def word(s: bytes, k: int) -> bytes:
    return bytes((base - before) % 4 for base, before in zip(s, bytes(k) + s))


def mix(v: int) -> int:
    v = (v ^ v >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    v = (v ^ v >> 27) * 0x94D049BB133111EB % 2**64
    return v ^ v >> 31


def random(seed: int, i: int) -> int:
    return mix((seed + (i + 1) * 0x9E3779B97F4A7C15) % 2**64)


def scale(h: int, m: int) -> int:
    return h * m >> 64


def hash_digit(h: int, j: int) -> int:
    return scale(h * 3**j % 2**64, 3)


def chunks(symbols: Sequence[int]) -> list[int]:
    result = [0] * ((len(symbols) + 31) // 32)
    for i, symbol in enumerate(symbols):
        result[i // 32] |= (symbol & 1) << i % 32 | (symbol >> 1) << 32 + i % 32
    return result


def absorb(h: int, numbers: Iterable[int]) -> int:
    return reduce(lambda h, number: mix(h ^ number), numbers, h)


def guard(x: Sequence[int], p: int, guards: Container[int], key: int) -> int:
    y = chunks([1 if i in guards else x[i] for i in range(p)] + [0])
    h = absorb(key, y[:-1]) ^ y[-1]
    return 1 + scale(h * (random(0, p) | 1) % 2**64, 3)


# header.md

MAGIC = 0x737472616E64706B
HEADER_GUARDS = {p for p in range(2000) if p % 5 in (2, 4)}
FIELD_BITS = (8, 32, 11, 4, 3, 11, 11, 8, 13, 26, 15, 16)


class Record(NamedTuple):
    version: int
    id: int
    n: int
    t: int
    cap: int
    w: int
    g: int
    half_payload: int
    salts: int
    blocks: int
    data: int
    parity: int


class Header(NamedTuple):
    k: int
    sequence: bytes
    start: int
    d: list[int]


def find_header(sequence: bytes) -> Header | None:
    """Section 1. The digits may run on by luck into a primer."""
    for s in both_directions(sequence):
        for k in range(1, 33):
            whole, key = word(s, k), random(MAGIC, k)
            for start in range(len(s) - 59):
                if 0 in whole[start + k : start + 60]:
                    continue  # From k on, the word does not depend on the start.
                x = s[start : start + k] + whole[start + k : start + 2000]
                d = []
                for p, symbol in enumerate(x):
                    if symbol == 0 or (p in HEADER_GUARDS and symbol != guard(x, p, HEADER_GUARDS, key)):
                        break
                    if p not in HEADER_GUARDS:
                        d.append(symbol - 1)
                if len(d) > 36:  # Digit 36 is at position 60.
                    return Header(k, sequence, start, d)
    return None


def equation(d: Sequence[int], i: int) -> list[int]:
    """Section 2: the 120 factors, then the value."""
    h = [random(MAGIC ^ from_digits(d[:9]), 5 * i + j) for j in range(5)]
    factors = [hash_digit(h[m // 30], m % 30) for m in range(120)]
    return [*factors, (d[i] - hash_digit(h[4], 0)) % 3]


def solve(headers: list[Header]) -> list[int]:
    def minus(row: list[int], times: int, other: list[int]) -> list[int]:
        return [(a - times * b) % 3 for a, b in zip(row, other)]

    far_from_ends = [(i - len(h.d), i, h.d) for h in headers for i in range(13, len(h.d))]
    rows: dict[int, list[int]] = {}  # Of all rows, only rows[m] has a factor at m: 1.
    for _, i, d in sorted(far_from_ends):
        row = equation(d, i)
        for m, other in rows.items():
            row = minus(row, row[m], other)
        if any(row[:120]):
            pivot = next(m for m in range(120) if row[m])
            row = [a * row[pivot] % 3 for a in row]
            rows = {m: minus(other, other[pivot], row) for m, other in rows.items()}
            rows[pivot] = row
        if len(rows) == 120:
            return [rows[m][120] for m in range(120)]
    raise DecodeError(f"too few header strands ({len(headers)}); add more strands")


def parse_record(digits: list[int]) -> Record:
    """Section 3."""
    numbers = [from_digits(digits[i : i + 12]) for i in range(0, 120, 12)]
    crc, rest = divmod(sum(v << 19 * j for j, v in enumerate(numbers)), 2**158)
    intact = max(numbers) < 2**19 and crc == zlib.crc32(rest.to_bytes(20, "little"))
    check(intact, "the header fails its check; add more strands, and only exact ones")
    r = Record(*((rest >> sum(FIELD_BITS[:i])) % 2**bits for i, bits in enumerate(FIELD_BITS)))
    check(r.version == 1, f"format version {r.version} needs another decoder")
    in_range = 80 <= r.n <= 2000 and r.t <= 12 and r.n // 2 <= r.w <= r.n
    in_range &= min(r.half_payload, r.salts, r.blocks, r.data) > 0
    check(in_range and r.data <= 16384 and r.parity <= 32768, "impossible header")
    return r


def read_headers(sequences: list[bytes]) -> tuple[Record, list[Header]]:
    archives = defaultdict(list)
    for header in filter(None, map(find_header, sequences)):
        tag = from_digits(equation(header.d, i)[120] for i in range(9, 13))
        archives[header.k, tag].append(header)
    check(archives, "no header strands; expected exact strands, as FASTA or one a line")
    check(len(archives) == 1, "strands of several archives; give those of one")
    [headers] = archives.values()
    return parse_record(solve(headers)), headers


# strands.md


class StrandCode:
    """The sizes that all data strands of an archive share, and the steps that use them."""

    def __init__(self, record: Record, k: int) -> None:
        self.record, self.k = record, k
        n, t, w, g = record.n, record.t, record.w, record.g
        self.key = [random(record.id, j) for j in range(4)]
        self.payload, self.slots = 2 * record.half_payload, record.blocks * (record.data + record.parity)

        self.p = next(p for p in count(max(w, t) + 1) if all(p % q for q in range(2, p)))
        self.c = next(c for c in count() if 3**c >= self.p**t)
        self.tail = tail = 0 if t else min(g, max(4, g // 5))
        self.span = span = w - self.c - tail
        self.guards = [j * span // (g - tail) - 1 for j in range(1, g - tail + 1)]
        self.guards += range(span, span + tail)
        self.m = m = w - self.c - g

        self.N = [[1] + [0] * (n - w)]  # N[parts][sum]
        for _ in range(w + 1):
            self.N.append([sum(self.N[-1][max(0, s - record.cap) : s + 1]) for s in range(n - w + 1)])

        self.low_bits = max(0, self.N[w + 1][n - w].bit_length() - 40)
        self.tops = self.N[w + 1][n - w] >> self.low_bits
        self.head_size = m % 12
        while self.head_size < m and self.tops * 3 ** (self.head_size + 12) < 2**63:
            self.head_size += 12
        self.groups = (m - self.head_size) // 12
        self.head_bits = 8 * self.payload - self.low_bits - 19 * self.groups
        check(m >= 0 and self.head_bits >= 0, "impossible header")
        self.tags: int = self.tops * 3**self.head_size >> self.head_bits
        check(self.tags >= self.slots * record.salts, "impossible header")

    def split(self, strand: bytes) -> tuple[list[int], list[int], list[int]]:
        """Section 1: the runs, the data symbols and the class symbols."""
        x = word(strand, self.k)
        places = [p for p, symbol in enumerate(x) if symbol]
        check(len(x) == self.record.n and len(places) == self.record.w, "wrong weight")
        runs = [b - a - 1 for a, b in zip([-1, *places], [*places, len(x)])]
        check(max(runs) <= self.record.cap, "long run")
        guards = {places[i] for i in self.guards}
        check(all(x[p] == guard(x, p, guards, self.key[2]) for p in guards), "wrong guard")
        others = [x[p] for p in places if p not in guards]
        return runs, others[: self.m], others[self.m :]

    def run_class(self, runs: list[int]) -> int:
        """Section 2."""
        t, p = self.record.t, self.p
        sums = {j: sum(run // self.k * i**j for i, run in enumerate(runs)) % p for j in range(1, t + 1)}
        return sum(sums[j] * p ** (t - j) for j in sums)

    def class_symbols(self, runs: list[int], symbols: list[int]) -> list[int]:
        value, h = self.run_class(runs), absorb(self.key[3], chunks(symbols))
        return [1 + (value // 3**j + hash_digit(h, j)) % 3 for j in range(self.c)]

    def rank(self, runs: list[int]) -> int:
        """Section 3."""
        if len(runs) == 1:
            return 0
        left, right = runs[: len(runs) // 2], runs[len(runs) // 2 :]
        lefts, rights, total = self.N[len(left)], self.N[len(right)], sum(runs)
        before = sum(lefts[j] * rights[total - j] for j in range(sum(left)))
        return before + self.rank(left) * rights[sum(right)] + self.rank(right)

    def message(self, rank: int, symbols: list[int]) -> tuple[int, list[int]]:
        """Section 4, up to the whitening: head and the list W."""
        digits, cut = [symbol - 1 for symbol in symbols], 12 * self.groups
        groups = [from_digits(digits[i : i + 12]) for i in range(0, cut, 12)]
        top, bits = divmod(rank, 1 << self.low_bits)
        check(top < self.tops and all(v < 2**19 for v in groups), "out of range")
        head = from_digits(digits[cut:]) * self.tops + top
        check(head >> self.head_bits < self.tags, "out of range")
        for j, value in enumerate([*groups, head % (1 << self.head_bits)]):
            bits += value << self.low_bits + 19 * j
        return head, [(bits >> i) % 2**64 for i in range(0, 8 * self.payload, 64)]

    def read(self, strand: bytes) -> tuple[int, bytes]:
        """The slot and the payload."""
        runs, symbols, stated = self.split(strand)
        check(stated == self.class_symbols(runs, symbols), "wrong class")
        head, whitened = self.message(self.rank(runs), symbols)
        offset = scale(absorb(self.key[1], whitened), self.tags)
        tag = ((head >> self.head_bits) - offset) % self.tags
        slot, seed = tag // self.record.salts, mix(self.key[0] ^ tag)
        check(slot < self.slots, "out of range")
        plain = [(v ^ random(seed, j)).to_bytes(8, "little") for j, v in enumerate(whitened)]
        return slot, b"".join(plain)[: self.payload]

    def readings(self, sequence: bytes, start: int) -> Iterator[tuple[int, bytes]]:
        for s in both_directions(sequence):
            with suppress(DecodeError):
                yield self.read(s[start : start + self.record.n])


def settle(found: list[set[tuple[int, bytes]]]) -> dict[int, bytes]:
    """Section 5: from the readings of each sequence to the payload of each slot."""
    claims = defaultdict(set)
    while sure := [reading for readings in found if len(readings) == 1 for reading in readings]:
        for slot, payload in sure:
            claims[slot].add(payload)
        found = [{r for r in readings if r[0] not in claims} for readings in found if len(readings) > 1]
    return {slot: payloads.pop() for slot, payloads in claims.items() if len(payloads) == 1}


def read_payloads(sequences: list[bytes]) -> tuple[Record, dict[int, bytes]]:
    record, headers = read_headers(sequences)
    code = StrandCode(record, headers[0].k)
    starts = {len(header.sequence): header.start for header in headers}
    others = set(sequences) - {header.sequence for header in headers}
    return record, settle([set(code.readings(s, starts.get(len(s), 0))) for s in others])


# blocks.md

BASIS = [0x0001, 0xACCA, 0x3C0E, 0x163E, 0xC582, 0xED2E, 0x914C, 0x4012]
BASIS += [0x6C98, 0x10D8, 0x6A72, 0xB900, 0xFDB8, 0xFB34, 0xFF38, 0x991E]
OMEGA = [0]
for _b in BASIS:
    OMEGA += [element ^ _b for element in OMEGA]
NUMBER = {element: n for n, element in enumerate(OMEGA)}
POWER = [1]  # of z
for _ in range(65534):
    POWER.append(POWER[-1] << 1 ^ (0x1002D if POWER[-1] >> 15 else 0))
LOG = {element: e for e, element in enumerate(POWER)}


def multiply(a: int, b: int) -> int:
    return POWER[(LOG[a] + LOG[b]) % 65535] if a and b else 0


def divide(a: int, b: int) -> int:
    return multiply(a, POWER[-LOG[b]])


def columns(payload: int) -> Iterator[tuple[int, int]]:
    """Where each column has its low and its high byte."""
    for start in range(0, payload, 64):
        h = min(64, payload - start) // 2
        yield from ((start + j, start + h + j) for j in range(h))


def restore_data(strands: dict[int, bytes], data: int, parity: int) -> list[bytes]:
    """Section 3: all data strands, from `data` or more strands numbered as in a block."""
    if all(i in strands for i in range(data)):
        return [strands[i] for i in range(data)]
    m = 1 << (parity - 1).bit_length()
    known = {m + i if i < data else i - data: strands[i] for i in sorted(strands)[:data]}
    unknown = [v for v in range(m + data) if v not in known]
    size = len(strands[min(strands)])

    def product(x: int) -> int:
        """Q(x) for x in K, and P_x(x) for x in U."""
        return reduce(multiply, (OMEGA[x] ^ OMEGA[v] for v in unknown if v != x), 1)

    def restore(u: int) -> bytes:
        own, result = product(u), bytearray(size)
        factors = {x: divide(q[x], multiply(OMEGA[x] ^ OMEGA[u], own)) for x in known}
        for low, high in columns(size):
            symbol = 0
            for x, payload in known.items():
                symbol ^= multiply(OMEGA[payload[low] + 256 * payload[high]], factors[x])
            result[high], result[low] = divmod(NUMBER[symbol], 256)
        return bytes(result)

    q = {x: product(x) for x in known}
    return [known[u] if u in known else restore(u) for u in range(m, m + data)]


def read_stream(record: Record, payloads: dict[int, bytes]) -> bytes:
    """Sections 1 and 2."""
    pieces, size = [], record.data + record.parity
    for b in range(record.blocks):
        strands = {i: payloads[b * size + i] for i in range(size) if b * size + i in payloads}
        tally = f"{len(strands)} found, {record.data} needed"
        check(len(strands) >= record.data, f"block {b} has too few strands ({tally}); add more")
        block = b"".join(restore_data(strands, record.data, record.parity))
        crc = zlib.crc32((record.id + (b << 32)).to_bytes(8, "little") + block[:-4])
        check(crc.to_bytes(4, "little") == block[-4:], f"block {b} fails its check; give only exact strands")
        pieces.append(block[3 if record.blocks > 1 else 0 : -4])
    return b"".join(pieces)


# stream.md

FILE, EXECUTABLE, FOLDER = range(3)


class Entry(NamedTuple):
    path: bytes
    type: int
    size: int


def require(condition: object, rule: str) -> None:
    check(condition, f"the archive is damaged: {rule}")


def take(source: io.BytesIO, size: int) -> bytes:
    taken = source.read(size)
    require(len(taken) == size, "it ends early")
    return taken


def number(source: io.BytesIO) -> int:
    """Section 1."""
    value = 0
    for i in range(9):
        [byte] = take(source, 1)
        value |= (byte & 127) << 7 * i
        if byte < 128:
            break
    require(byte < 128 and (byte or i == 0), "a number is too long")
    return value


def decompress(body: bytes, size: int) -> bytes:
    frame = bytes.fromhex("28b52ffd") + body
    try:
        require(zstandard.frame_content_size(frame) in (-1, size), "a frame's size")
        return zstandard.ZstdDecompressor().decompress(frame, size, allow_extra_data=False)
    except zstandard.ZstdError as error:
        raise DecodeError(f"the archive is damaged: {error}") from error


def read_frames(stream: bytes) -> tuple[bytes, bytes]:
    """Section 2: the manifest and the content."""
    source, order, parts = io.BytesIO(stream), "", list[bytearray]()
    while (tag := number(source)) != 1:
        stored, kind = divmod(tag, 8)
        require(2 <= kind <= 5, "a frame's kind")
        offset, size = number(source), number(source) if kind % 2 else stored
        require(0 < stored <= 2**22 and 0 < size <= 2**22, "a frame's size")
        letter = "M" if kind >= 4 else "C"
        if offset == 0:
            order += letter
            parts.append(bytearray())
        require(order.endswith(letter) and offset == len(parts[-1]), "a frame's offset")
        body = take(source, stored)
        parts[-1] += decompress(body, size) if kind % 2 else body
        require(len(parts[-1]) == offset + size, "a frame's size")
    digest = blake3(stream[: source.tell() - 1]).digest(16)
    require(take(source, 16) == digest, "its hash is wrong")
    require(not any(source.read()), "bytes follow the end frame")
    require(order in ("M", "MC", "MM", "MCM"), "the order of the frames")
    require(order == "MC" or parts[-1] == parts[0], "the manifests differ")
    return bytes(parts[0]), bytes(parts[1]) if "C" in order else b""


def read_manifest(manifest: bytes) -> list[Entry]:
    """Section 3."""
    source, entries, deepest = io.BytesIO(manifest), [], 0
    names: list[bytes] = []  # of the entry before, from the top down
    total = number(source)
    require(1 <= total <= 1_000_000, "the count of entries")
    for _ in range(total):
        depth, kind = divmod(number(source), 4)
        name = take(source, take(source, 1)[0])
        require(kind != 3 and depth <= deepest, "an entry's tag")
        plain = name not in (b"", b".", b"..") and not set(name) & set(b"/\0")
        require(plain or (total, kind, name) == (1, FILE, b""), "an entry's name")
        require(depth == len(names) or names[depth] < name, "the order of the names")
        names[depth:], deepest = [name], depth + (kind == FOLDER)
        entries.append(Entry(b"/".join(names), kind, 0 if kind == FOLDER else number(source)))
        require(len(entries[-1].path) <= 4095, "a path is too long")
    require(not source.read(), "bytes follow the manifest")
    return entries


def write_files(entries: list[Entry], content: bytes, out: Path) -> None:
    """Section 4. OUT gets its name only when it is whole."""
    require(sum(entry.size for entry in entries) == len(content), "the content's length")
    source, tree = io.BytesIO(content), len(entries) > 1 or entries[0].type == FOLDER
    with tempfile.TemporaryDirectory(dir=out.parent) as scratch:
        root = Path(scratch, "out").resolve()
        for entry in [Entry(b"", FOLDER, 0), *entries] if tree else entries:
            path = root / os.fsdecode(entry.path) if tree else root
            check(path.resolve().is_relative_to(root), f"unsafe name here: {entry.path!r}")
            if entry.type == FOLDER:
                path.mkdir()
            else:
                path.touch(0o777 if entry.type == EXECUTABLE else 0o666, exist_ok=False)
                path.write_bytes(source.read(entry.size))
        check(not os.path.lexists(out), f"{out} exists; choose another name")
        root.rename(out)


def restore_archive(strands: Path, out: Path) -> None:
    check(not os.path.lexists(out), f"{out} exists; choose another name")
    check(out.parent.is_dir(), f"there is no folder {out.parent}; make it first")
    sequences = parse_sequences(strands.read_text("utf-8-sig", "replace"))
    manifest, content = read_frames(read_stream(*read_payloads(sequences)))
    write_files(read_manifest(manifest), content, out)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        restore_archive(Path(sys.argv[1]), Path(sys.argv[2]))
    except (DecodeError, OSError) as fault:
        sys.exit(f"cannot restore {sys.argv[1]}: {fault}")
