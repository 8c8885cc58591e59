"""A forest over windows. Stages stack: each sees the labels that the one before gave nearby."""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.core.arrays import Floats, Indices, Ints, Ranking
from spacy_mbl.core.forest import Cases, Forest
from spacy_mbl.core.sequences import RIVAL, Sequences
from spacy_mbl.core.symbols import NO_LABEL, distinct_rows

RIVAL_PROBABILITY = 0.1  # a weaker runner-up is not shown to the next stage


class Stage:
    """`earlier` is always the ranking of the stage before or, for the first, a ranking's width."""

    def __init__(self, features: Ints, forest: Forest) -> None:
        self.features = features
        self.forest = forest
        self._uses_rival = RIVAL in features[:, 0]

    def values(
        self, sequences: Sequences, earlier: Ranking | int, positions: Indices | None = None
    ) -> Ints:
        return sequences.cases(self.features, self._decided(earlier), positions)

    def fit(
        self,
        sequences: Sequences,
        labels: Ints,
        groups: Ints,
        folds: Sequence[slice],
        earlier: Ranking | int,
        counts: Floats | None = None,
    ) -> Ranking:
        """Learn from held-out `earlier` labels, and return held-out labels in turn."""
        if counts is None:
            counts = np.ones(len(labels), np.float32)
        cases = Cases(self.values(sequences, earlier), labels, counts, groups)
        return self.forest.fit(cases, folds, earlier)

    def add(
        self, sequences: Sequences, labels: Ints, groups: Ints, earlier: Ranking | int
    ) -> Ranking:
        """Store more cases under the present weights. Return their ranking from before that."""
        values = self.values(sequences, earlier)
        ranking = self.rank(sequences, groups, earlier)
        self.forest.add(Cases(values, labels, np.ones(len(labels), np.float32), groups))
        return ranking

    def start(self, sequences: Sequences, earlier: Ranking | int) -> Ranking:
        """The ranking that this stage improves on."""
        if isinstance(earlier, int):
            return self.forest.propose(self.values(sequences, earlier), earlier)
        return earlier

    def rank(self, sequences: Sequences, groups: Ints, earlier: Ranking | int) -> Ranking:
        """Re-rank, in place, the items that still have a choice."""
        decided = self._decided(earlier)
        ranking = self.start(sequences, earlier)
        undecided = self.forest.undecided(ranking)
        their_groups = groups.take(undecided)
        for group in range(len(self.forest.weights)):
            positions = undecided[their_groups == group]
            if len(positions):
                values = sequences.cases(self.features, decided, positions)
                self.forest.rescore(values, ranking, positions, group)
        return ranking

    def rank_frozen(self, sequences: Sequences, earlier: Ranking | int) -> Ranking:
        """As `rank` for a single group, but for many items between changes to the cases."""
        if isinstance(earlier, int):
            # A first stage sees few features, so many of its cases are equal.
            values = self.values(sequences, earlier)
            rows, distinct = distinct_rows(values)
            ranking = self.forest.propose(values[distinct], earlier)
            positions = self.forest.undecided(ranking)
            self.forest.rescore_frozen(values[distinct[positions]], ranking, positions)
            return ranking.take(rows)
        positions = self.forest.undecided(earlier)
        self.forest.rescore_frozen(self.values(sequences, earlier, positions), earlier, positions)
        return earlier

    def _decided(self, earlier: Ranking | int) -> Ints:
        if isinstance(earlier, int):
            return np.empty((0, 2), np.int32)
        if not self._uses_rival:
            return earlier.labels[:, 0].copy()
        decided = earlier.labels[:, :2].copy()
        decided[earlier.probs[:, 1] < RIVAL_PROBABILITY, 1] = NO_LABEL
        return decided
