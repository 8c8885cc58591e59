"""What the listed words that start or end as a word does make of its letters.

A *part* is the longest listed word that stands at an end of the word, such as a stem or a member
of a compound. The *kin* is the shortest listed word among those that share the most letters there.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import cycle
from typing import TypeAlias

import numpy as np

from spacy_mbl.arrays.flat import Ints, starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.io.caching import drop_cached
from spacy_mbl.io.state import State, Stored, pack, require, unpack_ints
from spacy_mbl.tasks.g2p.guessing.kernels.relatives import Side

Values: TypeAlias = tuple[Sequence[str], Ints]  # some values, and which of them each letter has

SIDES = ("start", "end")
KINDS = ("part", "kin")
FACTS = ("", "_reach", "_size", "_rest")
COLUMNS = tuple(f"{side}_{kind}{fact}" for side in SIDES for kind in KINDS for fact in FACTS)
NUMBERS = (*map(str, range(8)), "8+", "")


class Relatives(Stored):
    """The aligned entries: their letters' codes and labels end to end, and their starts."""

    def __init__(self, names: Symbols[str]) -> None:
        self.names = names  # of the labels
        self.letters, self.labels = np.zeros((2, 0), np.int32)
        self.starts = np.zeros(1, np.int32)

    def add(self, letters: Ints, labels: Ints, starts: Ints) -> None:
        """Add words before those that are here, so that a correction counts."""
        self.letters, self.labels = np.append(letters, self.letters), np.append(labels, self.labels)
        self.starts = np.append(starts[:-1], self.starts + starts[-1])
        drop_cached(self, "_sides")

    def without(self, fold: slice) -> "Relatives":
        others = Relatives(self.names)
        first, end = np.searchsorted(self.starts, [fold.start, fold.stop])
        starts = starts_of(np.delete(np.diff(self.starts), slice(first, end)))
        others.add(np.delete(self.letters, fold), np.delete(self.labels, fold), starts)
        return others

    def describe(self, letters: Ints, starts: Ints) -> dict[str, Values]:
        """Return the COLUMNS of some words' letters."""
        if not len(self.labels):
            return dict.fromkeys(COLUMNS, ([""], np.zeros_like(letters)))
        values = cycle([[*self.names.symbols, ""], NUMBERS, NUMBERS, NUMBERS])  # by FACTS
        rows = [row for side in self._sides for row in side.match(letters, starts)]
        return dict(zip(COLUMNS, zip(values, rows, strict=False), strict=True))

    @cached_property
    def _sides(self) -> list[Side]:
        return [Side(self.letters, self.labels, self.starts, from_end=s == "end") for s in SIDES]

    def to_state(self) -> State:
        lengths = np.diff(self.starts)
        return {
            "letters": pack(self.letters),
            "labels": pack(self.labels),
            "lengths": pack(lengths),
        }

    def restore(self, state: State) -> None:
        letters = unpack_ints(state["letters"], [None])
        lengths = unpack_ints(state["lengths"], [None], least=1)
        require(lengths.sum(dtype=np.int64) == len(letters), "an aligned entry is broken")
        self.add(
            letters,
            unpack_ints(state["labels"], letters.shape, len(self.names)),
            starts_of(lengths),
        )
