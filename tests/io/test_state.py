import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.io.model_file import dump, load
from spacy_mbl.io.state import ModelError, pack, pack_rows, pack_small, sum_of_small, unpack
from spacy_mbl.learners.forest.forest import Forest
from tests.helpers import ints


@given(
    st.lists(st.integers(-(2**31), 2**31 - 1) | st.floats(allow_nan=False, allow_infinity=False))
)
def test_arrays_keep_their_values(values):
    data = dump(pack(np.array(values, np.float64)))
    assert load(data, lambda s: unpack(s, [None]), source="x").tolist() == values


@given(st.lists(st.integers(0, 3) | st.integers(250, 260) | st.integers(0, 2**31 - 1)))
def test_mostly_small_numbers_keep_their_values_and_their_sum(values):
    packed = pack_small(np.array([*values, *[1] * 20], np.int64))
    assert unpack(packed, [None]).tolist() == [*values, *[1] * 20]
    assert sum_of_small(packed, len(values) + 20) == sum(values) + 20


def test_padding_takes_no_room():
    rows = np.pad(ints([[5, -1, 300], [-1, -1, -1]]), ((0, 0), (0, 997)), constant_values=-1)
    assert len(dump(packed := pack_rows(rows))) < 200
    assert unpack(packed, [2, 1000]).tolist() == rows.tolist()


def test_small_numbers_take_one_byte():
    assert len(pack(np.float32([1, 2, 255]))["data"]) == 3


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-1], "truncated or damaged"),
        (lambda data: data[:-1] + b"?", "truncated or damaged"),
        (lambda data: data[:5], "not a spacy-mbl model"),
        (lambda data: data[:8] + b"\x63" + data[9:], "format 99.*Upgrade"),
    ],
)
def test_damage_is_named(damage, message):
    with pytest.raises(ModelError, match=f"file: .*{message}"):
        load(damage(dump({"a": "b"})), dict, source="file")


@pytest.mark.parametrize(
    ("name", "array"),
    [("parents", [0, 1]), ("labels", [0, 2]), ("sizes", [1, 2]), ("counts", [1, -1])],
)
def test_impossible_trees_are_refused(name, array):
    def restore(tree):
        forest = Forest([[0]], lambda: 2, smoothing=2, cutoff=0.1)
        state = {**forest.to_state(), "trees": [{k: pack(ints(v)) for k, v in tree.items()}]}
        forest.restore(state)
        return len(forest.trees[0])

    tree = {
        "parents": [0, 0],
        "values": [0, 3],
        "sizes": [1, 1],
        "labels": [0, 0],
        "counts": [1, 1],
    }
    assert restore(tree) == 2
    with pytest.raises(ModelError):
        restore({**tree, name: array})


@pytest.mark.parametrize(
    ("name", "array"),
    [
        ("children", [3]),
        ("steps", [0, -1]),
        ("sizes", [0, 3]),
        ("labels", [0, 0, 2]),
        ("counts", []),
    ],
)
def test_impossible_levels_are_refused(name, array):
    forest = Forest([[0]], lambda: 2, smoothing=2, cutoff=0.1)
    forest.add(ints([[3], [9], [9]]), ints([1, 1, 0]))
    forest.restore(state := forest.to_state())
    assert [forest.trees[0].counts_at(n) for n in range(3)] == [{0: 1, 1: 2}, {1: 1}, {0: 1, 1: 1}]
    (tree,) = state["trees"]
    (tree if name in tree else tree["levels"][0])[name] = pack(ints(array))
    with pytest.raises(ModelError):
        forest.restore(state)
