"""Primer3 judges the primers that `strandpack pack --primers auto` designs.

Run `cargo build`, then `python3 -m unittest discover -s tests/primers`. `STRANDPACK` names another build.
"""

import csv
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import primer3  # type: ignore[import-untyped]

PROGRAM = Path(os.environ.get("STRANDPACK", Path(__file__).parents[2] / "target/debug/strandpack")).resolve()
# Primer3's default limit for hairpins and dimers, in °C.
WARMEST_STRUCTURE = 47.0


def faults_of_primer(primer: str, stated_tm: float) -> list[str]:
    tm = primer3.calc_tm(primer)
    checks = {
        "length": 18 <= len(primer) <= 27,
        "melting temperature": 57 <= tm <= 63,
        "stated melting temperature": abs(tm - stated_tm) <= 0.051,
        "GC content": 0.2 <= (primer.count("G") + primer.count("C")) / len(primer) <= 0.8,
        "homopolymer": re.search(r"(.)\1{5}", primer) is None,
        "hairpin": primer3.calc_hairpin(primer).tm <= WARMEST_STRUCTURE,
        "self-dimer": warmest_dimer(primer, primer) <= WARMEST_STRUCTURE,
    }
    return [f"{primer}: {check}" for check, holds in checks.items() if not holds]


def warmest_dimer(a: str, b: str) -> float:
    """Anywhere, or with either 3' end annealed."""
    end_dimers = [primer3.calc_end_stability(a, b), primer3.calc_end_stability(b, a)]
    return max(float(dimer.tm) for dimer in [primer3.calc_heterodimer(a, b), *end_dimers])


def faults_of_pair(row: dict[str, str]) -> list[str]:
    faults = [
        fault
        for side in ("Forward", "Reverse")
        for fault in faults_of_primer(row[side], float(row[f"{side} Tm"]))
    ]
    if warmest_dimer(row["Forward"], row["Reverse"]) > WARMEST_STRUCTURE:
        faults.append(f"{row['Forward']} and {row['Reverse']}: cross-dimer")
    return faults


class DesignedPrimers(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "data").write_text("a small file")

    def check_pool(self, name: str, archives: int, options: str = "") -> None:
        arguments = f"--split --primers auto --no-verify -q -o {name}.csv {options}".split()
        subprocess.run([PROGRAM, "pack", *["data"] * archives, *arguments], cwd=self.folder, check=True)
        with (self.folder / f"{name}.primers.csv").open(newline="") as sheet:
            rows = list(csv.DictReader(sheet))
        self.assertEqual(len(rows), archives)
        self.assertEqual([fault for row in rows for fault in faults_of_pair(row)], [])

    def test_five_hundred_pairs_and_more_beside_them(self) -> None:
        self.check_pool("first", 500)
        self.check_pool("second", 200, "--beside first.csv")

    def test_another_seed(self) -> None:
        self.check_pool("order", 500, "--primer-seed 1")

    def test_other_limits(self) -> None:
        self.check_pool("order", 100, "--max-homopolymer 2 --gc 45-55 --avoid GAATTC,GGTCTC")

    def test_the_judge_rejects_bad_primers(self) -> None:
        hairpin, dimer = "GATAATACGGCGAAGGCGAC", "ACGGCTAGCGCGCTAGCCGT"
        self.assertIn(f"{hairpin}: hairpin", faults_of_primer(hairpin, 60))
        self.assertIn(f"{dimer}: self-dimer", faults_of_primer(dimer, 60))
