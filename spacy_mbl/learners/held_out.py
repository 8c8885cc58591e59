"""How well a learner did on held-out folds of its training data."""

from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Ints


class HeldOutScore(NamedTuple):
    """A score between 0 and 1 on so many cases. `baseline` is what needs no learning, such as
    always giving the commonest label."""

    measure: str
    score: float
    n_cases: int
    baseline: float = 0.0
    enough: int = 1000  # cases, with fewer of which a poor score is no surprise
    cause: str | None = None  # the likely one of a poor score, if this measure has its own
    floor: float = 0.5  # under which the score has collapsed


def accuracy(measure: str, labels: Ints, predicted: Ints) -> HeldOutScore:
    """Return the share of the labels that are predicted. The label -1 is passed over."""
    gold, found = labels[labels >= 0], predicted[labels >= 0]
    if not len(gold):
        return HeldOutScore(measure, 0.0, 0)
    commonest = int(np.bincount(gold).max())
    return HeldOutScore(measure, float(np.mean(gold == found)), len(gold), commonest / len(gold))


def f_score(measure: str, n_right: int, n_found: int, n_gold: int) -> HeldOutScore:
    return HeldOutScore(measure, 2 * n_right / max(n_found + n_gold, 1), n_gold)
