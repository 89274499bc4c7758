import random

import pytest

import strandpack


@pytest.fixture(scope="module")
def designs():
    rng = random.Random(1)
    return ["".join(rng.choices("ACGT", k=120)) for _ in range(400)]


def test_a_run_is_measured_from_lists_and_from_files(designs, tmp_path):
    reads = strandpack.simulate(designs, depth=8, loss=0.1, substitution=0.01)
    run = strandpack.measure(reads, designs)
    assert (run["designs"], run["designs_unread"], run["reads_assigned"]) == (400, 40, len(reads))
    assert 0.009 < run["errors"]["substitution"] < 0.011
    assert "designs unread" in str(run) and "<svg" in run.to_html()

    (tmp_path / "order.txt").write_text("\n".join(designs))
    (tmp_path / "reads.txt").write_text("\n".join(reads))
    assert strandpack.measure(tmp_path / "reads.txt", tmp_path / "order.txt")["errors"] == run["errors"]


def test_the_table_of_strands_has_each_row_under_its_own_name(designs, tmp_path):
    names = ["=1+1", "a, b", *(f"o{number}" for number in range(2, 400))]
    rows = (f'"{name}",{design}\n' for name, design in zip(names, designs, strict=True))
    (tmp_path / "order.csv").write_text("Name,Sequence\n" + "".join(rows))
    reads = strandpack.simulate(designs[1:], depth=4)
    table = strandpack.measure(reads, tmp_path / "order.csv").strand_table()
    assert table == {"Name": names, "Reads": [0] + 399 * [4]}


def test_a_measurement_and_its_file_give_the_same_reads_and_advice_that_holds(designs, tmp_path):
    run = strandpack.measure(strandpack.simulate(designs, depth=6, loss=0.2, deletion=0.002), designs)
    run.save(tmp_path / "lab.json")
    with pytest.raises(FileExistsError):
        run.save(tmp_path / "lab.json")
    assert strandpack.simulate(designs, channel=run) == strandpack.simulate(
        designs, channel=tmp_path / "lab.json"
    )

    data = random.Random(2).randbytes(5000)
    options = strandpack.plan(size=len(data), for_=run, longest_oligo=120)["recommendation"]["options"]
    reads = strandpack.simulate(strandpack.pack(data, **options), depth=6, loss=0.2, deletion=0.002, seed=3)
    assert strandpack.unpack(reads) == data


def test_with_no_designs_the_reads_must_hold_an_archive(designs):
    strands = strandpack.pack(random.Random(3).randbytes(12_000))
    assert strandpack.measure(strandpack.simulate(strands, preset="illumina"))["designs"] == len(strands)
    with pytest.raises(ValueError, match="designs"):
        strandpack.measure(designs)
