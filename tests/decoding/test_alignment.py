from itertools import product

import numpy as np
import pytest

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.decoding.alignment import align
from spacy_mbl.decoding.kernels.align import Lattices
from tests.helpers import ints


def test_it_finds_a_hidden_code_with_silent_and_double_items():
    code = [[], [0], [1], [2, 3], [4], [5, 1]]
    rng = np.random.default_rng(0)
    words = [rng.permutation(6)[: rng.integers(1, 6)] for _ in range(400)]
    spelt = [[target for item in word for target in code[item]] for word in words]
    sources = ints(np.concatenate(words))
    targets = ints([target for some in spelt for target in some])
    starts = [starts_of(map(len, some)) for some in (words, spelt)]
    sizes = align(sources, starts[0], targets, starts[1], np.ones(len(words)), 2)
    assert sizes.tolist() == [len(code[item]) for item in sources]


def test_expected_counts_are_those_of_all_alignments():
    runs = np.arange(15, dtype=np.int32).reshape(5, 3)
    lattices = Lattices(ints([0, 1, 2]), ints([0, 3]), runs, ints([0, 4]))
    numbers = {tuple(link): number for number, link in enumerate(lattices.list_links().tolist())}
    weights = np.random.default_rng(0).random(len(numbers))
    expected = np.zeros(len(numbers))
    for sizes in product(range(3), repeat=3):
        if sum(sizes) == 4:
            links = [numbers[i, runs[sum(sizes[:i]), size]] for i, size in enumerate(sizes)]
            expected[links] += weights[links].prod()
    found = lattices.expect(weights, np.array([2.0]))
    assert found == pytest.approx(6 * expected / expected.sum())
