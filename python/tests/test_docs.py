"""The examples in the README, the docs and the docstrings run as they stand."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import strandpack

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language):
    found = {
        page: re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
        for page in PAGES
    }
    return [pytest.param("".join(blocks), id=page.name) for page, blocks in found.items() if blocks]


@pytest.fixture(autouse=True)
def with_a_file_to_pack(in_an_empty_folder):
    shutil.copy(ROOT / "README.md", ".")


@pytest.mark.parametrize("source", examples("python"))
def test_python_examples(source):
    assert subprocess.run([sys.executable, "-c", source], check=False).returncode == 0


def run_shell(source, tmp_path_factory):
    """All that the commands print."""
    # Installing is what has brought the command here.
    script = f"set -e -o pipefail\ncargo() {{ :; }}\npip() {{ :; }}\n{source}"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "GNUPGHOME": str(tmp_path_factory.mktemp("gpg"))}
    return subprocess.check_output(
        ["bash", "-c", script], env=environment, stderr=subprocess.STDOUT, text=True
    )


@pytest.mark.parametrize("source", examples("sh"))
def test_shell_examples(source, tmp_path_factory):
    if "gpg" in source and not shutil.which("gpg"):
        pytest.skip("it needs gpg")
    assert "Traceback" not in run_shell(source, tmp_path_factory)


def test_the_guide_shows_what_its_commands_print(tmp_path_factory):
    [commands], [shown] = (
        next(example.values for example in examples(language) if example.id == "guide.md")
        for language in ("sh", "text")
    )
    assert set(shown.splitlines()) - set(run_shell(commands, tmp_path_factory).splitlines()) == set()


@pytest.mark.parametrize("module", [strandpack, strandpack.code])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > 0 and failed == 0


def test_the_dt4dds_example():
    pytest.importorskip("dt4dds")
    example = [sys.executable, ROOT / "examples/dt4dds_workflows.py", "H", "--bytes=2000", "--copies=2"]
    assert "1 of 1 restored" in subprocess.check_output(example, text=True)
