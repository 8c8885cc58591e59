from collections import Counter

import numpy as np
import pytest

from spacy_mbl.arrays.flat import Ranking
from spacy_mbl.arrays.kernels.pointers import take
from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.learners.stacking.kernels.decisions import Decider
from tests.helpers import ints


def ranked_parts(row, parts, least):
    sums = Counter()
    for number, (label, prob) in enumerate(row.items()):
        sums[parts[label]] += prob if prob >= least or not number else 0
    return [*((part, p) for part, p in sums.most_common() if p), (-1, 0)]


@pytest.mark.parametrize("by_parts", [False, True])
def test_a_stage_sees_the_best_label_and_a_likely_runner_up(by_parts):
    ranking = Ranking.of_classes(np.random.default_rng(0).dirichlet([0.2] * 6, 300), 4)
    parts, coarse = ints([0, 1, 0, 2, 2, 1]), ints([0, 0, 0, 1, 1, 1])
    decider = Decider(parts, coarse, 0.01) if by_parts else Decider()
    for item, (decision, doubt) in enumerate(zip(*decider.decide(ranking), strict=True)):
        row = ranking.row(item)
        (best, _), (second, prob), *_ = ranked_parts(row, parts, 0.01) if by_parts else row.items()
        wanted = ranked_parts(row, coarse, 0.01)[0][0] if by_parts else -1
        assert (decision - FIRST).tolist() == [best, second if prob >= 0.1 else -1, wanted]
        assert doubt == pytest.approx(min(prob, ranking.probs[item, 1]), abs=1e-6)


@pytest.mark.parametrize(
    "array", [np.arange(5.0), ints(range(15)).reshape(5, 3), ints(range(15)).reshape(5, 3)[:, :2]]
)
def test_taking_rows_is_indexing(array):
    rows = ints([4, 0, -1, 0])
    assert take(array, rows).tolist() == array[rows].tolist()
    with pytest.raises(IndexError):
        take(array, ints([5]))
    with pytest.raises(ValueError, match="float64"):
        take(array, np.zeros(1))
