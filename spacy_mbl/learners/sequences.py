"""Sequences of items, and the cases that a window cuts out of them."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Indices, Ints
from spacy_mbl.arrays.symbols import FIRST, Symbols
from spacy_mbl.learners.kernels.windows import Cutter

# These columns are not in the table. They hold what the stage before made of an item.
LABEL = -1
RUNNER_UP = -2
COARSE_LABEL = -3
NO_DECISIONS = np.empty((0, 3), np.int32)  # for a window that has none of these columns
MAX_LENGTH = 250  # for a method whose cost grows faster than a sequence's length


@dataclass(frozen=True)
class Window:
    """The features that a learner sees around the focus item, and the classes that it predicts."""

    names: Sequence[str]  # of the features, such as "tag[-1]"
    features: Ints  # (features, 2): a column and an offset
    symbols: Sequence[Symbols[str]]  # per feature, the values that its codes stand for
    labels: Symbols[str]
    say: Callable[[str, Hashable], str]  # puts a feature, by its name, and a value into words


class Origin(NamedTuple):
    """Where a training item comes from: some words of the corpus, some of its characters that are
    not whitespace, or some letters of a lexicon's `spelling`."""

    unit: Literal["word", "character", "letter"]
    start: int
    end: int
    spelling: str = ""


def own_word(item: int) -> Origin:
    return Origin("word", item, item + 1)


@dataclass(slots=True)
class Sequences:
    """The items of many sequences, such as the words of sentences, with their columns.

    Items of one type can share a row of the table. A forest keeps a set of weights per group.
    """

    table: Ints  # (types, columns)
    rows: Ints  # (items,): each item's row of the table
    starts: Ints  # (sequences + 1,)
    groups: Ints | None = None  # (types,); by default all are in group 0
    origin: Callable[[int], Origin] | None = None  # of an item; by default, its `own_word`

    @classmethod
    def of(cls, table: Ints, starts: Ints | None = None, groups: Ints | None = None) -> "Sequences":
        """Return sequences of items that each have their own row. By default they are one
        sequence."""
        table, rows = np.ascontiguousarray(table), np.arange(len(table), dtype=np.int32)
        return cls(
            table, rows, np.array([0, len(table)], np.int32) if starts is None else starts, groups
        )

    def __len__(self) -> int:
        return len(self.rows)

    def groups_at(self, positions: Indices | slice = slice(None)) -> Ints:
        rows = self.rows[positions]
        return np.zeros_like(rows) if self.groups is None else self.groups.take(rows)

    def cases(
        self, features: Ints, decisions: Ints = NO_DECISIONS, positions: Indices | None = None
    ) -> Ints:
        """Cut a case at each of the ascending `positions`, by default everywhere.

        `decisions` has a row per item with the columns that are not in the table.
        """
        if positions is None:
            positions = np.arange(len(self), dtype=np.intp)
        return Cutter(features).cut(self, decisions, positions)


def windows_of_labels(labels: Ints, starts: Ints, offsets: Sequence[int]) -> Ints:
    """Return the labels around each item, as feature values."""
    features = np.array([(0, offset) for offset in offsets], np.int32)
    return Sequences.of(labels[:, None] + np.int32(FIRST), starts).cases(features)


def cut_long(starts: Ints) -> Ints:
    """Cut sequences into pieces of at most MAX_LENGTH."""
    if starts[-1] <= MAX_LENGTH:
        return starts
    long = np.flatnonzero(np.diff(starts) > MAX_LENGTH)
    cuts = [np.arange(starts[i], starts[i + 1], MAX_LENGTH, dtype=np.int32) for i in long]
    return np.unique(np.concatenate([starts, *cuts])) if cuts else starts
