"""Choosing how a forest's trees are read in prediction.

Frozen trees are the quickest to score by, but freezing them all takes seconds and much memory. So
a forest starts on its counts, of which it unpacks only the paths that cases take. Once enough cases
have come to repay it, it freezes its trees, a few in each call. All ways give the very same bits.
"""

import sys
from collections.abc import Sequence
from threading import Lock

from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.learners.forest.kernels.counting_scorer import CountScorer, GainScorer
from spacy_mbl.learners.forest.kernels.frozen_layout import FrozenTrees
from spacy_mbl.learners.forest.kernels.frozen_scorer import FrozenScorer
from spacy_mbl.learners.forest.kernels.odds_scorer import OddsScorer
from spacy_mbl.learners.forest.kernels.scorer import Scorer
from spacy_mbl.learners.trees.levels import Levels
from spacy_mbl.learners.trees.storage import PackedTree

PROPOSERS = 3  # the trees, from the first, that propose candidates
CASES_PER_TREE = 10  # a call freezes one tree, and one more for so many of its own cases


class Scorers:
    """Gives the scorers of a forest as it is now. It `is_stale` once the forest has changed.

    `has_gains` says, for each level of each tree, whether it has a weight of its own.
    """

    def __init__(
        self,
        trees: Sequence[PackedTree],
        has_gains: Sequence[Sequence[bool]],
        weights: Floats,
        classes: Ints | None,
        *,
        n_classes: int,
        smoothing: float,
        cutoff: float,
        min_runner_up: float,
        of_odds: bool = False,
    ) -> None:
        self.of_odds = of_odds
        self.trees, self.has_gains = trees, has_gains
        self.n_classes, self.smoothing, self.min_runner_up = n_classes, smoothing, min_runner_up
        self.is_stale = False
        self._weighing = weights, cutoff, classes
        self._n_cases_left = sum(tree.cases_that_repay() for tree in trees)
        self._is_shared = False
        self._frozen: FrozenTrees | None = None
        self._n_frozen = 0
        self._lock = Lock()

    def share(self) -> None:
        """Say that several threads will score, which cannot unpack paths side by side."""
        self._is_shared = True

    def choose(self, n_since: int, n_coming: int) -> tuple[Scorer, int]:
        """Return a scorer for one thread, and the number of cases after which to ask again.

        `n_since` cases have come since the thread last asked, with the `n_coming` of this call.
        """
        with self._lock:
            self._n_cases_left -= n_since
            if self._is_shared and self.trees[0].is_packed:
                self._freeze(len(self.trees))
            elif self._n_cases_left <= 0:
                self._freeze(1 + n_coming // CASES_PER_TREE)
            if self._frozen is not None and self._n_frozen == len(self.trees):
                return FrozenScorer(self._frozen).weigh(*self._weighing), sys.maxsize
            trees = [t.paths(self.n_classes, counts_root=t is self.trees[0]) for t in self.trees]
            scorer = (
                OddsScorer(trees, self.smoothing)
                if self.of_odds
                else GainScorer(trees, self.smoothing, self.n_classes)
            )
            return scorer.weigh(*self._weighing), self._n_cases_left

    def proposer(self) -> CountScorer:
        """Return what proposes candidates, for one thread."""
        with self._lock:
            trees = self.trees[:PROPOSERS]
            if self._n_frozen == len(self.trees):
                return CountScorer([tree.counts() for tree in trees], self.smoothing, True)
            paths = [tree.paths(self.n_classes, counts_root=tree is trees[0]) for tree in trees]
            return CountScorer(paths, self.smoothing, True)

    def _freeze(self, n_trees: int) -> None:
        # It is set aside meanwhile, so that an interrupt leaves no tree half frozen.
        frozen, first, self._frozen, self._n_frozen = self._frozen, self._n_frozen, None, 0
        if frozen is None:
            n_nodes = sum(tree.n_nodes for tree in self.trees)
            frozen = FrozenTrees(self.n_classes, self.smoothing, n_nodes, self.of_odds)
        end = min(first + n_trees, len(self.trees))
        for tree, has_gains in zip(self.trees[first:end], self.has_gains[first:end], strict=True):
            frozen.add(tree.order, has_gains, Levels.unpack(tree.packed()))
        self._frozen, self._n_frozen = frozen, end
        if first < end == len(self.trees):  # only once, since other threads may be scoring later
            frozen.trim()
            for tree in self.trees:
                tree.drop_paths()
