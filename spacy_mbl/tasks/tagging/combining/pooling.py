"""Pooling the voters' probabilities, with weights fitted on held-out text."""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.learners.arrays import Floats, Ints, Ranking, softmax
from spacy_mbl.learners.loglinear import fit_choices

WIDTH = 6  # candidates, of the pool and of each voter
NAMED = 3  # of each voter's candidates can enter the pool
FLOOR = 0.002  # keeps one voter from ruling a tag out
PENALTY = 25.0


class Pool:
    """A log-linear mix of the voters' rankings.

    Each voter has two `weights`: for the log of its probability, and for its first choice.
    """

    def __init__(self, n_voters: int) -> None:
        self.weights = np.tile(np.array([1 / n_voters, 0], np.float32), n_voters)

    def fit(self, rankings: Sequence[Ranking], labels: Ints) -> None:
        candidates, terms = self._terms(rankings)
        listed = candidates >= 0
        right = (candidates == labels[:, None])[listed]
        self.weights[:] = fit_choices(
            terms[:, listed], listed.sum(axis=1), right, prior=self.weights, penalty=PENALTY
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
        """The candidates, as (words, WIDTH), and their terms, as (weights, words, WIDTH)."""
        named = np.sort(np.hstack([ranking.labels[:, :NAMED] for ranking in rankings]), axis=1)
        named[:, 1:][named[:, 1:] == named[:, :-1]] = -1  # each tag once
        total = sum((_probs(ranking, named) for ranking in rankings), np.zeros(named.shape))
        candidates = Ranking.of(named, total, WIDTH).labels
        terms = np.empty((2 * len(rankings), *candidates.shape), np.float32)
        for voter, ranking in enumerate(rankings):
            terms[2 * voter] = np.log1p(_probs(ranking, candidates) / FLOOR)
            terms[2 * voter + 1] = candidates == ranking.labels[:, :1]
        return candidates, terms


def _probs(ranking: Ranking, labels: Ints) -> Floats:
    probs = np.zeros(labels.shape, np.float32)
    for its, prob in zip(ranking.labels.T, ranking.probs.T, strict=True):
        probs += (labels == its[:, None]) * prob[:, None]
    return probs
