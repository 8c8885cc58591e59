"""What the cascade chunks: words, and the constituents that are already made of them.

Both are nodes of a `Chart`. As they stand in a row in one round, they are that round's items.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Doubles, Ints
from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.decoding.schemes import Chunks
from spacy_mbl.io.state import State, Stored, pack, unpack
from spacy_mbl.tasks.brackets.trees import Constituents

# The rows of `Chart.fields`. The first three are words, and the next three categories.
FIRST_WORD, LAST_WORD, HEAD_WORD, CATEGORY, LEFT, RIGHT, HEIGHT, TYPE, _, N_CHILDREN = range(10)
SURE = 0.7  # children that tell their parent's label this well are equally good heads
SAME = 0.5  # how good a head a child with its parent's label is


class Round(NamedTuple):
    """The items of some sentences, and the constituents that one round makes of them."""

    items: Ints  # nodes
    chunks: Chunks

    @classmethod
    def between(cls, before: Ints, after: Ints, fields: Ints) -> "Round":
        """Return the round that leads from some items to the next round's."""
        made = after[~np.isin(after, before)]
        firsts, lasts = (
            np.searchsorted(fields[edge, before], fields[edge, made])
            for edge in (FIRST_WORD, LAST_WORD)
        )
        return cls(before, Chunks.of_spans(len(before), firsts, lasts, fields[TYPE, made]))


def constituents_of(nodes: Ints, fields: Ints) -> Constituents:
    firsts, lasts = (fields[edge, nodes].astype(np.intp) for edge in (FIRST_WORD, LAST_WORD))
    return Constituents(firsts, lasts, fields[TYPE, nodes])


class Heads(Stored):
    """Head rules that need no linguist: the head is the child that best tells its parent's label.

    Of equally good children it is the last, except among those that have their parent's label.
    """

    def __init__(self) -> None:
        self.scores: Doubles = np.zeros((FIRST, FIRST))  # by parent and child

    def fit(self, parents: Ints, children: Ints, can_head: Sequence[bool]) -> None:
        """Learn from pairs of categories. `can_head` is false for such as a comma."""
        counts = np.zeros((FIRST + len(can_head),) * 2)
        np.add.at(counts, (parents, children), 1)
        self.scores = np.minimum(counts / (counts.sum(axis=0) + 1), SURE).round(1)
        np.fill_diagonal(self.scores, SAME)
        self.scores[:, FIRST:][:, np.logical_not(can_head)] = -1

    def to_state(self) -> State:
        return pack(self.scores)

    def restore(self, state: State) -> None:
        size = max(state["shape"][0], FIRST)
        self.scores = unpack(state, [size, size]).astype(np.float64).clip(-1, 1)
