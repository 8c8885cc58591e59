"""What the combiner's own voters say, where one of them need not be asked, and when it says all."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Bools, Ints, Ranking, sum_runs

END_MARKS = 2  # an encoder adds to each sentence, so a short one costs more per word
SIGNIFICANT = 2.0  # standard deviations


class Ballot(NamedTuple):
    """A voter's rankings for some words, in the combiner's numbers."""

    tags: Ranking
    bundles: Ranking | None = None

    def with_rows(self, places: Bools, other: "Ballot") -> "Ballot":
        """Return the ballot with the rows of `other` at some places."""
        tags = _with_rows(self.tags, places, other.tags)
        return Ballot(
            tags, self.bundles and other.bundles and _with_rows(self.bundles, places, other.bundles)
        )

    def take(self, places: Bools) -> "Ballot":
        rows = np.flatnonzero(places)
        return Ballot(self.tags.take(rows), self.bundles and self.bundles.take(rows))


def _with_rows(ranking: Ranking, places: Bools, rows: Ranking) -> Ranking:
    whole = ranking.copy()
    whole.labels[places], whole.probs[places] = rows.resize(whole.labels.shape[1])
    return whole


def of_bundles(ballots: Mapping[str, Ballot]) -> list[Ranking]:
    return [ranking for name in sorted(ballots) if (ranking := ballots[name].bundles)]


def in_doubt(ballot: Ballot, starts: Ints, least: float) -> Bools:
    """Return the sentences in which the root mean square of 1 minus the confidence reaches `least`.

    Squares favour a few real doubts over many slight ones, which a second voter seldom overturns.
    """
    squares = sum_runs(np.square(1 - ballot.tags.probs[:, 0]), starts)
    return np.asarray(squares >= least**2 * (np.diff(starts) + END_MARKS))


def leader(ballots: Mapping[str, Ballot], combined: Ints, gold: Ints) -> str | None:
    """Return the best voter, unless the combined tags are better by more than chance, in a sign
    test."""
    right = {name: ballot.tags.best == gold for name, ballot in ballots.items()}
    best = max(right, key=lambda name: right[name].sum())
    changes = (combined == gold).astype(np.int32) - right[best]
    return None if changes.sum() > SIGNIFICANT * np.sqrt(np.abs(changes).sum()) else best
