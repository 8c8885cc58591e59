"""The IGTree forest: several trees over the same cases, combined with fitted weights.

A forest re-ranks candidates, so forests stack: each takes the ranking of the one before. The
first one proposes the candidates itself. docs/architecture.md has the equations.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np

from spacy_mbl.io.state import State, Stored, require
from spacy_mbl.learners.arrays import Floats, Indices, Ints, Ranking
from spacy_mbl.learners.count_trees import pack_tree, unpack_tree
from spacy_mbl.learners.kernels.forest import Scorer
from spacy_mbl.learners.kernels.frozen import FrozenScorer
from spacy_mbl.learners.kernels.tree import CountTree
from spacy_mbl.learners.loglinear import fit_weights

MAX_CASES = 2**24  # single-precision counts are exact up to here, and folds must subtract exactly
PROPOSERS = 3  # the trees, from the first, that propose candidates
FIT_CANDIDATES = 150_000  # per group; more does not improve a hundred weights
FREEZE_AFTER = 1000  # items; one sentence, or trying out a correction, does not repay freezing
SORT_FROM = 2000  # cases
LOADING_THREADS = 2
PENALTY = 25.0  # the precision of the Gaussian prior on the weights
PRIOR = 1.0  # the weight that the trees share before fitting


@dataclass(frozen=True)
class Cases:
    """Training cases. Those with label -1 are ranked, but nothing is learned from them."""

    values: Ints  # (cases, features)
    labels: Ints  # (cases,)
    counts: Floats  # (cases,): how often each occurs
    groups: Ints  # (cases,): whose weights score each

    @classmethod
    def of(cls, values: Ints, labels: Ints) -> "Cases":
        """Cases that occur once, in group 0."""
        return cls(values, labels, np.ones(len(labels), np.float32), np.zeros_like(labels))


class Forest(Stored):
    """Trees, given as orders of a case's features, and a set of weights per group of cases.

    It scores the cases whose runner-up reaches `min_runner_up`, and their candidates that reach
    `cutoff`. `weights` is (groups, terms). The terms are the log of the earlier probability, the
    log of the prior, and what each level of each tree adds. Classes are under `n_classes()`.
    """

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
    ) -> None:
        self.trees = [CountTree(order) for order in orders]
        self.n_classes = n_classes
        self.smoothing = smoothing
        self.cutoff = cutoff
        self.penalty = penalty
        self.min_runner_up = max(min_runner_up, cutoff)
        self._scorer = Scorer(self.trees, smoothing)
        self._lead = _leading_features(orders)
        self._thaw()
        # Where a tiny corpus says little about the weights, they stay near these.
        self.weights = np.full((n_groups, self._scorer.n_terms), PRIOR / len(orders), np.float32)
        self.weights[:, :2] = 1, 0

    def count_as(self, classes: Ints) -> None:
        """Let the trees count a coarser class in place of each label, and score labels by that."""
        self._scorer.classes = self._frozen.classes = classes

    def _thaw(self) -> None:
        """Drop the frozen copy of the trees, because their counts change."""
        self._frozen = FrozenScorer(self.trees, self.smoothing)
        self._frozen.classes = self._scorer.classes
        self._n_ranked = 0

    def add(self, cases: Cases, part: slice = slice(None), *, sign: int = 1) -> None:
        """Count some cases in or, with a sign of -1, out again."""
        self._thaw()
        labelled = cases.labels[part] >= 0
        values, labels = cases.values[part][labelled], cases.labels[part][labelled]
        counts = cases.counts[part][labelled] * np.float32(sign)
        if (classes := self._scorer.classes) is not None:
            labels = np.take(classes, labels)
        for tree in self.trees:
            tree.add(values, labels, counts)

    def propose(self, values: Ints, width: int) -> Ranking:
        return Ranking(*self._scorer.propose(values, PROPOSERS, self.n_classes(), width))

    def undecided(self, ranking: Ranking) -> Indices:
        """The rows whose runner-up is likely enough. Only these need cases."""
        return (ranking.probs[:, 1] >= np.float32(self.min_runner_up)).nonzero()[0]

    def rescore(self, values: Ints, ranking: Ranking, positions: Indices, groups: Ints) -> None:
        """Re-rank the given rows in place. `values` has a case for each, and `groups` its group."""
        self._n_ranked += len(ranking.labels)
        if self._n_ranked > FREEZE_AFTER:
            self._frozen.freeze(self.n_classes())
        if self._lead and len(positions) > SORT_FROM:
            # Cases that start down most trees alike find their nodes in the processor's cache.
            first, second = (values[:, feature].astype(np.uint16) for feature in self._lead)
            order = np.argsort(first << 8 | second & 255, kind="stable")
            values, positions, groups = values.take(order, axis=0), positions[order], groups[order]
        self._frozen.rescore(values, *ranking, positions, self.cutoff, self.weights, groups)

    def terms(self, values: Ints, ranking: Ranking, positions: Indices) -> tuple[Floats, Indices]:
        """What `rescore` weighs, as (terms, candidates); and each case's number of candidates."""
        return self._scorer.terms(values, *ranking, positions, self.cutoff)

    def fit(self, cases: Cases, folds: Sequence[slice], earlier: Ranking | int) -> Ranking:
        """Store the cases, fit the weights, and return each case's held-out ranking.

        `earlier` is the held-out ranking of the stage before or, for the first stage, the number
        of candidates to propose. No tree is built twice: a fold's counts are taken out, its cases
        are ranked, and the counts go back in.
        """
        if cases.counts.sum(dtype=np.float64) > MAX_CASES:
            raise ValueError(f"A forest learns from at most {MAX_CASES:,} cases.")
        self.add(cases)
        if isinstance(earlier, int):
            shape = (len(cases.labels), earlier)
            ranking = Ranking(np.empty(shape, np.int32), np.empty(shape, np.float32))
            for fold in self._held_out(cases, folds):
                proposal = self.propose(cases.values[fold], earlier)
                ranking.labels[fold], ranking.probs[fold] = proposal
        else:
            ranking = earlier.copy()
        undecided = self.undecided(ranking)
        members = [undecided[cases.groups[undecided] == g] for g in range(len(self.weights))]
        self._fit_weights(cases, folds, ranking, members)
        for fold in self._held_out(cases, folds):
            here = _within(undecided, fold)
            values, groups = cases.values[here], cases.groups[here]
            self._scorer.rescore(values, *ranking, here, self.cutoff, self.weights, groups)
        return ranking

    def _held_out(self, cases: Cases, folds: Sequence[slice]) -> Iterator[slice]:
        for fold in folds:
            self.add(cases, fold, sign=-1)
            yield fold
            self.add(cases, fold)

    def _fit_weights(
        self, cases: Cases, folds: Sequence[slice], ranking: Ranking, members: list[Indices]
    ) -> None:
        candidates = ranking.probs >= np.float32(self.cutoff)
        is_gold = candidates & (ranking.labels == cases.labels[:, None])
        samples = []
        for positions in members:
            positions = positions[is_gold[positions].any(axis=1)]
            stride = 1 + int(candidates[positions].sum()) // FIT_CANDIDATES
            samples.append(np.ascontiguousarray(positions[::stride]))
        found: list[list[tuple[Floats, Indices]]] = [[] for _ in samples]
        for fold in self._held_out(cases, folds):
            for sample, parts in zip(samples, found, strict=True):
                positions = _within(sample, fold)
                parts.append(self.terms(cases.values[positions], ranking, positions))
        for group, sample in enumerate(samples):
            terms, sizes = (np.concatenate(a, axis=-1) for a in zip(*found[group], strict=True))
            found[group].clear()
            self.weights[group] = fit_weights(
                terms,
                sizes,
                is_gold[sample].argmax(axis=1),
                cases.counts[sample],
                prior=self.weights[group],
                penalty=self.penalty,
            )

    def to_state(self) -> State:
        return {**super().to_state(), "trees": list(map(pack_tree, self.trees))}

    def parts(self) -> Mapping[str, Any]:
        return {"weights": self.weights}

    def restore(self, state: State) -> None:
        super().restore(state)
        require(len(state["trees"]) == len(self.trees), "a tree is missing")
        with ThreadPoolExecutor(LOADING_THREADS) as pool:
            list(pool.map(unpack_tree, state["trees"], self.trees, repeat(self.n_classes())))


def _leading_features(orders: Sequence[Sequence[int]]) -> Sequence[int]:
    """The feature that most of many trees start with, if any, and the commonest next one."""
    ((first, n_trees),) = Counter(order[0] for order in orders).most_common(1)
    seconds = Counter(order[1] for order in orders if order[0] == first and len(order) > 1)
    is_led = seconds and 2 * n_trees > len(orders) > PROPOSERS
    return (first, seconds.most_common(1)[0][0]) if is_led else ()


def _within(positions: Indices, fold: slice) -> Indices:
    start, end = np.searchsorted(positions, [fold.start, fold.stop])
    return positions[start:end]
