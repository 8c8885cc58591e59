"""The index in which nearest neighbours are searched."""

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Bools, Doubles, Ints, starts_of
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.kernels.neighbours import BLOCK
from spacy_mbl.learners.memory.options import BY_VALUE, METRICS
from spacy_mbl.learners.memory.value_metrics import Values, described
from spacy_mbl.learners.memory.weights import Contingency
from spacy_mbl.learners.trees.kernels.count_tree import CountTree


class Index:
    """A case base laid out for nearest-neighbour search.

    A pattern is a distinct row of feature values, with its features in the given order.
    `patterns` is (patterns, features) and sorted, and `pattern_of` is (cases,). An entry is
    one class of one pattern: `entries` has where each pattern's entries start, their classes
    and their counts. A search passes over the patterns that are not `present`.

    The first `tree_depth` features must match, or the last matching node's cases vote
    (TRIBL). With `backs_off`, the search is below the last matching node, wherever that is
    (TRIBL2).
    """

    def __init__(
        self,
        cases: CaseBase,
        order: Ints,
        weights: Doubles,
        metrics: Ints,
        *,
        tree_depth: int = 0,
        backs_off: bool = False,
        values: Values | None = None,
    ) -> None:
        self.order, self.weights, self.metrics = order, weights[order], metrics[order]
        self.backs_off = backs_off
        self.precedence = cases.precedence()
        self.tree = cases.count_into(CountTree(order[:tree_depth].tolist()))

        rows = cases.values[:, order]
        by_row = np.lexsort(rows.T[::-1])
        rows = rows[by_row]
        differs = np.ones(rows.shape, np.bool_)  # from the row above, in this or an earlier feature
        differs[1:] = np.logical_or.accumulate(rows[1:] != rows[:-1], axis=1)
        is_new = differs[:, -1]
        self.patterns = np.ascontiguousarray(rows[is_new])
        self.pattern_of = np.empty(len(cases), np.int32)
        self.pattern_of[by_row] = np.cumsum(is_new) - 1

        table = Contingency.of(self.pattern_of, cases.labels, cases.weights)
        entry_starts = np.searchsorted(
            table.values, np.arange(len(self.patterns) + 1, dtype=np.intp)
        )
        self.entries = (entry_starts.astype(np.int32), table.labels.astype(np.int32), table.counts)
        self.trie = _trie(self.patterns, differs[is_new])
        self.blocks = _blocks(self.patterns)
        self.present = np.ones(len(self.patterns), np.uint8)
        self.describe(cases, values)

    def describe(self, cases: CaseBase, values: Values | None) -> None:
        """Set `profiles`: where each feature's values start, where each value's entries start, and
        the entries. These are its classes with their shares, so that MVDM needs no table of all
        pairs, or else what `described` gives."""
        parts = []
        for feature, metric in zip(self.order.tolist(), self.metrics.tolist(), strict=True):
            if METRICS[metric] in BY_VALUE:
                assert values is not None
                parts.append(described(METRICS[metric], values[feature], cases.values[:, feature]))
            else:
                table = cases.contingency(feature)
                shares = table.counts / table.by_value[table.values]
                parts.append((np.bincount(table.values), table.labels.astype(np.int32), shares))
        sizes, labels, shares = map(np.concatenate, zip(*parts, strict=True))
        self.profiles = starts_of(len(part[0]) for part in parts), starts_of(sizes), labels, shares

    @property
    def nbytes(self) -> int:
        arrays = (self.patterns, self.blocks, *self.entries, *self.trie, *self.profiles)
        return sum(array.nbytes for array in arrays)


def _trie(patterns: Ints, differs: Bools) -> tuple[Ints, Ints, Ints]:
    """Return each node's value, first child and first pattern. The next node tells where they end.

    Nodes are numbered level by level from the root, and a spare one closes each level.
    """
    n_patterns = len(patterns)
    levels = [np.array([0, n_patterns], np.intp)]
    levels += [np.append(np.flatnonzero(column), n_patterns) for column in differs.T]
    firsts = starts_of(map(len, levels))
    values = [np.zeros(2, np.int32)]
    values += [np.append(patterns[level[:-1], f], 0) for f, level in enumerate(levels[1:])]
    children = [
        firsts[f + 1] + np.searchsorted(levels[f + 1], level) for f, level in enumerate(levels[:-1])
    ]
    value, child, start = (np.concatenate(a).astype(np.int32) for a in (values, children, levels))
    return value, child, start


def _blocks(patterns: Ints) -> NDArray[np.uint8]:
    """Return the values' low bytes by block of patterns, then feature. Unequal bytes prove a
    mismatch."""
    padded = np.pad(patterns.astype(np.uint8), [(0, -len(patterns) % BLOCK), (0, 0)])
    return np.ascontiguousarray(padded.reshape(-1, BLOCK, patterns.shape[1]).transpose(0, 2, 1))
