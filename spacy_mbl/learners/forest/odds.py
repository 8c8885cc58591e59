"""A forest for choices whose candidates have features of their own, such as a word's heads.

Each candidate is a case, and the trees count whether it was the right one. A level's term is what
it adds to the log odds of that. The candidates of one choice share a softmax.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.learners.forest.forest import Forest
from spacy_mbl.learners.forest.kernels.odds_scorer import OddsScorer


class OddsForest(Forest):
    """Scores candidates by trees of two classes: 1 for a right candidate, and 0 for a wrong one."""

    OF_ODDS = True

    def __init__(
        self, orders: Sequence[Sequence[int]], *, smoothing: float, n_groups: int, price: float
    ) -> None:
        super().__init__(
            orders, lambda: 2, smoothing=smoothing, cutoff=0, n_groups=n_groups, price=price
        )

    def level_terms(self, values: Ints, earlier: Floats) -> Floats:
        """Return what scoring weighs, as (candidates, terms)."""
        terms = OddsScorer(self.trees, self.smoothing).level_terms(values)
        terms[:, 0] = np.log(earlier)
        return terms

    def scores(self, values: Ints, earlier: Floats, groups: Ints) -> Floats:
        """Return each candidate's score, as a plan would."""
        scorer = OddsScorer(self.trees, self.smoothing).weigh(self.summed_weights(), 1, None)
        return scorer.score_cases(values, earlier, groups)

    def fill(self, number: int, batches: Iterable[tuple[Ints, int, Ints]]) -> None:
        """Give one empty tree batches of cases, each with a class and its counts, and pack it."""
        self._thaw()
        for values, label, counts in batches:
            labels = np.full(len(values), label, np.int32)
            self._trees[number].add(values, labels, counts.astype(np.float32))
        self._trees[number].put_away()
