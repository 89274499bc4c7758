"""The keyword options of each function. The library gives them their defaults, and checks their values."""

import os
from collections.abc import Iterable, Mapping, Sequence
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


def checked(options: Mapping[str, object], known: type) -> dict[str, object]:
    """The options, if the class `known`, one of those above, lists them all."""
    for name in options:
        if name not in known.__annotations__:
            raise ValueError(f"there is no option {name}; choose from {', '.join(known.__annotations__)}")
    return dict(options)


def as_paths(paths: Path | Iterable[Path]) -> list[str]:
    return [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
