from itertools import product

import numpy as np
import pytest

from spacy_mbl.arrays.flat import Ranking, starts_of
from spacy_mbl.decoding.kernels.paths import PathFinder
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
    scores, finder = rng.normal(size=5).astype(np.float32), PathFinder(transitions, 1e-9)
    for group in map(range, firsts[:-1], firsts[1:]):
        paths = sorted(
            (-scores[s] - log, s, labels)
            for s in group
            for labels, log in every_path(ranking, range(*starts[s : s + 2]), transitions).items()
        )
        expected = [path for path in paths[:n] if path[0] <= paths[0][0] + margin]
        own = starts[group.start : group.stop + 1]
        found = finder.find(ranking, own, scores[group], n, margin)
        assert [(group[s], tuple(labels)) for s, _, labels in found] == [p[1:] for p in expected]
        assert [-log for _, log, _ in found] == pytest.approx([p[0] for p in expected], abs=1e-4)


def test_there_is_a_path_even_if_none_is_legal():
    forbidden = np.full((2, 2), -1000, np.float32)
    ranking, scores = Ranking.certain(ints([0, 0])), np.zeros(1, np.float32)
    ((_, log, labels),) = PathFinder(forbidden, 1e-9).find(ranking, ints([0, 2]), scores, 3, 1)
    assert (labels, np.isfinite(log)) == ([0, 0], True)
