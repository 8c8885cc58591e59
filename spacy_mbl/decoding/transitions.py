"""How well a class fits those before it: by interpolated n-grams or a binary decision tree."""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Bools, Doubles, Floats, Indices, Ints
from spacy_mbl.arrays.symbols import FIRST, PAD, UNSEEN, distinct_rows
from spacy_mbl.io.state import State, Stored, require
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.sequences import windows_of_labels

MAX_CLASSES = {1: 4000, 2: 4000, 3: 300}  # by order
MAX_CELLS = 2**25  # of a table; past that, the rarest contexts are left out
SMOOTHING = 4.0


class TransitionTable(NamedTuple):
    """How well each class fits those before it: `scores[contexts[a, b], c]` is
    log p(c | a, b) / p(c). The last class is the sequence's edge.
    """

    contexts: Ints  # with an axis of classes + 1 for each place before
    scores: Floats  # (contexts, classes + 1)

    def of(self, *classes: Ints) -> Floats:
        return self.scores[self.contexts[classes[:-1]], classes[-1]]


class Transitions(Stored):
    """Counts of `labels` after `order` others, from which a `TransitionTable` is made.

    They are cases whose features and class are all coded as feature values, with the edge as
    PAD.
    """

    def __init__(self, labels: Sized, order: int = 2) -> None:
        self.labels = labels
        self.order = order
        self.cases = CaseBase.of(np.empty((0, order), np.int32), np.empty(0, np.int32))

    def add(self, labels: Ints, starts: Ints) -> None:
        """Count the n-grams of some sequences. N-grams with an item whose label is -1 are passed
        over."""
        to_the_edge = windows_of_labels(labels, starts, range(1 - self.order, 2))[starts[1:] - 1]
        rows = np.concatenate(
            [windows_of_labels(labels, starts, range(-self.order, 1)), to_the_edge]
        )
        rows = rows[(rows != UNSEEN).all(axis=1)]
        cases = self.cases + CaseBase.of(rows[:, :-1], rows[:, -1])
        self.cases = cases.merged()

    def ngrams(self, *, bigrams: float, trigrams: float) -> TransitionTable:
        """Return a weighted sum of the scores of bigrams, and of trigrams that back off to them.
        The order must be 2."""
        n_classes, (seen, counts, prior) = len(self.labels), self._by_context()
        after_one = np.zeros((n_classes + 1, n_classes + 1))
        np.add.at(after_one, seen[:, 1], counts)
        short = _smooth(after_one, prior)
        contexts = np.tile(np.arange(n_classes + 1, dtype=np.int32), (n_classes + 1, 1))
        scores = [(bigrams + trigrams) * np.log(short / prior)]
        if trigrams:
            contexts[seen[:, 0], seen[:, 1]] = n_classes + 1 + np.arange(len(seen), dtype=np.intp)
            theirs = short[seen[:, 1]]
            long = _smooth(counts, theirs)
            scores.append(bigrams * np.log(theirs / prior) + trigrams * np.log(long / prior))
        return TransitionTable(contexts, np.concatenate(scores).astype(np.float32))

    def grow(self, least_gain: float) -> Ints:
        """Return TreeTagger's tree (Schmid 1994), as the rows of `_split` with each parent first,
        then its branch for yes. A split into two leaves is undone unless it gains `least_gain`
        bits."""
        n_classes, (seen, counts, _) = len(self.labels), self._by_context()
        nodes: list[tuple[int, int, float]] = []
        pending = [np.arange(len(seen), dtype=np.intp)]
        while pending:
            here = pending.pop()
            nodes.append(node := _split(seen[here], counts[here], least_gain))
            if node[0] >= 0:
                yes = seen[here, node[0]] == node[1]
                pending += [here[~yes], here[yes]]
        subtrees: list[list[tuple[int, int]]] = []
        for place, label, gain in reversed(nodes):
            below = subtrees.pop() + subtrees.pop() if place >= 0 else []
            kept = len(below) > 2 or (below and gain >= least_gain)
            code = PAD if label == n_classes else label + FIRST
            subtrees.append([(place, code), *below] if kept else [(-1, PAD)])
        return np.array(subtrees[0], np.int32)

    def tree(self, nodes: Ints) -> TransitionTable:
        """Return the scores at a tree's leaves, each smoothed towards the nodes above it."""
        n_classes, (seen, counts, prior) = len(self.labels), self._by_context()
        contexts = np.empty((n_classes + 1,) * self.order, np.int32)
        leaves: list[Doubles] = []
        pending: list[tuple[Indices, Bools, Doubles]] = [
            (
                np.arange(len(seen), dtype=np.intp),
                np.ones((self.order, n_classes + 1), np.bool_),
                prior,
            )
        ]
        for place, label in zip(nodes[:, 0], classes_of(nodes[:, 1], n_classes), strict=True):
            here, allowed, above = pending.pop()
            own = _smooth(counts[here].sum(axis=0), above)
            if place < 0:
                contexts[np.ix_(*allowed)] = len(leaves)
                leaves.append(np.maximum(own, prior * 1e-4))
                continue
            for answer in (False, True):
                narrowed = allowed.copy()
                narrowed[place] &= (np.arange(n_classes + 1) == label) == answer
                pending.append((here[(seen[here, place] == label) == answer], narrowed, own))
        require(not pending, "a tree lacks nodes")
        return TransitionTable(contexts, np.log(np.array(leaves) / prior).astype(np.float32))

    def _by_context(self) -> tuple[Ints, Doubles, Doubles]:
        """Return the contexts that were seen, the counts after each, and the prior."""
        if (n_classes := len(self.labels)) > (most := MAX_CLASSES[self.order]):
            raise ValueError(f"N-grams take at most {most:,} labels here, not {n_classes:,}.")
        cases, labels = self.cases, classes_of(self.cases.labels, n_classes)
        numbers, firsts = distinct_rows(cases.values)
        commonest_first = np.argsort(-np.bincount(numbers, cases.weights), kind="stable")
        rows = commonest_first.argsort()[numbers]
        n_rows = min(len(firsts), MAX_CELLS // (n_classes + 1))
        kept, counts = rows < n_rows, np.zeros((n_rows, n_classes + 1))
        counts[rows[kept], labels[kept]] = cases.weights[kept]
        totals = np.bincount(labels, cases.weights, n_classes + 1) + 1.0
        seen = classes_of(cases.values[firsts[commonest_first[:n_rows]]], n_classes)
        return seen, counts, totals / totals.sum()

    def to_state(self) -> State | None:
        return self.cases.to_state() if len(self.cases) else None

    def restore(self, state: State | None) -> None:
        if state is not None:
            n_values = FIRST + len(self.labels)
            self.cases = CaseBase.from_state(
                state, np.full(self.order, n_values, np.int32), n_values
            )


def classes_of(codes: Ints, edge: int) -> Ints:
    return np.where(codes < FIRST, edge, codes - FIRST).astype(np.int32)


def _smooth(counts: Doubles, below: Doubles) -> Doubles:
    """Smooth counts by Witten-Bell, along the last axis."""
    unseen = SMOOTHING * np.count_nonzero(counts, axis=-1, keepdims=True).clip(1)
    return np.asarray((counts + unseen * below) / (counts.sum(axis=-1, keepdims=True) + unseen))


def _bits(counts: Doubles) -> Doubles:
    """Return the entropy times the number of cases."""
    total = counts.sum(axis=-1)
    return np.asarray(total * np.log2(total.clip(1)) - (counts * np.log2(counts.clip(1))).sum(-1))


def _split(seen: Ints, counts: Doubles, least_gain: float) -> tuple[int, int, float]:
    """Return the best question: a place in the context, or -1 for none; a class; and the bits it
    gains."""
    total = counts.sum(axis=0)
    best = (-1, 0, 1e-6)
    # No series of splits can gain more than there is.
    if _bits(total) >= least_gain:
        for place in range(seen.shape[1])[::-1]:
            values, rows = np.unique(seen[:, place], return_inverse=True)
            order = np.argsort(rows, kind="stable")
            yes = np.add.reduceat(
                counts[order], np.searchsorted(rows[order], np.arange(len(values), dtype=np.intp))
            )
            gains = _bits(total) - _bits(yes) - _bits(total - yes)
            if gains.max() > best[2]:
                best = (place, int(values[gains.argmax()]), float(gains.max()))
    return best
