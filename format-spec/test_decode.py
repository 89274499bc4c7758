"""Checks decode.py against the golden archives, and the pages' examples against decode.py."""

import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
import zlib
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from random import Random

from blake3 import blake3

import decode
from decode import DecodeError, Record, StrandCode

SPEC = Path(__file__).resolve().parent
GOLDEN = SPEC.parent / "fixtures" / "v1"
RECORD = Record(
    1, 0x12345678, n=80, t=2, cap=2, w=61, g=6, half_payload=7, salts=3, blocks=1, data=6, parity=4
)
STRAND = "CCCTCATGTCCAGAGAGGCCAATGGGCGCAACACCTGCGAGTGACCCAGTTAGGAAGTTTACCTTCATCGCGCGAGATCG"


def letters(sequence: Iterable[int]) -> str:
    return "".join("ACGT"[base] for base in sequence)


def joined(values: Iterable[int], between: str = "") -> str:
    return between.join(map(str, values))


def hexes(values: Iterable[int]) -> str:
    return ", ".join(f"0x{value:016x}" for value in values)


def to_digits(value: int, count: int) -> list[int]:
    return [value // 3**i % 3 for i in range(count)]


def record_number(record: Record) -> int:
    fields = sum(field << sum(decode.FIELD_BITS[:i]) for i, field in enumerate(record))
    return fields + (zlib.crc32(fields.to_bytes(20, "little")) << 158)


def record_digits(record: Record) -> list[int]:
    return [digit for j in range(10) for digit in to_digits((record_number(record) >> 19 * j) % 2**19, 12)]


def header_strand(record: Record, k: int, seed: int) -> bytes:
    """header.md, read backwards."""
    d, digits, tag = to_digits(seed, 9), record_digits(record), to_digits(record.id, 4)
    for i in range(9, record.n):
        *factors, minus_offset = decode.equation([*d, 0], i)
        value = tag[i - 9] if i < 13 else sum(a * b for a, b in zip(factors, digits))
        d.append((value - minus_offset) % 3)
    x, strand, key = bytearray(), bytearray(k), decode.random(decode.MAGIC, k)
    for p in range(record.n):
        x.append(decode.guard(x, p, decode.HEADER_GUARDS, key) if p in decode.HEADER_GUARDS else d.pop(0) + 1)
        strand.append((strand[-k] + x[-1]) % 4)
    return bytes(strand[k:])


def header_example() -> dict[str, object]:
    strand, number, digits = header_strand(RECORD, 1, 100), record_number(RECORD), record_digits(RECORD)
    header = decode.find_header(strand)
    assert header
    rows = [decode.equation(header.d, i) for i in range(9, len(header.d))]
    return {
        "strand": letters(strand),
        "word": joined(decode.word(strand, 1)),
        "key": hexes([decode.random(decode.MAGIC, 1)]),
        "d": joined(header.d),
        "seed": decode.from_digits(header.d[:9]),
        "value(9 … 47)": joined(row[120] for row in rows),
        "tag": decode.from_digits(row[120] for row in rows[:4]),
        "h(0), h(4) at 13": hexes(decode.random(decode.MAGIC ^ 100, 65 + j) for j in (0, 4)),
        "factor(13, 0 … 59)": joined(rows[4][:60]),
        "factor(13, 60 …)": joined(rows[4][60:120]),
        "record[0 … 59]": joined(digits[:60]),
        "record[60 …]": joined(digits[60:]),
        "numbers": joined(((number >> 19 * j) % 2**19 for j in range(10)), ", "),
        "R": hex(number),
        "check": hex(number >> 158),
    }


def strand_example() -> dict[str, object]:
    code, [strand] = StrandCode(RECORD, 1), decode.parse_sequences(STRAND)
    runs, symbols, stated = code.split(strand)
    x, rank, digits = decode.word(strand, 1), code.rank(runs), [symbol - 1 for symbol in symbols]
    places = [p for p, symbol in enumerate(x) if symbol]
    head, whitened = code.message(rank, symbols)
    h = decode.absorb(code.key[1], whitened)
    tag = ((head >> code.head_bits) - decode.scale(h, code.tags)) % code.tags
    slot, payload = code.read(strand)
    return {
        "strand": STRAND,
        "key(0 … 3)": hexes(code.key),
        "word": joined(x),
        "r": joined(runs),
        "a": joined(x[p] for p in places),
        "p, c, tail, span, m": joined([code.p, code.c, code.tail, code.span, code.m], ", "),
        "guards' places in a": joined(code.guards, ", "),
        "and in the word": joined((places[i] for i in code.guards), ", "),
        "guards": joined(x[places[i]] for i in code.guards),
        "data symbols": joined(symbols),
        "class symbols": joined(stated),
        "S[1], S[2], class": joined([*divmod(code.run_class(runs), code.p), code.run_class(runs)], ", "),
        "chunks": hexes(decode.chunks(symbols)),
        "h of the class": hexes([decode.absorb(code.key[3], decode.chunks(symbols))]),
        "rank(L), rank(R)": joined([code.rank(runs[:31]), code.rank(runs[31:])], ", "),
        "rank": rank,
        "count": code.N[62][19],
        "low_bits, tops": joined([code.low_bits, code.tops], ", "),
        "head_size, groups": joined([code.head_size, code.groups], ", "),
        "head_bits, tags": joined([code.head_bits, code.tags], ", "),
        "G": joined((decode.from_digits(digits[i : i + 12]) for i in (0, 12, 24)), ", "),
        "D, head": joined([decode.from_digits(digits[36:]), head], ", "),
        "W[0], W[1]": hexes(whitened),
        "h of the tag": hexes([h]),
        "scale(h, tags)": decode.scale(h, code.tags),
        "tag, slot, salt": joined([tag, slot, tag % RECORD.salts], ", "),
        "seed": hexes([decode.mix(code.key[0] ^ tag)]),
        "payload": payload.hex(" "),
    }


def section(page: str, heading: str) -> str:
    return (SPEC / page).read_text("utf-8").split(f"# {heading}\n")[1].split("\n#")[0]


def dumps(text: str) -> list[bytes]:
    """The bytes of each indented block, without the labels and notes beside them."""
    blocks = re.findall(r"(?m)(?:^    .*\n)+", text)
    runs = r"(?<=  )[0-9a-f]{2}(?: [0-9a-f]{2})*(?=  |\n)"
    return [bytes.fromhex(" ".join(re.findall(runs, block))) for block in blocks]


class Examples(unittest.TestCase):
    def assert_worked(self, page: str, values: dict[str, object]) -> None:
        stated = dict(re.findall(r"(?m)^    (.+?) += (.+)$", section(page, "Example")))
        self.assertEqual(stated, {name: str(value) for name, value in values.items()})

    def test_notation(self) -> None:
        self.assertEqual(list(decode.word(decode.parse_sequences("GGTA")[0], 1)), [2, 0, 1, 1])
        self.assertEqual(decode.random(0, 0), 0xE220A8397B1DCDAF)
        self.assertEqual([decode.hash_digit(decode.random(0, 0), j) for j in range(4)], [2, 1, 2, 2])

    def test_header(self) -> None:
        self.assert_worked("header.md", header_example())

    def test_header_strands_needed(self) -> None:
        for n, needed in [(80, 4), (110, 3), (150, 2), (250, 1)]:
            record = RECORD._replace(n=n, w=n)
            strands = [header_strand(record, 1, seed) for seed in range(100, 100 + needed)]
            self.assertEqual(decode.read_headers(strands)[0], record)
            self.assertRaisesRegex(DecodeError, "header strands", decode.read_headers, strands[1:])

    def test_newer_version(self) -> None:
        digits = record_digits(RECORD._replace(version=2))
        self.assertRaisesRegex(DecodeError, "version 2", decode.parse_record, digits)

    def test_strand(self) -> None:
        self.assert_worked("strands.md", strand_example())
        self.assertEqual(
            StrandCode(RECORD, 1).read(decode.parse_sequences(STRAND)[0]), (7, b"DNA lasts ages")
        )

    def test_rank_order(self) -> None:
        lists = [list(runs) for runs in product(range(3), repeat=3) if sum(runs) == 2]
        ranked = sorted((StrandCode(RECORD, 1).rank(runs), joined(runs)) for runs in lists)
        self.assertEqual(ranked, list(enumerate(["002", "011", "020", "101", "110", "200"])))

    def test_both_directions(self) -> None:
        found = [{(2, b"c"), (1, b"x")}, {(1, b"b"), (0, b"y")}, {(0, b"a")}, {(3, b"d")}, {(3, b"e")}]
        self.assertEqual(decode.settle(found), {0: b"a", 1: b"b", 2: b"c"})

    def test_field(self) -> None:
        self.assertEqual(decode.multiply(0xACCA, 0x3C0E), 0xBAF5)
        self.assertEqual(decode.OMEGA[6], 0x90C4)
        self.assertEqual(len(decode.LOG), 65535)
        for before, b in zip(decode.BASIS, decode.BASIS[1:]):
            self.assertEqual(decode.multiply(b, b) ^ b, before)

    def test_parity(self) -> None:
        rows = [
            bytes.fromhex(row) for row in re.findall(r"`([0-9a-f ]{11})`", section("blocks.md", "Example"))
        ]
        self.assertEqual(decode.restore_data({i: rows[i] for i in (3, 4, 5)}, 3, 3), rows[:3])

    def test_blocks_and_streams(self) -> None:
        streams = dumps(section("stream.md", "6. Examples"))
        self.assertEqual([decode.read_frames(s)[1] for s in streams], [b"DNA", b"hi\n!", b"A" * 100])
        entries = decode.read_manifest(decode.read_frames(streams[1])[0])
        self.assertEqual(entries, [(b"d", 2, 0), (b"d/a", 0, 3), (b"d/e", 2, 0), (b"d/e/b", 0, 1)])
        one, three = dumps(section("blocks.md", "Examples"))
        for dump, blocks, size, stream in [(one, 1, 12, streams[0]), (three, 3, 10, streams[1])]:
            record = RECORD._replace(id=0x04030201, blocks=blocks, data=3, parity=0)
            payloads = {i: dump[i * size : (i + 1) * size] for i in range(3 * blocks)}
            self.assertEqual(decode.read_stream(record, payloads).rstrip(b"\0"), stream)
            payloads[1] = bytes(size)
            self.assertRaisesRegex(DecodeError, "block 0 fails", decode.read_stream, record, payloads)

    def test_every_damaged_byte_of_a_stream_is_refused(self) -> None:
        for stream in dumps(section("stream.md", "6. Examples")):
            for i, byte in enumerate(stream):
                for damaged in stream[:i], stream[:i] + bytes([byte ^ 1]) + stream[i + 1 :]:
                    self.assertRaises(DecodeError, decode.read_frames, damaged)

    def test_unsafe_names_are_refused(self) -> None:
        for name in b"..", b".", b"/a", b"a/b", b"a\0":
            manifest = bytes([1, 0, len(name), *name, 0])
            self.assertRaisesRegex(DecodeError, "name", decode.read_manifest, manifest)


def golden(name: str) -> list[bytes]:
    return decode.parse_sequences((GOLDEN / name).read_text())


def listing(path: Path, name: str) -> dict[str, object]:
    if path.is_dir():
        return {"path": name, "folder": True}
    return {
        "path": name,
        "blake3": blake3(path.read_bytes()).hexdigest(),
        "executable": os.access(path, os.X_OK),
    }


class Archives(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def run_decoder(self, strands: list[bytes], out: str, fasta: bool = False) -> tuple[int, str]:
        lines = map(letters, strands)
        text = "".join(f">s\n{line[:60]}\n{line[60:]}\n" if fasta else f"{line}\n" for line in lines)
        (self.folder / "strands").write_text(text)
        command = [sys.executable, str(SPEC / "decode.py"), "strands", out]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        return done.returncode, done.stderr

    def thinned(self, name: str, beyond: int = 0) -> list[bytes]:
        """Without a header strand and, in each block, `parity` + `beyond` strands, data strands first."""
        rng, strands = Random(name), golden(name)
        record, headers = decode.read_headers(strands)
        code, size = StrandCode(record, headers[0].k), record.data + record.parity
        slots = {slot: s for s in strands for slot, _ in code.readings(s, headers[0].start)}
        self.assertEqual(len(slots) + len(headers), len(strands))
        strands.remove(rng.choice(headers).sequence)
        for block in range(record.blocks):
            order = rng.sample(range(record.data), record.data) + list(range(record.data, size))
            for i in order[: record.parity + beyond]:
                strands.remove(slots[block * size + i])
        rng.shuffle(strands)
        return [rng.choice(decode.both_directions(strand)) for strand in strands]

    def test_golden_archives(self) -> None:
        archives = json.loads((GOLDEN / "expected.json").read_text("utf-8"))["archives"]
        self.assertEqual(set(archives), {path.name for path in GOLDEN.glob("*.fasta")})
        for i, (name, entries) in enumerate(archives.items()):
            with self.subTest(name):
                self.assertEqual(self.run_decoder(self.thinned(name), name, fasta=i % 2 == 0), (0, ""))
                out = self.folder / name
                tree = [listing(path, path.relative_to(out).as_posix()) for path in sorted(out.rglob("*"))]
                self.assertEqual(tree if out.is_dir() else [listing(out, entries[0]["path"])], entries)

    def test_primers_on_some_strands(self) -> None:
        strands = golden("folder-primers.fasta")
        mixed = [strand[20:170] if i % 2 else strand for i, strand in enumerate(strands)]
        record, payloads = decode.read_payloads(mixed)
        self.assertEqual(len(payloads), record.data + record.parity)

    def test_failures_say_why_and_write_nothing(self) -> None:
        for strands, message in [
            (self.thinned("balanced.fasta", beyond=1), "51 found, 52 needed"),
            (self.thinned("stream-no-parity.fasta", beyond=1), "16 found, 17 needed"),
            (golden("dense.fasta") + golden("k1-all.fasta"), "several archives"),
            ([], "no header strands"),
        ]:
            with self.subTest(message):
                status, said = self.run_decoder(strands, "out")
                self.assertEqual(status, 1)
                self.assertIn(message, said)
                self.assertEqual(os.listdir(self.folder), ["strands"])

    def test_never_overwrites(self) -> None:
        (self.folder / "out").write_text("mine")
        status, said = self.run_decoder(golden("dense.fasta"), "out")
        self.assertEqual((status, (self.folder / "out").read_text()), (1, "mine"))
        self.assertIn("out exists", said)
