import random

import pytest

import strandpack


@pytest.fixture(scope="session")
def data():
    return random.Random(1).randbytes(3000)


@pytest.fixture(scope="session")
def strands(data):
    return strandpack.pack(data)


@pytest.fixture(scope="session")
def reads(strands):
    return strandpack.simulate(strands, preset="nanopore", seed=1)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
