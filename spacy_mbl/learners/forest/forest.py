"""The IGTree forest: several trees over the same cases, combined with fitted weights.

A forest re-ranks candidates, so forests stack: each takes the ranking of the one before. The
first one proposes the candidates itself. docs/architecture.md has the equations.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any, ClassVar

import numpy as np

from spacy_mbl.arrays.flat import Floats, Indices, Ints, Ranking
from spacy_mbl.arrays.threads import in_threads, shares
from spacy_mbl.io.state import State, Stored, require
from spacy_mbl.learners.forest.kernels.counting_scorer import CountScorer
from spacy_mbl.learners.forest.loglinear import Fit
from spacy_mbl.learners.forest.scorers import PROPOSERS, Scorers
from spacy_mbl.learners.trees.kernels.count_tree import CountTree
from spacy_mbl.learners.trees.storage import PackedTree

PENALTY = 25.0  # the precision of the Gaussian prior on the weights
PRIOR = 1.0  # the weight that the trees share before fitting
FIRST_LEVEL = 2  # among the terms


class Forest(Stored):
    """Trees, given as orders of a case's features, and a set of weights per group of cases.

    It scores the cases whose runner-up reaches `min_runner_up`, and their candidates that reach
    `cutoff`. `weights` is (groups, terms). The terms are the log of the earlier probability, the
    log of the prior, and what each level of each tree adds. Classes are under `n_classes()`.
    Training keeps the first `depths` levels of the orders: those that are worth their `price`.
    """

    OF_ODDS: ClassVar[bool] = False  # whether each candidate is a case of its own

    def __init__(
        self,
        orders: Sequence[Sequence[int]],
        n_classes: Callable[[], int],
        *,
        smoothing: float,
        cutoff: float,
        min_runner_up: float = 0,
        n_groups: int = 1,
        penalty: float = PENALTY,
        price: float = 0,
    ) -> None:
        self.orders = orders
        self.n_classes = n_classes
        self.smoothing = smoothing
        self.cutoff = cutoff
        self.penalty = penalty
        self.price = price
        self.min_runner_up = max(min_runner_up, cutoff)
        self.fits: Sequence[Fit] = ()  # straight after training: each group's, with whole trees
        self._classes: Ints | None = None
        self._scorers: Scorers | None = None
        self.weights = np.empty((n_groups, 0), np.float32)
        self.shorten(list(map(len, orders)))

    def shorten(self, depths: list[int]) -> None:
        """Start afresh, with so many levels of each order."""
        orders = [order[:n] for order, n in zip(self.orders, depths, strict=True) if n]
        self.depths = depths
        self._trees = list(map(PackedTree, orders))
        self.lead = _leading_features(orders)
        self._twins = _first_twins(orders)
        self._thaw()
        # Where a tiny corpus says little about the weights, they stay near these.
        self.weights = np.full(
            (len(self.weights), len(self._twins)), PRIOR / len(orders), np.float32
        )
        self.weights[:, :FIRST_LEVEL] = 1, 0

    @property
    def trees(self) -> list[CountTree]:
        """The trees with their class counts, unpacked on first use. Prediction does not need
        them."""
        return [tree.counts() for tree in self._trees]

    def count_as(self, classes: Ints) -> None:
        """Let the trees count a coarser class in place of each label, and score labels by that."""
        self._thaw()
        self._classes = classes

    def classes_of(self, labels: Ints) -> Ints:
        return labels if self._classes is None else self._classes.take(labels)

    def add(self, values: Ints, labels: Ints, counts: Floats | None = None) -> None:
        """Count cases in or, with negative counts, out again. The label -1 is passed over."""
        self._thaw()
        weights = np.ones(len(labels), np.float32) if counts is None else counts
        if not (labelled := labels >= 0).all():
            values, labels, weights = values[labelled], labels[labelled], weights[labelled]
        classes = self.classes_of(labels)
        in_threads(lambda tree: tree.add(values, classes, weights), self._trees)

    def _thaw(self) -> None:
        """Drop what was compiled for prediction, because the forest changes."""
        if self._scorers is not None:
            self._scorers.is_stale, self._scorers = True, None

    def put_away(self) -> None:
        """Free the counts, now that no more are expected."""
        self._thaw()
        in_threads(PackedTree.put_away, self._trees)

    def take_out(self) -> None:
        """Unpack the counts, since more are expected."""
        if packed := [tree for tree in self._trees if tree.is_packed]:
            self._thaw()
            in_threads(PackedTree.take_out, packed)

    def scorers(self) -> Scorers:
        """Return what a plan scores by. It holds until the forest changes."""
        if self._scorers is None or self._scorers.n_classes != self.n_classes():
            self._thaw()
            is_first = iter((self._twins == np.arange(len(self._twins)))[FIRST_LEVEL:].tolist())
            self._scorers = Scorers(
                self._trees,
                [list(islice(is_first, len(tree.order))) for tree in self._trees],
                self.summed_weights(),
                self._classes,
                n_classes=self.n_classes(),
                smoothing=self.smoothing,
                cutoff=self.cutoff,
                min_runner_up=self.min_runner_up,
                of_odds=self.OF_ODDS,
            )
        return self._scorers

    def summed_weights(self) -> Floats:
        """Return the weights that prediction uses. A level that several trees share is added once,
        with the sum of its weights."""
        sums = [np.bincount(self._twins, row, len(row)) for row in self.weights]
        return np.array(sums, np.float32)

    def propose(self, values: Ints, width: int) -> Ranking:
        trees = [tree.counts() for tree in self._trees[:PROPOSERS]]

        def propose(share: slice) -> Ranking:
            scorer = CountScorer(trees, self.smoothing)
            return Ranking(*scorer.propose(values[share], self.n_classes(), width))

        return Ranking.join(in_threads(propose, shares(len(values))))

    def undecided(self, ranking: Ranking) -> Indices:
        """Return the rows whose runner-up is likely enough. Only these need cases."""
        return (ranking.probs[:, 1] >= np.float32(self.min_runner_up)).nonzero()[0]

    def rescore_by_counts(
        self, values: Ints, ranking: Ranking, positions: Indices, groups: Ints
    ) -> None:
        """Re-rank the given rows in place, as a plan would but for rounding. This is the quicker
        while the counts keep changing. `values` has a case for each row, and `groups` its group."""

        def score(task: tuple[CountScorer, slice]) -> None:
            scorer, its = task
            scorer.rescore(values[its], ranking, positions[its], groups[its])

        in_threads(score, [(self._counting(), its) for its in shares(len(positions))])

    def terms(self, values: Ints, ranking: Ranking, positions: Indices) -> tuple[Floats, Indices]:
        """Return what scoring weighs, as (terms, candidates); and each case's number of
        candidates."""
        return self._counting().terms(values, ranking, positions)

    def _counting(self) -> CountScorer:
        scorer = CountScorer(self.trees, self.smoothing)
        return scorer.weigh(self.weights, self.cutoff, self._classes)

    def to_state(self) -> State:
        trees = in_threads(PackedTree.packed, self._trees)
        return {**super().to_state(), "depths": self.depths, "trees": trees}

    def parts(self) -> Mapping[str, Any]:
        return {"weights": self.weights}

    def restore(self, state: State) -> None:
        depths = state.get("depths", self.depths)  # format 1 has whole trees
        fits = all(0 <= n <= len(order) for order, n in zip(self.orders, depths, strict=True))
        require(fits and any(depths), "a tree has the wrong depth")
        self.shorten(depths)
        super().restore(state)
        require(len(state["trees"]) == len(self._trees), "a tree is missing")
        for tree, packed in zip(self._trees, state["trees"], strict=True):
            tree.restore(packed, self.n_classes())


def _first_twins(orders: Sequence[Sequence[int]]) -> Indices:
    """Return, for each term, the first one of a tree that tests the same features up to there."""
    firsts: dict[tuple[int, ...], int] = {}
    prefixes = [tuple(order[: depth + 1]) for order in orders for depth in range(len(order))]
    twins = [firsts.setdefault(prefix, term) for term, prefix in enumerate(prefixes, FIRST_LEVEL)]
    return np.array([*range(FIRST_LEVEL), *twins], np.intp)


def _leading_features(orders: Sequence[Sequence[int]]) -> Sequence[int]:
    """Return the feature that most of many trees start with, if any, and the commonest next one."""
    ((first, n_trees),) = Counter(order[0] for order in orders).most_common(1)
    seconds = Counter(order[1] for order in orders if order[0] == first and len(order) > 1)
    is_led = seconds and 2 * n_trees > len(orders) > PROPOSERS
    return (first, seconds.most_common(1)[0][0]) if is_led else ()
