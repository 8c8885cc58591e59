import numpy as np
import pytest

from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.decision_tree import grow_tree, partition_distance, smooth
from tests.helpers import ints


def test_values_that_behave_alike_share_a_branch_and_noise_is_pruned():
    rng = np.random.default_rng(0)
    values = rng.integers(0, 6, (4000, 4))
    labels = (values[:, 2] % 2) ^ (rng.random(4000) < 0.1)
    tree = grow_tree(CaseBase.of(ints(values), ints(labels)))
    assert {node.feature for node in tree} == {2, -1}
    assert all(len({value % 2 for value in node.values}) == 1 for node in tree[1:])
    assert len(tree) <= 4


def test_a_feature_that_matters_only_in_one_branch_is_tested_there():
    values = np.random.default_rng(0).integers(0, 2, (500, 3))
    labels = np.where(values[:, 1], 2, values[:, 0])
    nodes = grow_tree(CaseBase.of(ints(values), ints(labels)))
    shape = [(node.parent, node.values, node.feature) for node in nodes]
    assert shape == [(-1, [], 1), (0, [1], -1), (0, [0], 0), (2, [0], -1), (2, [1], -1)]


def test_the_papers_formulas():
    cases = CaseBase.of(ints([[0, 0], [0, 1], [1, 0], [1, 1]]), ints([0, 0, 1, 1]))
    assert [partition_distance(cases.contingency(f)) for f in (0, 1)] == pytest.approx([0, 1])
    assert smooth(np.array([3.0, 0.0])).tolist() == [3.5 / 4, 0.5 / 4]
