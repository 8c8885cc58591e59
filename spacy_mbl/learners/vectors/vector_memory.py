"""Nearest neighbours among vectors. The search is exact, by BLAS over a small projection."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController, threadpool_limits

from spacy_mbl.arrays.flat import Floats, Indices, Ints, Ranking
from spacy_mbl.io.state import State, Stored, pack, require, unpack, unpack_ints
from spacy_mbl.learners.folds import held_out_parts
from spacy_mbl.learners.vectors.kernels.nearest import keep_nearest
from spacy_mbl.learners.vectors.projection import UNIT, Moments, Projection

# The vectors of some items. All of them at once, in full precision, might not fit in memory.
Vectors: TypeAlias = Callable[[Indices], Floats]

ROWS = 4096  # vectors that are made at a time
WORTH_THREADS = 2e8  # pairs of a query and a case
QUERIES, CASES = 256, 1024  # a block of similarities, which stays in the processor's cache


class Neighbours(NamedTuple):
    """Each query's nearest cases, the nearest first. Where there are too few, a case is -1."""

    cosines: Floats  # (queries, k)
    cases: Ints  # (queries, k)


class VectorMemory(Stored):
    """Cases with a key, a weight, and a label of each of several kinds, or -1.

    The `k` nearest vote, each with its weight times exp(`sharpness` * cosine).
    """

    def __init__(self, n_kinds: int, *, k: int, sharpness: float, dimensions: int) -> None:
        self.k, self.sharpness, self.dimensions = k, sharpness, dimensions
        self.projection = Projection()
        self.keys = np.zeros((0, 0), np.int16)
        self.labels = np.zeros((0, n_kinds), np.int32)
        self.weights = np.zeros(0, np.float32)

    def fit(
        self,
        vectors: Vectors,
        labels: Ints,
        weights: Floats,
        folds: Sequence[slice],
        groups: Ints | None = None,
    ) -> Neighbours:
        """Store the items with a weight above 0. The projection parts their labels of the first
        kind, and above all the `groups` of those.

        Return each item's neighbours with its fold left out, of the cases and of the projection.
        """
        stored, classes = np.flatnonzero(weights > 0), np.where(weights > 0, labels[:, 0], -1)
        parts = list(held_out_parts(classes, folds))
        by_fold = [_moments(vectors, classes, fold) for fold in folds]
        whole = reduce(Moments.plus, filter(None, by_fold))
        rests = (
            whole.plus(own, -1) if own and not others[fold].any() else whole
            for own, (fold, others) in zip(by_fold, parts, strict=True)
        )
        # One thread, because the order of a parallel sum would show in the model's bytes.
        with threadpool_limits(1, "blas"):
            projections = [Projection().fit(rest, self.dimensions, groups) for rest in rests]
            projections.append(self.projection.fit(whole, self.dimensions, groups))
        del by_fold
        *fold_keys, keys = _project(vectors, np.arange(len(classes), dtype=np.intp), projections)
        self.keys, self.labels, self.weights = keys[stored], labels[stored], weights[stored]
        found = []
        for keys, (fold, others) in zip(fold_keys, parts, strict=True):
            cases = np.flatnonzero(others[stored]).astype(np.int32)
            cosines, places = _search(keys[stored[cases]], keys[fold], self.k)
            found.append((cosines, np.append(cases, np.int32(-1))[places]))
        return Neighbours(*map(np.concatenate, zip(*found, strict=True)))

    def add(self, vectors: Vectors, items: Indices, labels: Ints, weight: float) -> None:
        """Store more cases. The projection stays as it is."""
        (keys,) = _project(vectors, items, [self.projection])
        self.keys, self.labels = np.vstack([self.keys, keys]), np.vstack([self.labels, labels])
        self.weights = np.append(self.weights, np.full(len(items), weight, np.float32))

    def search(self, vectors: Vectors, n_items: int) -> Neighbours:
        (keys,) = _project(vectors, np.arange(n_items, dtype=np.intp), [self.projection])
        return _search(self.keys, keys, self.k)

    def shares(self, found: Neighbours, kind: int) -> tuple[Ints, Floats]:
        """Return each neighbour's label of one kind, and its share of the vote."""
        labels = np.where(found.cases >= 0, self.labels[found.cases, kind], np.int32(-1))
        nearness = np.exp(self.sharpness * (found.cosines - found.cosines[:, :1]).clip(-2))
        votes = (nearness.clip(1e-12) * self.weights[found.cases] * (labels >= 0)).astype(
            np.float32
        )
        return labels, votes / votes.sum(axis=1, keepdims=True).clip(1e-30)

    def vote(self, found: Neighbours, kind: int, width: int) -> Ranking:
        labels, shares = self.shares(found, kind)
        order = np.argsort(labels, axis=1, kind="stable")
        labels, shares = np.take_along_axis(labels, order, 1), np.take_along_axis(shares, order, 1)
        for i in range(1, labels.shape[1]):  # the last neighbour with a label gathers its shares
            moved = shares[:, i - 1] * (labels[:, i] == labels[:, i - 1])
            shares[:, i] += moved
            shares[:, i - 1] -= moved
        return Ranking.of(labels, shares, width).resize(width)

    def to_state(self) -> State:
        arrays: dict[str, NDArray[Any]] = {
            "keys": self.keys,
            "labels": self.labels,
            "weights": self.weights,
        }
        return {"projection": self.projection.to_state()} | {n: pack(a) for n, a in arrays.items()}

    def restore(self, state: State) -> None:
        self.projection.restore(state["projection"])
        keys = unpack_ints(state["keys"], [None, self.projection.width], UNIT + 1, -UNIT)
        self.keys = keys.astype(np.int16)
        self.labels = unpack_ints(state["labels"], [len(keys), self.labels.shape[1]], least=-1)
        self.weights = unpack(state["weights"], [len(keys)]).astype(np.float32)
        sound = (self.weights > 1e-9) & (self.weights < 1e9) & (self.labels[:, 0] >= 0)
        require(len(keys) and sound.all(), "a case of a memory of vectors is broken")

    def check_labels(self, counts: Sequence[int]) -> None:
        require((self.labels < np.array(counts, np.int32)).all(), "a label is out of range")


def _blocks(items: Indices) -> Iterator[Indices]:
    return (items[start : start + ROWS] for start in range(0, len(items), ROWS))


def _moments(vectors: Vectors, classes: Ints, fold: slice) -> Moments | None:
    """Return the moments of a fold's labelled items, if it has any."""
    items, n_classes = fold.start + np.flatnonzero(classes[fold] >= 0), int(classes.max()) + 1
    parts = (Moments.of(vectors(some), classes[some], n_classes) for some in _blocks(items))
    return reduce(Moments.plus, parts) if len(items) else None


def _project(
    vectors: Vectors, items: Indices, projections: Sequence[Projection]
) -> list[NDArray[np.int16]]:
    keys = [np.empty((len(items), projection.width), np.int16) for projection in projections]
    for number, some in enumerate(_blocks(items)):
        block = vectors(some)
        for own, projection in zip(keys, projections, strict=True):
            own[number * ROWS :][: len(some)] = projection(block)
    return keys


def _search(keys: NDArray[np.int16], queries: NDArray[np.int16], k: int) -> Neighbours:
    products = np.full((len(queries), k), -2 * UNIT**2, np.float32)
    cases, wanted = np.full((len(queries), k), -1, np.int32), queries.astype(np.float32)

    def scan(starts: range) -> None:
        for first in range(0, len(keys), CASES):
            some = np.ascontiguousarray(keys[first : first + CASES].T, np.float32)
            for here in (slice(start, start + QUERIES) for start in starts):
                keep_nearest(wanted[here] @ some, first, products[here], cases[here])

    starts = range(0, len(queries), QUERIES)
    if len(queries) * len(keys) < WORTH_THREADS:
        scan(starts)
    else:
        # As many threads as BLAS may use, but each with blocks of its own.
        blas = ThreadpoolController().select(user_api="blas")
        n_threads = max((library["num_threads"] for library in blas.info()), default=1)
        with blas.limit(limits=1), ThreadPoolExecutor(n_threads) as pool:
            list(pool.map(scan, (starts[n::n_threads] for n in range(n_threads))))
    return Neighbours(products / np.float32(UNIT**2), cases)
