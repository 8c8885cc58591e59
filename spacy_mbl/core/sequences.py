"""Sequences of items, and the cases that a window cuts out of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_mbl.core.arrays import Indices, Ints, Ranking, starts_of
from spacy_mbl.core.kernels import windows
from spacy_mbl.core.kernels.beam import Beam
from spacy_mbl.core.kernels.classifier import Classifier

# A feature is a (column, offset) pair. These columns hold decisions and are not in the table.
LABEL = -1
RIVAL = -2
MAX_LENGTH = 250  # for a method whose cost grows faster than a sequence's length


@dataclass(frozen=True)
class Sequences:
    """Items of many sequences, end to end. Items of one type can share a row of the table."""

    table: Ints  # a row of feature values per type
    rows: Ints  # each item's row
    starts: Ints  # each sequence's first item, then the number of items

    @classmethod
    def of(cls, table: Ints) -> "Sequences":
        """One sequence, in which each item has its own row."""
        return cls(table, np.arange(len(table), dtype=np.int32), starts_of([len(table)]))

    def __len__(self) -> int:
        return len(self.rows)

    def cases(self, features: Ints, decided: Ints, positions: Indices | None = None) -> Ints:
        """Cut a case at each of the ascending `positions`, by default everywhere.

        `decided` has each item's label and, if a feature asks for it, that label's rival.
        """
        if positions is None:
            positions = np.arange(len(self))
        if decided.ndim == 1:
            decided = decided[:, None]
        decided = np.ascontiguousarray(decided)
        return windows.cut(self.table, self.rows, self.starts, features, decided, positions)

    def decode(
        self,
        learners: Sequence[tuple[Classifier, Ints]],
        choices: Ints,
        *,
        backward: bool,
        beam: int,
        width: int,
    ) -> tuple[Ints, Ranking]:
        """Label the items in turn, each by its choice of classifier and features.

        LABEL features must point to items that are decided earlier. Returns the labels, and the
        ranking that each item's classifier gave in their context.
        """
        classifiers, features = zip(*learners, strict=True)
        search = Beam(self.table, self.rows, self.starts, choices, classifiers, features, backward)
        best, labels, probs = search.decode(beam, width)
        return best, Ranking(labels, probs)


def windows_of_labels(labels: Ints, starts: Ints, offsets: Sequence[int]) -> Ints:
    """The labels around each item, as feature values."""
    features = np.array([(LABEL, offset) for offset in offsets], np.int32)
    sequences = Sequences(np.empty((1, 0), np.int32), np.zeros_like(labels), starts)
    return sequences.cases(features, labels)


def cut_long(starts: Ints) -> Ints:
    """Cut sequences into pieces of at most MAX_LENGTH."""
    long = np.flatnonzero(np.diff(starts) > MAX_LENGTH)
    cuts = [np.arange(starts[i], starts[i + 1], MAX_LENGTH, dtype=np.int32) for i in long]
    return np.unique(np.concatenate([starts, *cuts])) if cuts else starts
