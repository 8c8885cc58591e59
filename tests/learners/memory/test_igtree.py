from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.fitting import fit_learner
from spacy_mbl.learners.memory.options import LearnerOptions
from spacy_mbl.learners.trees.kernels.count_tree import CountTree
from tests.helpers import ints
from tests.oracles import BruteForce

rows = st.tuples(*[st.sampled_from([0, 1, 2, 33])] * 3)
cases = st.lists(st.tuples(rows, st.sampled_from([0, 1, 2, 8, 256])), min_size=1, max_size=40)


def published_size(cases, winner, depth=0):
    """The nodes left by figure 1 of the 1996 paper and its final pruning, and the default."""
    default = winner(Counter(label for _, label in cases))
    if depth == 3 or len({label for _, label in cases}) == 1:
        return 1, default
    parts = [[c for c in cases if c[0][depth] == v] for v in {row[depth] for row, _ in cases}]
    children = [published_size(part, winner, depth + 1) for part in parts]
    return 1 + sum(size for size, label in children if size > 1 or label != default), default


@given(cases, st.lists(rows, min_size=1))
def test_pruning_is_as_published_and_changes_no_prediction(cases, queries):
    values, labels = map(list, zip(*cases, strict=True))
    options = LearnerOptions("igtree", weighting=[3, 2, 1])
    learner = fit_learner(options, CaseBase.of(ints(values), ints(labels)))
    oracle = BruteForce(values, labels, [3, 2, 1], algorithm="igtree")
    assert len(learner.classifier) == published_size(cases, oracle.winner)[0]
    assert learner.predict(ints(queries)).labels[:, 0].tolist() == list(
        map(oracle.predict, queries)
    )


@given(cases)
def test_every_node_counts_its_cases_also_when_restored(cases):
    values, labels = zip(*cases, strict=True)
    tree, restored = CountTree([2, 0]), CountTree([2, 0])
    tree.add(ints(values), ints(labels), np.ones(len(cases), np.float32))
    restored.restore(*tree.export())
    for row in values:
        expected = [
            Counter(label for other, label in cases if all(other[f] == row[f] for f in features))
            for features in ([], [2], [2, 0])
        ]
        for built in (tree, restored):
            assert [built.counts_at(node) for node in built.path(ints(row))] == expected
