"""What the listed words that start or end as a word does make of its letters.

A *part* is the longest listed word that stands at an end of the word, such as a stem or a member
of a compound. The *kin* is the shortest listed word among those that share the most letters there.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from spacy_mbl.io.state import State, Stored, pack, require, unpack_ints
from spacy_mbl.learners.arrays import Bools, Indices, Ints, Keys, runs_from, starts_of
from spacy_mbl.learners.kernels.table import KeyTable
from spacy_mbl.learners.symbols import Symbols

Values: TypeAlias = tuple[Sequence[str], Ints]  # some values, and which of them each letter has

SIDES = ("start", "end")
KINDS = ("part", "kin")
FACTS = ("", "_reach", "_size", "_rest")
COLUMNS = tuple(f"{side}_{kind}{fact}" for side in SIDES for kind in KINDS for fact in FACTS)
SHORTEST = 3  # letters in common
NUMBERS = (*map(str, range(8)), "8+", "")
_MIXERS = np.random.default_rng(0).integers(2**63, size=64, dtype=np.uint64) * 2 + 1


class _Side:
    """Aligned words, found by their first letters."""

    def __init__(self, letters: Ints, labels: Ints, starts: Ints) -> None:
        self.labels, lengths = labels, np.diff(starts)
        order = np.argsort(lengths, kind="stable")
        places = runs_from(starts[order], lengths[order])
        self.prefixes = KeyTable()
        _, firsts = self.prefixes.intern(_prefix_keys(letters, starts)[places])
        # For each prefix: where its shortest word has its last letter, and if that word ends there.
        self.places = np.append(places[firsts], 0).astype(np.int32)
        self.is_word: Bools = np.append(np.isin(self.places[:-1] + 1, starts, kind="table"), False)

    def match(self, letters: Ints, starts: Ints) -> dict[str, Ints]:
        """Each letter's label and numbers, or -1, by the endings of the columns' names."""
        lengths, found = np.diff(starts), {}
        offsets = np.arange(len(letters), dtype=np.int32) - np.repeat(starts[:-1], lengths)
        rows = self.prefixes.get(_prefix_keys(letters, starts))
        for kind, fits in zip(KINDS, (self.is_word[rows], rows >= 0), strict=True):
            shared = np.maximum.reduceat((offsets + 1) * fits, starts[:-1])
            firsts = self.places[rows[starts[:-1] + shared - 1]] - shared + 1
            sizes = np.repeat(shared * (shared >= SHORTEST), lengths)
            reach = sizes - offsets - 1
            labels = self.labels.take(np.repeat(firsts, lengths) + offsets, mode="clip")
            rest = np.repeat(lengths, lengths) - sizes
            for fact, values in zip(FACTS, (labels, reach, sizes, rest), strict=True):
                values = values.clip(max=len(NUMBERS) - 2) if fact else values
                found[kind + fact] = np.where(reach >= 0, values, np.int32(-1))
        return found


class Relatives(Stored):
    """The aligned entries: their letters' codes and labels end to end, and their starts."""

    def __init__(self, names: Symbols[str]) -> None:
        self.names = names  # of the labels
        self.letters, self.labels = np.zeros((2, 0), np.int32)
        self.starts = np.zeros(1, np.int32)

    def add(self, letters: Ints, labels: Ints, starts: Ints) -> None:
        """They come before those that are here, so that a correction counts."""
        self.letters, self.labels = np.append(letters, self.letters), np.append(labels, self.labels)
        self.starts = np.append(starts[:-1], self.starts + starts[-1])
        vars(self).pop("_sides", None)

    def without(self, fold: slice) -> "Relatives":
        others = Relatives(self.names)
        first, end = np.searchsorted(self.starts, [fold.start, fold.stop])
        starts = starts_of(np.delete(np.diff(self.starts), slice(first, end)))
        others.add(np.delete(self.letters, fold), np.delete(self.labels, fold), starts)
        return others

    def describe(self, letters: Ints, starts: Ints) -> dict[str, Values]:
        """The COLUMNS of some words' letters."""
        labels = [*self.names.symbols, ""]
        found: dict[str, Values] = {}
        if not len(self.labels):
            return dict.fromkeys(COLUMNS, ([""], np.zeros_like(letters)))
        for side, step in zip(SIDES, (1, -1), strict=True):
            for name, values in self._sides[side].match(*_turned(step, starts, letters)).items():
                found[f"{side}_{name}"] = labels if name in KINDS else NUMBERS, values[::step]
        return found

    @cached_property
    def _sides(self) -> dict[str, _Side]:
        return {
            side: _Side(*_turned(step, self.starts, self.letters, self.labels))
            for side, step in zip(SIDES, (1, -1), strict=True)
        }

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


def _turned(step: int, starts: Ints, *arrays: Ints) -> tuple[Ints, ...]:
    """The arrays and then the starts, from the end if `step` is -1."""
    return (*(array[::step] for array in arrays), starts if step > 0 else starts[-1] - starts[::-1])


def _prefix_keys(letters: Ints, starts: Ints) -> Keys:
    """For each letter, a key of its word up to there."""
    firsts: Indices = np.repeat(starts[:-1], np.diff(starts)).astype(np.intp)
    offsets = np.arange(len(letters), dtype=np.intp) - firsts
    mixed = (letters.astype(np.uint64) + np.uint64(1)) * _MIXERS[offsets & len(_MIXERS) - 1]
    sums = np.cumsum(mixed)
    return np.asarray(sums - (sums - mixed)[firsts])
