import random

import pytest

import strandpack
from strandpack import code


def test_a_cluster_gives_its_strand_with_a_confidence():
    inner, rng, outcomes = strandpack.StrandCode(5000, length=110, profile="robust"), random.Random(1), []
    for index in range(0, 5000, 100):
        payload = rng.randbytes(inner.payload_bytes)
        strand = inner.encode(index, payload)
        decoded = inner.decode(
            strandpack.simulate([strand], preset="nanopore", depth=3, unevenness=0, seed=index)
        )
        if decoded and decoded.confidence > 0.99:
            outcomes.append((decoded.index, decoded.payload, decoded.strand) == (index, payload, strand))
    assert len(outcomes) >= 45 and all(outcomes)
    assert inner.decode([]) is None and inner.decode(strand).confidence > 0.999999
    with pytest.raises(ValueError, match=f"it has 1 bytes; give {inner.payload_bytes}"):
        inner.encode(0, b"x")


@pytest.mark.parametrize(
    "built",
    [
        lambda: code.Code.embedded(4, 300, 2, 3),
        lambda: code.Code.embedded_union(4, 40, 2, 3),
        lambda: code.Code.literal(2, 30, 2, 3, weight=12),
        lambda: code.Code.literal_union(2, 16, 2, 3),
        lambda: code.Code.irreducible(3, 50, 3),
    ],
)
def test_each_code_undoes_its_duplications(built):
    each = built()
    assert sum(each.weights.values()) == each.size
    for message in (0, each.size // 3, each.size - 1):
        assert (
            each.decode(code.transmit(each.encode(message), 3, duplications=2, seed=message % 99)) == message
        )
    for message in (-1, each.size):
        with pytest.raises(ValueError, match="message"):
            each.encode(message)


def test_the_transform_and_the_bounds_are_the_papers():
    assert code.phi([0, 1, 2, 1, 2, 3], q=4, k=2) == [0, 1, 2, 0, 0, 2]
    assert code.phi_inverse([0, 1, 2, 0, 0, 2], q=4, k=2) == [0, 1, 2, 1, 2, 3]
    # 2^n / n * 2 for one duplication of one bit.
    assert code.bounds(2, 64, 1)["lower_log2"] == pytest.approx(59)
