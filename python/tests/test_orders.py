import random
import zipfile

import openpyxl
import pytest

import strandpack

PAIRS = [("GTCACTATCGCCTACTTGGG", "TGAGCGTATTCAGGACTCCC"), ("CTTGGATCACAGTCGAACGT", "GAGTTCATGCCTAAGCGTCA")]


@pytest.fixture
def data():
    return random.Random(1).randbytes(10_000)


def test_repair_gives_the_lost_strands_as_a_list_or_a_sheet(data, tmp_path):
    strands = strandpack.pack(data, primers="truseq", oligos=500, longest_oligo=191)
    reads = strandpack.simulate(strands[50:], preset="illumina")
    with pytest.raises(ValueError, match="give primers"):
        strandpack.repair(reads)
    with pytest.raises(ValueError, match="an order tells nothing of the DNA"):
        strandpack.repair(strands, primers="truseq")
    health = strandpack.repair(reads, primers="truseq")
    assert set(strands[:50]) <= set(health.strands) <= set(strands)
    assert health["margin"] == health.report["margin"] == health.report["header"]["margin"]
    assert health["archives"][0]["block_margin"] > 50 and "identical" in str(health)

    whole = strandpack.repair(reads, tmp_path / "all.csv", primers="truseq", all_strands=True)
    assert whole["written"] == len(strands)
    assert strandpack.unpack(tmp_path / "all.csv") == data
    with pytest.raises(strandpack.NotRestored):
        strandpack.repair(strandpack.simulate(strands[:100]), tmp_path / "none.csv", primers="truseq")
    assert not (tmp_path / "none.csv").exists()


def test_openpyxl_reads_our_workbooks_and_text_stays_text(data, tmp_path):
    (tmp_path / "007").write_bytes(data)
    options = {"primers": "auto", "format": "agilent", "primer_sheet": tmp_path / "primers.xlsx"}
    strandpack.pack_files(tmp_path / "007", tmp_path / "order.xlsx", **options)
    rows = list(openpyxl.load_workbook(tmp_path / "order.xlsx").active.values)
    assert rows[0] == ("SequenceName", "Sequence", "Replication") and rows[1][2] == 1
    assert [row[1] for row in rows[1:]] == strandpack.pack(tmp_path / "007", primers="auto")
    assert list(openpyxl.load_workbook(tmp_path / "primers.xlsx").active.values)[1][0] == "007"


def test_an_order_in_zip_files_replaces_the_whole_earlier_one(data, tmp_path):
    (tmp_path / "data").write_bytes(data)
    strandpack.pack_files(tmp_path / "data", tmp_path / "order.zip", pool_size=150, primers="auto")
    with pytest.warns(UserWarning, match="order_3.zip"):
        plan = strandpack.pack_files(tmp_path / "data", tmp_path / "order.zip", pool_size=300, force=True)
    pools = sorted(tmp_path.glob("order*"))
    assert [pool.name for pool in pools] == ["order_1.zip", "order_2.zip"] and "order_2.zip" in str(plan)
    with zipfile.ZipFile(pools[0]) as pool:
        [name] = pool.namelist()
        assert name.endswith(".csv") and pool.read(name).startswith(b"SequenceName,Sequence,Replication")
    assert strandpack.unpack(pools) == data


def test_a_workbook_of_primers_pairs_them_by_name_and_file(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Plate 7"])
    book.active.append(["File", "Oligo", "Sequence"])
    for row in [(2024, "P1_F", 0, 0), ("b", "P2_F", 1, 0), ("b", "P2_R", 1, 1), (2024, "P1_R", 0, 1)]:
        book.active.append([*row[:2], PAIRS[row[2]][row[3]]])
    book.save(tmp_path / "list.xlsx")
    for name in "b", "2024":
        (tmp_path / name).write_text(name)
    plan = strandpack.pack(
        [tmp_path / "b", tmp_path / "2024"], split=True, primers=tmp_path / "list.xlsx"
    ).plan
    assert [tuple(archive["primers"].values()) for archive in plan["archives"]] == PAIRS[::-1]
