"""What the cascade chunks: words, and the constituents that are already made of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_mbl.io.state import State, Stored, pack, unpack
from spacy_mbl.learners.arrays import (
    Bools,
    Doubles,
    Indices,
    Ints,
    is_run_maximum,
    runs_from,
    starts_of,
)
from spacy_mbl.learners.symbols import FIRST, UNSEEN

# The rows of `Items.fields`. The first three are words, and the next three categories.
FIRST_WORD, LAST_WORD, HEAD_WORD, CATEGORY, LEFT, RIGHT, HEIGHT, N_FIELDS = range(8)
SURE = 0.7  # children that tell their parent's label this well are equally good heads
SAME = 0.5  # how good a head a child with its parent's label is


@dataclass(frozen=True)
class Items:
    """The items of several sentences, end to end."""

    fields: Ints  # (N_FIELDS, items)
    starts: Ints  # of the sentences

    @classmethod
    def of_words(cls, categories: Ints, starts: Ints) -> "Items":
        fields = np.zeros((N_FIELDS, len(categories)), np.int32)
        fields[:CATEGORY] = np.arange(len(categories), dtype=np.intp)
        fields[CATEGORY:HEIGHT] = categories
        return cls(fields, starts)

    def __len__(self) -> int:
        return len(self.fields[0])

    def take(self, sentences: Ints | Indices) -> "Items":
        lengths = np.diff(self.starts)[sentences]
        places = runs_from(self.starts[sentences], lengths)
        return Items(self.fields.take(places, axis=1), starts_of(lengths))

    def is_rootless(self) -> Bools:
        """Whether each sentence is still anything but one constituent."""
        return np.asarray((np.diff(self.starts) > 1) | (self.fields[HEIGHT, self.starts[:-1]] == 0))

    def merge(self, firsts: Indices, lasts: Indices, categories: Ints, heads: Indices) -> "Items":
        """Replace runs of items by one each, which takes the place of the run's first."""
        gone = np.zeros(len(self), np.bool_)
        gone[runs_from(firsts + 1, lasts - firsts)] = True
        old, new_places = self.fields, starts_of(~gone)
        new, made = old.take(np.flatnonzero(~gone), axis=1), new_places[firsts].astype(np.intp)
        new[LAST_WORD][made] = old[LAST_WORD][lasts]
        new[HEAD_WORD][made] = old[HEAD_WORD][heads]
        new[LEFT][made], new[RIGHT][made] = old[CATEGORY][firsts], old[CATEGORY][lasts]
        new[CATEGORY][made] = categories
        new[HEIGHT][made] = 1 + np.maximum(old[HEIGHT][firsts], old[HEIGHT][lasts])
        return Items(new, new_places[self.starts])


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

    def choose(self, children: Ints, sizes: Indices, parents: Ints) -> Indices:
        """Each parent's head, as a place in `children`, which lie end to end."""
        parents, starts = np.repeat(parents, sizes), starts_of(sizes)
        scores = self.scores[self._known(parents), self._known(children)]
        places = np.arange(len(children), dtype=np.intp)
        preference = np.where(parents == children, -places, 1 + places)
        preference[~is_run_maximum(scores, starts)] = -len(children)
        return np.flatnonzero(is_run_maximum(preference, starts))

    def _known(self, categories: Ints) -> Ints:
        return np.where(categories < len(self.scores), categories, UNSEEN)

    def to_state(self) -> State:
        return pack(self.scores)

    def restore(self, state: State) -> None:
        size = max(state["shape"][0], FIRST)
        self.scores = unpack(state, [size, size]).astype(np.float64).clip(-1, 1)
