"""The IGTree forest: several trees over the same cases, combined with fitted weights.

A forest re-ranks candidates, so forests stack: each takes the ranking of the one before. The
first one proposes the candidates itself. docs/architecture.md has the equations.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from spacy_mbl.core.arrays import Floats, Indices, Ints, Ranking
from spacy_mbl.core.kernels.forest import Scorer
from spacy_mbl.core.kernels.frozen import FrozenScorer
from spacy_mbl.core.kernels.tree import CountTree
from spacy_mbl.core.loglinear import fit_weights
from spacy_mbl.core.storage import State, pack, pack_tree, require, unpack, unpack_tree

MAX_CASES = 2**24  # single-precision counts are exact up to here, and folds must subtract exactly
PROPOSERS = 3  # the trees, from the first, that propose candidates
FIT_CANDIDATES = 150_000  # per group; more does not improve a hundred weights
LOADING_THREADS = 2
PENALTY = 25.0
PRIOR = 1.0  # the weight that the trees share before fitting


@dataclass(frozen=True)
class Cases:
    """Training cases. Those with label -1 are ranked, but nothing is learned from them."""

    values: Ints
    labels: Ints
    counts: Floats
    groups: Ints


class Forest:
    """Trees, given as orders of a case's columns, and one set of weights per group of cases.

    It scores the cases whose runner-up reaches `doubt`, and their candidates that reach `cutoff`.
    """

    def __init__(
        self,
        orders: Sequence[Sequence[int]],
        *,
        n_groups: int,
        smoothing: float,
        cutoff: float,
        doubt: float = 0,
    ) -> None:
        self.trees = [CountTree(order) for order in orders]
        self.smoothing = smoothing
        self.cutoff = cutoff
        self.doubt = max(doubt, cutoff)
        self._scorer = Scorer(self.trees, smoothing)
        self._n_classes = 1
        self._frozen: FrozenScorer | None = None
        # Where a tiny corpus says little about the weights, they stay near these.
        self.weights = np.full((n_groups, self._scorer.n_terms), PRIOR / len(orders), np.float32)
        self.weights[:, :2] = 1, 0

    def add(self, cases: Cases, part: slice = slice(None), *, sign: int = 1) -> None:
        self._frozen = None
        labelled = cases.labels[part] >= 0
        values, labels = cases.values[part][labelled], cases.labels[part][labelled]
        counts = cases.counts[part][labelled] * np.float32(sign)
        self._n_classes = max(self._n_classes, int(labels.max(initial=0)) + 1)
        for tree in self.trees:
            tree.add(values, labels, counts)

    def propose(self, values: Ints, width: int) -> Ranking:
        return Ranking(*self._scorer.propose(values, PROPOSERS, self._n_classes, width))

    def undecided(self, ranking: Ranking) -> Indices:
        """The rows whose runner-up is likely enough. Only these need cases."""
        return np.flatnonzero(ranking.probs[:, 1] >= np.float32(self.doubt))

    def rescore(self, values: Ints, ranking: Ranking, positions: Indices, group: int) -> None:
        """Re-rank the given rows in place. `values` has one case for each."""
        self._scorer.rescore(values, *ranking, positions, self.cutoff, self.weights[group])

    def rescore_frozen(self, values: Ints, ranking: Ranking, positions: Indices) -> None:
        """As `rescore` for group 0, and much quicker once the first call has built its tables."""
        if self._frozen is None:
            self._frozen = FrozenScorer(self.trees, self.smoothing, self.weights[0])
        self._frozen.rescore(values, *ranking, positions, self.cutoff, self.weights[0])

    def terms(self, values: Ints, ranking: Ranking, positions: Indices) -> tuple[Floats, Indices]:
        """What `rescore` weighs, with a column per candidate; and the candidates per case."""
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
                ranking.labels[fold], ranking.probs[fold] = self.propose(
                    cases.values[fold], earlier
                )
        else:
            ranking = Ranking(earlier.labels.copy(), earlier.probs.copy())
        undecided = self.undecided(ranking)
        members = [undecided[cases.groups[undecided] == g] for g in range(len(self.weights))]
        self._fit_weights(cases, folds, ranking, members)
        for fold in self._held_out(cases, folds):
            for group, positions in enumerate(members):
                positions = _within(positions, fold)
                self.rescore(cases.values[positions], ranking, positions, group)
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
                penalty=PENALTY,
            )

    def to_state(self) -> State:
        return {"weights": pack(self.weights), "trees": list(map(pack_tree, self.trees))}

    def restore(self, state: State, n_classes: int) -> None:
        """Fill a forest that has the stored one's orders and no cases yet."""
        self.weights = unpack(state["weights"], self.weights.shape).astype(np.float32)
        require((abs(self.weights) < 1e6).all(), "a weight is out of range")
        self._n_classes = n_classes
        require(len(state["trees"]) == len(self.trees), "a tree is missing")
        with ThreadPoolExecutor(LOADING_THREADS) as pool:
            list(pool.map(unpack_tree, state["trees"], self.trees, repeat(n_classes)))


def _within(positions: Indices, fold: slice) -> Indices:
    start, end = np.searchsorted(positions, [fold.start, fold.stop])
    return positions[start:end]
