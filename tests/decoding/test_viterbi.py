from itertools import product

import numpy as np

from spacy_mbl.arrays.flat import Ranking, starts_of
from spacy_mbl.arrays.symbols import distinct_rows
from spacy_mbl.decoding.kernels.viterbi import best_paths
from tests.helpers import ints


def test_the_path_is_the_best_of_all():
    rng = np.random.default_rng(0)
    starts = starts_of(rng.integers(1, 6, 50))
    labels = ints([rng.permutation(5)[:3] for _ in range(starts[-1])])
    probs = -np.sort(-rng.dirichlet(np.ones(3), starts[-1])).astype(np.float32)
    transitions = rng.normal(size=(6, 6)).astype(np.float32)
    found = best_paths(Ranking(labels, probs), starts, transitions, 0.1)
    for rows in map(range, starts[:-1], starts[1:]):
        choices = [
            [(c, p) for c, p in zip(labels[r], probs[r], strict=True) if p >= 0.1] for r in rows
        ]

        def score(path):
            steps = [-1, *(label for label, _ in path), -1]
            return transitions[steps[:-1], steps[1:]].sum() + sum(np.log(p) for _, p in path)

        assert found[rows].tolist() == [label for label, _ in max(product(*choices), key=score)]


def test_rows_too_wide_for_one_key_are_still_told_apart():
    values = ints(np.random.default_rng(0).choice([0, 2**30], (200, 5)))
    numbers, firsts = distinct_rows(values)
    assert (values[firsts][numbers] == values).all()
    assert len(firsts) == len(np.unique(values, axis=0))
