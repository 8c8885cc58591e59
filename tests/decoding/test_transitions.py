from itertools import product

import numpy as np
import pytest

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.decoding.kernels.viterbi import best_paths_in_context
from spacy_mbl.decoding.transitions import Transitions, TransitionTable
from tests.helpers import ints


@pytest.fixture(scope="module")
def transitions():
    """Class 3 comes just when class 0 came two before."""
    labels = np.random.default_rng(0).integers(0, 3, 3000)
    for at in range(2, len(labels)):
        labels[at] = 3 if labels[at - 2] == 0 else labels[at]
    transitions = Transitions(range(4))
    transitions.add(ints(labels), ints([0, len(labels)]))
    return transitions


def test_the_tree_asks_only_what_matters(transitions):
    assert transitions.grow(20).tolist() == [[0, FIRST], [-1, 0], [-1, 0]]


def test_every_kind_gives_distributions(transitions):
    prior = transitions._by_context()[2]
    tables = [
        transitions.ngrams(bigrams=1, trigrams=0),
        transitions.ngrams(bigrams=0, trigrams=1),
        transitions.tree(transitions.grow(20)),
    ]
    probs = [np.exp(table.scores[table.contexts]) * prior for table in tables]
    assert np.sum(probs, axis=-1) == pytest.approx(1, abs=1e-3)
    assert [p[0, 1, 3] > 0.9 for p in probs] == [False, True, True]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_path_in_context_is_the_best_of_all(order):
    rng = np.random.default_rng(0)
    starts = starts_of(rng.integers(1, 6, 40))
    labels = ints([rng.permutation(5)[:3] for _ in range(starts[-1])])
    probs = -np.sort(-rng.dirichlet(np.ones(3), starts[-1])).astype(np.float32)
    table = TransitionTable(
        ints(rng.integers(0, 20, (6,) * order)), rng.normal(size=(20, 6)).astype(np.float32)
    )
    probs[probs < 0.1] = 0
    found = best_paths_in_context(labels, probs, starts, table.scores, table.contexts)

    def score(path):
        steps = ints([*[5] * order, *(label for label, _ in path), 5])
        grams = np.lib.stride_tricks.sliding_window_view(steps, order + 1)
        return table.of(*grams.T).sum() + sum(np.log(p) for _, p in path)

    for rows in map(range, starts[:-1], starts[1:]):
        choices = [[c for c in zip(labels[r], probs[r], strict=True) if c[1] >= 0.1] for r in rows]
        assert found[rows].tolist() == [label for label, _ in max(product(*choices), key=score)]
