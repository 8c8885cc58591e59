"""The forest whose candidates are cases, against the plain equations."""

from math import log, sqrt

import numpy as np
import pytest

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.arrays.threads import using_threads
from spacy_mbl.learners.forest import odds_fitting
from spacy_mbl.learners.forest.kernels.frozen_scorer import FrozenScorer
from spacy_mbl.learners.forest.kernels.odds_scorer import OddsScorer
from spacy_mbl.learners.forest.odds import OddsForest
from spacy_mbl.learners.forest.odds_fitting import Candidates, fit_odds

ORDERS, SMOOTHING, SIZE = [[0, 1, 2], [0, 2], [3, 1], [4]], 3.0, 4


def candidates(n_choices=300):
    """Features 0 and 1 tell the right candidate, and the others are noise."""
    rng, n = np.random.default_rng(0), n_choices * SIZE
    values = rng.integers(2, [6, 6, 40, 100_000, 5], (n, 5)).astype(np.int32)
    merit = (values[:, 0] == values[:, 1]) * 3 + rng.normal(size=n)
    labels = np.eye(SIZE, dtype=np.int32)[merit.reshape(-1, SIZE).argmax(axis=1)].ravel()
    labels[:SIZE] = -1
    groups = np.repeat(np.arange(n_choices, dtype=np.int32) % 2, SIZE)
    earlier, folds = rng.uniform(0.2, 0.3, n).astype(np.float32), starts_of([n // 3] * 3)
    starts = starts_of([SIZE] * n_choices)
    return values, Candidates(values.__getitem__, labels, groups, earlier, starts, folds)


def fitted(some, price=0):
    forest = OddsForest(ORDERS, smoothing=SMOOTHING, n_groups=2, price=price)
    return forest, fit_odds(forest, some)


def plain_score(case, values, labels, weights, earlier):
    terms = [log(earlier), 0]
    for order in ORDERS:
        here = labels >= 0
        q = ((labels == 1).sum() + 1) / (here.sum() + 1)
        for depth, feature in enumerate(order):
            here = here & (values[:, feature] == case[feature])
            n, k, a = here.sum(), labels[here].sum(), SMOOTHING / sqrt(min(q, 1 - q) + 0.01)
            is_negligible = depth and not k and n * q < odds_fitting.NEGLIGIBLE
            p = q if is_negligible else (k + a * q) / (n + a)
            terms.append(log(p / (1 - p)) - log(q / (1 - q)))
            q = p
    return np.dot(terms, weights)


def test_held_out_scores_follow_the_equations_without_the_own_fold():
    values, some = candidates()
    forest, scores = fitted(some)
    for i in range(0, len(values), 37):
        others = some.labels.copy()
        others.reshape(3, -1)[i * 3 // len(values)] = -1
        weights = forest.weights[some.groups[i]]
        wanted = plain_score(values[i], values, others, weights, some.earlier[i])
        assert scores[i] == pytest.approx(wanted, abs=2e-3)
    best = scores.reshape(-1, SIZE).argmax(axis=1)
    assert some.labels.reshape(-1, SIZE)[range(len(best)), best].mean() > 0.5


def test_stored_trees_follow_the_equations_and_give_the_same_bits_however_they_are_read():
    values, some = candidates()
    forest, _ = fitted(some)
    scorers = forest.scorers()
    lazy, frozen = scorers.choose(-(10**6), 1)[0], scorers.choose(10**7, 10**6)[0]
    assert (type(lazy), type(frozen)) == (OddsScorer, FrozenScorer)
    scores = lazy.score_cases(values, some.earlier, some.groups)
    assert np.array_equal(scores, frozen.score_cases(values, some.earlier, some.groups))
    assert np.array_equal(scores[:3], frozen.score_cases(values[:3], some.earlier[:3], some.groups))
    assert np.array_equal(scores, forest.scores(values, some.earlier, some.groups))
    for i in range(0, len(values), 37):
        weights = forest.weights[some.groups[i]]
        wanted = plain_score(values[i], values, some.labels, weights, some.earlier[i])
        assert scores[i] == pytest.approx(wanted, abs=2e-3)


def test_pruning_drops_the_noise_and_threads_change_nothing():
    _, some = candidates(3000)
    forest, scores = fitted(some, price=5e-4)
    assert forest.depths == [2, 0, 0, 0]
    with using_threads(2):
        other, shared = fitted(some, price=5e-4)
    assert np.array_equal(scores, shared)
    assert other.to_state() == forest.to_state()
