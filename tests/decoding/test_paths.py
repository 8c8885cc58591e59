from itertools import product

import numpy as np
import pytest

from spacy_mbl.decoding.kernels.paths import PathFinder
from spacy_mbl.learners.arrays import Ranking, starts_of
from tests.helpers import ints


def every_path(ranking, items, transitions):
    """The legal ones, with their log probabilities among those."""
    found = {}
    for path in product(*(ranking.row(item).items() for item in items)):
        labels, probs = zip(*path, strict=True)
        if not transitions[[-1, *labels], [*labels, -1]].any():
            found[labels] = np.prod(probs)
    return {labels: np.log(prob / sum(found.values())) for labels, prob in found.items()}


@pytest.mark.parametrize(("n", "margin"), [(1, 9), (7, 50), (500, 50), (500, 2)])
@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_best_of_all_paths(seed, n, margin):
    rng = np.random.default_rng(seed)
    starts, firsts = starts_of([4, 1, 3, 5, 2]), ints([0, 3, 4, 5])
    ranking = Ranking.of_classes(rng.dirichlet([2] * 3, starts[-1]), 3)
    transitions = np.where(rng.random((4, 4)) < 0.3, -1000, 0).astype(np.float32)
    transitions[0, [0, -1]] = transitions[-1, 0] = 0
    scores, expected = rng.normal(size=5).astype(np.float32), []
    for group in map(range, firsts[:-1], firsts[1:]):
        paths = sorted(
            (-scores[s] - log, s, labels)
            for s in group
            for labels, log in every_path(ranking, range(*starts[s : s + 2]), transitions).items()
        )
        expected += [path for path in paths[:n] if path[0] <= paths[0][0] + margin]
    sources, logs, labels = PathFinder(*ranking, starts, transitions, 1e-9).find(
        scores, firsts, n, margin
    )
    assert sources.tolist() == [source for _, source, _ in expected]
    assert labels.tolist() == [label for _, _, some in expected for label in some]
    assert -logs == pytest.approx([cost for cost, _, _ in expected], abs=1e-4)


def test_there_is_a_path_even_if_none_is_legal():
    forbidden = np.full((2, 2), -1000, np.float32)
    finder = PathFinder(*Ranking.certain(ints([0, 0])), ints([0, 2]), forbidden, 1e-9)
    _, logs, labels = finder.find(np.zeros(1, np.float32), ints([0, 1]), 3, 1)
    assert (labels.tolist(), np.isfinite(logs).all()) == ([0, 0], True)
