"""Keyword options. They become the command's arguments, and so have its defaults and checks."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict

from ._results import Report

Path = str | os.PathLike[str]
Effort = Literal["normal", "high", "max"]


class ResourceOptions(TypedDict, total=False):
    threads: int
    memory: int | str


class LimitOptions(TypedDict, total=False):
    max_homopolymer: int
    gc: tuple[float, float] | str
    avoid: Sequence[str]


class StrandOptions(LimitOptions, total=False):
    length: int
    profile: Literal["dense", "balanced", "robust"]
    t: int | Literal["all"]
    k: int
    guards: int | None


class SheetOptions(TypedDict, total=False):
    format: Literal["fasta", "txt", "csv", "idt", "agilent"]
    pool_size: int
    force: bool


class PackOptions(StrandOptions, ResourceOptions, total=False):
    parity: float
    density: float
    oligos: int
    longest_oligo: int
    level: int
    no_compress: bool
    split: bool
    primers: tuple[str, str] | Path
    primer_seed: int
    beside: Path | Sequence[Path]


class OrderOptions(PackOptions, SheetOptions, total=False):
    verify: bool
    no_verify: bool
    primer_sheet: Path


class CoverageOptions(TypedDict, total=False):
    depth: float
    unevenness: float
    loss: float
    read_length: int
    paired_length: int
    reversed: float


class PlanOptions(PackOptions, CoverageOptions, total=False):
    size: int | str
    price: float
    price_per_strand: float
    no_depth: bool
    for_: float | Path | Report
    pool_size: int
    margin: float


class SimulateOptions(CoverageOptions, total=False):
    preset: Literal["illumina", "nanopore", "aged", "photolithography"]
    channel: Path | Report
    seed: int
    copies: float
    synthesis: Literal["exact", "printed", "photolithography"]
    breakage: float
    size_selection: tuple[int, int] | int
    substitution: float
    spectrum: Literal["uniform", "illumina"]
    insertion: float
    deletion: float
    run_length_share: float
    burst: float
    pcr_cycles: int
    informative_qualities: bool
    duplication_length: tuple[int, int] | int
    duplication_rate: float
    duplications: int
    removals: int
    before: str
    after: str
    read_through: str
    ct_tail: bool


class UnpackOptions(ResourceOptions, total=False):
    archive: str
    all: bool
    effort: Effort
    thorough: bool
    list_strands: bool


class MeasureOptions(ResourceOptions, total=False):
    effort: Effort


class RepairOptions(LimitOptions, SheetOptions, ResourceOptions, total=False):
    all_strands: bool
    thin: int
    primers: tuple[str, str] | Path
    beside: Path | Sequence[Path]
    archive: str
    all: bool
    effort: Effort


_RANGES = {"gc", "size_selection", "duplication_length"}
# A preset may turn these on, so False must be said too.
_SWITCHES_WITH_VALUES = {"informative_qualities", "ct_tail"}
_SWITCHES = {
    "all",
    "all_strands",
    "force",
    "list_strands",
    "no_compress",
    "no_depth",
    "no_verify",
    "split",
    "thorough",
    "verify",
}


def as_arguments(options: Mapping[str, object], known: type) -> list[str]:
    """`known` is the class above that lists the options that may be given."""
    arguments = []
    for name, value in options.items():
        if name not in known.__annotations__:
            raise ValueError(f"there is no option {name}; choose from {', '.join(known.__annotations__)}")
        flag = f"-{name}" if len(name) == 1 else "--" + name.rstrip("_").replace("_", "-")
        if value is None:
            continue
        if name in _SWITCHES | _SWITCHES_WITH_VALUES and value not in (True, False):
            raise ValueError(f"for {name}, give True or False")
        if name in _SWITCHES:
            arguments += [flag] if value else []
        elif name in _SWITCHES_WITH_VALUES:
            arguments.append(f"{flag}={'true' if value else 'false'}")
        elif not isinstance(value, list | tuple):
            arguments.append(f"{flag}={_text(value)}")
        elif name in ("avoid", "beside"):
            arguments += [f"{flag}={_text(each)}" for each in value]
        else:
            arguments.append(f"{flag}={('-' if name in _RANGES else ',').join(map(_text, value))}")
    return arguments


def as_paths(paths: Path | Sequence[Path]) -> list[str]:
    return [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def _text(value: object) -> str:
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)
