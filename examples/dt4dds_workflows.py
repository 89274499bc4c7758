"""Takes a file through the synthesis, PCR and sequencing of the dt4dds simulator, and back.

    pip install . dt4dds==1.1.0
    python examples/dt4dds_workflows.py H --seeds 20

The rows are those of docs/recovery.md. The two workflows have the parameters of Gimpel et al.'s benchmark
(doi:10.1101/2025.07.11.664297).
"""

import argparse
import random
import sys
import tempfile
from dataclasses import dataclass, replace
from typing import Any, Literal

import dt4dds

import strandpack

FILE_BYTES = 19_456
# The TruSeq handles, and the primers that extend them to a sequencing library.
HANDLES = ["ACACGACGCTCTTCCGATCT", "AGACGTGTGCTCTTCCGATCT"]
ADAPTERS = [
    "AATGATACGGCGACCACCGAGATCTACACTCTTTCCCTACACGACGCTCTTCCGATCT",
    "CAAGCAGAAGACGGCATACGAGATCGTGATGTGACTGGAGTTCAGACGTGTGCTCTTCCGATCT",
]
SYNTHESISED_COPIES = 1000


@dataclass(frozen=True)
class Row:
    profile: Literal["dense", "robust"]
    density: float
    # The worst-case workflow has electrochemical synthesis and Taq; the best-case one printing and Q5.
    is_worst_case: bool
    copies: float
    depth: float


ROWS = {
    "H": Row("dense", 0.5, is_worst_case=False, copies=0.41, depth=30),
    "I": Row("dense", 1.0, is_worst_case=False, copies=0.95, depth=30),
    "J": Row("robust", 1.0, is_worst_case=True, copies=3.25, depth=30),
    "K": Row("robust", 0.9, is_worst_case=True, copies=50, depth=2.5),
    "O": Row("dense", 0.295, is_worst_case=False, copies=0.2, depth=15),
}


class Lab:
    """The steps of one workflow. Each takes a pool of dt4dds and returns the next."""

    def __init__(self, is_worst_case: bool, seed: int) -> None:
        self.defaults, self.is_worst_case = dt4dds.settings.defaults, is_worst_case
        # It draws from Python's generator as well as from its own.
        random.seed(seed)
        dt4dds.config.set_random_seed(seed)
        bias = {"efficiency_distribution": "normal", "efficiency_params": {"loc": 1.0, "scale": 0.0051}}
        dt4dds.properties.set_property_settings(self.defaults.SequenceProperties(**bias))

    def synthesise(self, strands: list[str]) -> Any:
        unbiased = {"deletion_length_bias": None, "deletion_read_bias": None}
        if self.is_worst_case:
            spread = {"mean": 0, "sigma": 0.94}
            settings = self.defaults.ArraySynthesis_CustomArray(oligo_distribution_params=spread, **unbiased)
        else:
            settings = self.defaults.ArraySynthesis_Twist(**unbiased)
        array = dt4dds.processes.ArraySynthesis(settings)
        array.process(strands)
        pool = array.sample_by_counts(SYNTHESISED_COPIES * len(strands))
        return dt4dds.generators.attach_primers_to_pool(pool, *HANDLES)

    def pcr(self, pool: Any, primers: list[str], cycles: int, template_microlitres: float) -> Any:
        polymerase = self.defaults.PCR_Taq if self.is_worst_case else self.defaults.PCR_Q5
        pool.volume = template_microlitres
        settings = polymerase(
            primers=primers, n_cycles=cycles, efficiency_mean=0.95, template_volume=pool.volume, volume=20
        )
        return dt4dds.processes.PCR(settings).process(pool)

    def sequence(self, pool: Any, pairs: int, folder: str) -> None:
        settings = self.defaults.iSeq100(
            output_directory=folder, n_reads=pairs, read_length=150, read_mode="paired-end"
        )
        dt4dds.processes.SBSSequencing(settings).process(pool)


def comes_back(row: Row, size: int, seed: int) -> bool:
    data = random.Random(seed).randbytes(size)
    strands = list(strandpack.pack(data, profile=row.profile, density=row.density))
    lab = Lab(row.is_worst_case, seed)
    amplified = lab.pcr(lab.synthesise(strands), HANDLES, cycles=15, template_microlitres=1)
    stored = amplified.sample_by_counts(round(row.copies * len(strands)))
    library = lab.pcr(stored, ADAPTERS, cycles=25, template_microlitres=5)
    with tempfile.TemporaryDirectory() as run:
        lab.sequence(library, round(row.depth * len(strands)), run)
        try:
            restored = strandpack.unpack(run)
        except strandpack.NotRestored as failure:
            print(f"seed {seed}: {failure.cause}")
            return False
    if restored != data:
        sys.exit(f"seed {seed}: wrong bytes")
    print(f"seed {seed}: restored")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("row", choices=ROWS)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--bytes", type=int, default=FILE_BYTES)
    for name in ("density", "copies", "depth"):
        parser.add_argument(f"--{name}", type=float, help="instead of the row's")
    given = parser.parse_args()
    changes = {name: value for name in ("density", "copies", "depth") if (value := getattr(given, name))}
    row = replace(ROWS[given.row], **changes)
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    restored = sum(comes_back(row, given.bytes, seed) for seed in seeds)
    # A gram of double-stranded DNA holds 113.75 EB at one bit a base.
    print(f"{restored} of {len(seeds)} restored, at {113.75 * row.density / row.copies:.1f} EB/g")


if __name__ == "__main__":
    main()
