"""Pooling the voters' probabilities, with weights fitted on held-out text."""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.core.arrays import Floats, Ints, Ranking, softmax
from spacy_mbl.core.loglinear import fit_weights
from spacy_mbl.core.storage import State, pack, require, unpack

WIDTH = 6  # candidates, of the pool and of each voter
NAMED = 3  # of each voter's candidates can enter the pool
FLOOR = 0.002  # keeps one voter from ruling a tag out
PENALTY = 25.0


class Pool:
    """Each voter has two weights: for the log of its probability, and for its first choice."""

    def __init__(self, n_voters: int) -> None:
        self.weights = np.tile(np.array([1 / n_voters, 0], np.float32), n_voters)

    def fit(self, rankings: Sequence[Ranking], labels: Ints) -> None:
        candidates, terms = self._terms(rankings)
        is_gold = (candidates == labels[:, None]) & (candidates >= 0)
        kept = (candidates >= 0) & is_gold.any(axis=1, keepdims=True)
        usable = kept.any(axis=1)
        self.weights = fit_weights(
            terms[:, kept],
            kept.sum(axis=1)[usable],
            is_gold.argmax(axis=1)[usable],
            np.ones(usable.sum(), np.float32),
            prior=self.weights,
            penalty=PENALTY,
        )

    def rank(self, rankings: Sequence[Ranking]) -> Ranking:
        candidates, shares = self.shares(rankings)
        return Ranking.of(candidates, softmax(shares.sum(axis=0), candidates >= 0))

    def shares(self, rankings: Sequence[Ranking]) -> tuple[Ints, Floats]:
        """The candidates, and what each voter adds to their scores."""
        candidates, terms = self._terms(rankings)
        terms *= self.weights[:, None, None]
        return candidates, terms[::2] + terms[1::2]

    @staticmethod
    def _terms(rankings: Sequence[Ranking]) -> tuple[Ints, Floats]:
        named = np.sort(np.hstack([ranking.labels[:, :NAMED] for ranking in rankings]), axis=1)
        named[:, 1:][named[:, 1:] == named[:, :-1]] = -1
        total = sum((_probs(ranking, named) for ranking in rankings), np.zeros(named.shape))
        candidates = Ranking.of(named, total, WIDTH).labels
        terms = np.empty((2 * len(rankings), *candidates.shape), np.float32)
        for voter, ranking in enumerate(rankings):
            terms[2 * voter] = np.log1p(_probs(ranking, candidates) / FLOOR)
            terms[2 * voter + 1] = candidates == ranking.labels[:, :1]
        return candidates, terms

    def to_state(self) -> State:
        return pack(self.weights)

    def restore(self, state: State) -> None:
        self.weights = unpack(state, self.weights.shape).astype(np.float32)
        require((abs(self.weights) < 1e6).all(), "a weight is out of range")


def _probs(ranking: Ranking, labels: Ints) -> Floats:
    probs = np.zeros(labels.shape, np.float32)
    for its, prob in zip(ranking.labels.T, ranking.probs.T, strict=True):
        probs += (labels == its[:, None]) * prob[:, None]
    return probs
