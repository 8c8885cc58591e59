"""Pooling the voters' probabilities, with weights fitted on held-out text."""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints, Ranking, softmax
from spacy_mbl.learners.forest.loglinear import fit_choices
from spacy_mbl.tasks.tagging.models.bundles import Part

WIDTH = 6  # candidates, of the pool and of each voter
NAMED = 3  # so many of each voter's candidates can enter the pool
FLOOR = 0.002  # keeps one voter from ruling a tag out
PENALTY = 25.0


class Pool:
    """A log-linear mix of the voters' rankings.

    Each voter has `weights` for the log of its probability, for its first choice and, where the
    classes are bundles, for the log of its probability of each of their `parts`.
    """

    def __init__(self, n_voters: int, parts: Sequence[Part] = ()) -> None:
        self.parts = parts
        self.weights = np.tile(np.array([1 / n_voters, 0, *[0] * len(parts)], np.float32), n_voters)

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
        """Return the candidates, and what each voter adds to their scores."""
        candidates, terms = self._terms(rankings)
        terms *= self.weights[:, None, None]
        return candidates, terms.reshape(len(rankings), 2 + len(self.parts), *candidates.shape).sum(
            axis=1
        )

    def _terms(self, rankings: Sequence[Ranking]) -> tuple[Ints, Floats]:
        """Return the candidates, as (words, WIDTH), and their terms, as (weights, words, WIDTH)."""
        named = np.sort(np.hstack([ranking.labels[:, :NAMED] for ranking in rankings]), axis=1)
        named[:, 1:][named[:, 1:] == named[:, :-1]] = -1  # each tag once
        total = sum((probs_of(ranking, named) for ranking in rankings), np.zeros(named.shape))
        candidates = Ranking.of(named, total, WIDTH).labels
        terms = np.empty((len(self.weights), *candidates.shape), np.float32)
        for ranking, own in zip(rankings, np.split(terms, len(rankings)), strict=True):
            own[0] = np.log1p(probs_of(ranking, candidates) / FLOOR)
            own[1] = candidates == ranking.labels[:, :1]
            for term, part in zip(own[2:], self.parts, strict=True):
                of_part = Ranking(part.of_bundle[ranking.labels], ranking.probs)
                term[:] = np.log1p(probs_of(of_part, part.of_bundle[candidates]) / FLOOR)
        return candidates, terms


def probs_of(ranking: Ranking, labels: Ints) -> Floats:
    probs = np.zeros(labels.shape, np.float32)
    for its, prob in zip(ranking.labels.T, ranking.probs.T, strict=True):
        probs += (labels == its[:, None]) * prob[:, None]
    return probs
