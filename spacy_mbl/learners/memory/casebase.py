"""The case base: every training case, in order of arrival."""

from dataclasses import dataclass

import numpy as np

from spacy_mbl.arrays.flat import Bools, Doubles, Indices, Ints
from spacy_mbl.arrays.symbols import distinct_rows
from spacy_mbl.io.state import State, pack, require, unpack, unpack_ints
from spacy_mbl.learners.memory.weights import Contingency
from spacy_mbl.learners.trees.kernels.count_tree import CountTree


@dataclass(frozen=True)
class CaseBase:
    """Training cases as numbers. Equal cases are not merged, unless `merged` is called."""

    values: Ints  # (cases, features)
    labels: Ints  # (cases,)
    weights: Doubles  # (cases,), positive; a case of weight 2 counts as two cases

    @classmethod
    def of(cls, values: Ints, labels: Ints) -> "CaseBase":
        """Return cases of weight 1."""
        return cls(values, labels, np.ones(len(labels)))

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, rows: Bools | Indices) -> "CaseBase":
        return CaseBase(self.values[rows], self.labels[rows], self.weights[rows])

    def __add__(self, other: "CaseBase") -> "CaseBase":
        return CaseBase(
            np.concatenate([self.values, other.values]),
            np.concatenate([self.labels, other.labels]),
            np.concatenate([self.weights, other.weights]),
        )

    def merged(self) -> "CaseBase":
        """Return equal cases as one, with their weights added up."""
        numbers, firsts = distinct_rows(self.values, self.labels)
        weights = np.bincount(numbers, self.weights).astype(np.float64)
        return CaseBase(self.values[firsts], self.labels[firsts], weights)

    def contingency(self, feature: int) -> Contingency:
        return Contingency.of(self.values[:, feature], self.labels, self.weights)

    def precedence(self) -> Ints:
        """Return each class's place in a tie: the more frequent first, then the one seen
        earlier."""
        totals = np.bincount(self.labels, self.weights)
        first_seen = np.full(len(totals), len(self))
        first_seen[self.labels[::-1]] = np.arange(len(self), dtype=np.intp)[::-1]
        return np.lexsort((first_seen, -totals)).argsort().astype(np.int32)

    def count_into(self, tree: CountTree) -> CountTree:
        tree.add(self.values, self.labels, self.weights.astype(np.float32))
        return tree

    def to_state(self) -> State:
        return {name: pack(getattr(self, name)) for name in ("values", "labels", "weights")}

    @classmethod
    def from_state(cls, state: State, n_values: Ints, n_classes: int) -> "CaseBase":
        """Read cases whose features have the given numbers of values."""
        values = unpack_ints(state["values"], [None, len(n_values)])
        require(len(values) and (values < n_values).all(), "a value is out of range")
        weights = unpack(state["weights"], [len(values)]).astype(np.float64)
        require(((weights > 1e-30) & (weights < 1e30)).all(), "a case's weight is out of range")
        return cls(values, unpack_ints(state["labels"], [len(values)], n_classes), weights)
