"""Training a forest of odds on held-out folds.

One set of weights is fitted on all choices, and the trees are pruned by it. Then each group's
weights may depart from that set, as far as its own choices warrant.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Floats, Indices, Ints, runs_from
from spacy_mbl.arrays.threads import in_threads, n_threads
from spacy_mbl.learners.forest.fitting import BATCH, PRUNE_FROM
from spacy_mbl.learners.forest.forest import FIRST_LEVEL
from spacy_mbl.learners.forest.kernels.held_out_odds import HeldOutLevel, unfixed
from spacy_mbl.learners.forest.loglinear import Choices, one_blas_thread
from spacy_mbl.learners.forest.odds import OddsForest
from spacy_mbl.learners.forest.pruning import Surgeon

FIT_CANDIDATES = 200_000  # more does not improve the weights
# Most nodes have only a few wrong candidates. If their parent would give them fewer right ones than
# this, they say next to nothing, and are stored as one child under a value that no case has.
NEGLIGIBLE, MERGED = 0.25, 2**24
MOST_WALKING = 12_000_000  # candidates in all threads, each of which has levels of its own
GROUP_PENALTY = 100.0  # the precision with which a group's weights keep to the shared ones


class Candidates(NamedTuple):
    """The candidates of many choices, end to end. All of one choice are in the same group."""

    values_in: Callable[[slice], Ints]  # from some of them to (those, features)
    labels: Ints  # 1 if it is right, 0 if not, and -1 if that is unknown
    groups: Ints
    earlier: Floats  # each one's probability by the stage before
    starts: Ints  # (choices + 1,)
    folds: Ints  # their edges


class _Level(NamedTuple):
    """A level of one of the trees, which is the forest's so-manyth term."""

    tree: int
    order: Sequence[int]  # the features up to here
    term: int
    is_last: bool
    held_out: HeldOutLevel


def fit_odds(forest: OddsForest, candidates: Candidates) -> Floats:
    """Store the candidates, fit the weights, prune the trees, and return held-out scores."""
    forest.weights[:, FIRST_LEVEL:] = 0
    if not len(candidates.labels):
        return np.empty(0, np.float32)
    walker = _Walker(forest, candidates)
    with one_blas_thread():
        _fit_weights(forest, *_sample(walker, candidates), len(candidates.labels))
    by_term = np.ascontiguousarray(forest.summed_weights().T)

    def score_and_store(levels: Iterator[_Level]) -> Ints:
        sums = np.zeros(len(candidates.labels), np.int32)
        for level in levels:
            if by_term[level.term].any():
                level.held_out.add_terms(by_term[level.term], candidates.groups, sums)
            if level.is_last:
                forest.fill(level.tree, walker.leaves(level))
        return sums

    sums: Ints = np.sum(in_threads(score_and_store, walker.shares()), axis=0, dtype=np.int32)
    carried = by_term[0][candidates.groups] * np.log(candidates.earlier)
    return np.asarray(carried + unfixed(sums), np.float32)


class _Walker:
    """Takes all candidates down a forest's trees. Their features are kept in narrow columns."""

    def __init__(self, forest: OddsForest, candidates: Candidates) -> None:
        def columns_of(start: int) -> list[NDArray[Any]]:
            return list(map(_narrowed, candidates.values_in(slice(start, start + BATCH)).T))

        batches = in_threads(columns_of, range(0, len(candidates.labels), BATCH))
        self.columns = [np.concatenate(parts) for parts in zip(*batches, strict=True)]
        self.highest = [int(column.max()) for column in self.columns]
        self.root = HeldOutLevel(candidates.labels, candidates.folds, forest.smoothing, NEGLIGIBLE)
        self.forest = forest

    def shares(self) -> list[Iterator[_Level]]:
        """Return, for each thread, the levels of some of the trees as they are now."""
        pairs = zip(self.forest.orders, self.forest.depths, strict=True)
        orders = [list(order[:depth]) for order, depth in pairs if depth]
        firsts = accumulate(map(len, orders), initial=FIRST_LEVEL)
        trees = sorted(zip(orders, range(len(orders)), firsts, strict=False))
        n_shares = min(n_threads(), max(2, MOST_WALKING // len(self.columns[0])))
        return [self._levels(trees[share::n_shares]) for share in range(n_shares)]

    def _levels(self, trees: Sequence[tuple[list[int], int, int]]) -> Iterator[_Level]:
        """Yield the levels of some trees, which are sorted. A level takes much memory, and is kept
        only if the next tree starts with it too."""
        kept: list[HeldOutLevel] = []
        next_orders = [*(order for order, _, _ in trees[1:]), []]
        for (order, number, first), following in zip(trees, next_orders, strict=False):
            level, reused, kept = self.root, kept, []
            for depth, feature in enumerate(order):
                if reused:
                    level = reused.pop(0)
                else:
                    level = level.below(self.columns[feature], self.highest[feature])
                if following[: depth + 1] == order[: depth + 1]:
                    kept.append(level)
                is_last = depth + 1 == len(order)
                yield _Level(number, order[: depth + 1], first + depth, is_last, level)

    def leaves(self, level: _Level) -> Iterator[tuple[Ints, int, Ints]]:
        """Yield a tree's last level in batches: a case of each node, a class, and its counts."""
        cases, n_kept, counts = level.held_out.counts()
        for label, own in enumerate(counts):
            for start in range(0, len(own), BATCH):
                some = start + np.flatnonzero(own[start : start + BATCH])
                yield self._rows_at(cases[some], level.order, n_kept[some]), label, own[some]

    def _rows_at(self, cases: Ints, features: Sequence[int], n_kept: Ints) -> Ints:
        """Return some cases as rows, with the first `n_kept` of some features, and MERGED for the
        rest of those."""
        rows = np.empty((len(cases), max(features) + 1), np.int32)
        for depth, feature in reversed(list(enumerate(features))):
            rows[:, feature] = self.columns[feature][cases]
            rows[n_kept <= depth, feature] = MERGED
        return rows


def _narrowed(column: Ints) -> NDArray[Any]:
    column = np.ascontiguousarray(column)
    highest = column.max()
    return column.astype(np.uint8 if highest < 2**8 else np.uint16 if highest < 2**16 else np.int32)


def _sample(walker: _Walker, candidates: Candidates) -> tuple[Choices, Ints, int]:
    """Return every so many of the choices that have a right candidate, with their held-out terms;
    the group of each; and that stride."""
    starts, right = candidates.starts, np.flatnonzero(candidates.labels == 1)
    usable = np.searchsorted(starts, right, side="right") - 1
    stride = 1 + int(np.diff(starts)[usable].sum()) // FIT_CANDIDATES
    right, chosen = right[::stride], usable[::stride]
    sizes: Indices = np.diff(starts)[chosen].astype(np.intp)
    positions = runs_from(starts[chosen], sizes)
    terms = np.zeros((walker.forest.weights.shape[1], len(positions)), np.float32)
    terms[0] = np.log(candidates.earlier[positions])

    def note(levels: Iterator[_Level]) -> None:
        for level in levels:
            terms[level.term] = level.held_out.gains[positions]

    in_threads(note, walker.shares())
    sample = Choices(terms, sizes, right - starts[chosen], np.ones(len(sizes), np.float32))
    return sample, candidates.groups[right], stride


def _fit_weights(
    forest: OddsForest, sample: Choices, groups: Ints, stride: int, n_cases: int
) -> None:
    forest.fits = [fit := sample.fit(forest.weights[0], forest.penalty)]
    shared = fit.weights
    if forest.price and fit.loss * stride >= PRUNE_FROM:
        surgeon = Surgeon(forest.depths, [fit], [stride], forest.penalty)
        surgeon.prune(forest.price * n_cases, 0)
        sample.keep(kept := surgeon.kept_terms())
        shared = surgeon.weights[0, kept].astype(np.float32)
        forest.shorten(surgeon.depths.tolist())

    def fit_group(group: int) -> Floats:
        return sample.select(groups == group).fit(shared, GROUP_PENALTY).weights

    forest.weights[:] = in_threads(fit_group, range(len(forest.weights)))
