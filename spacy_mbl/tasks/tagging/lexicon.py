"""The lexicon: how often each word had each tag, and the columns that follow from that."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.symbols import Symbols, distinct_rows, number_symbols
from spacy_mbl.explanations.wording import Says
from spacy_mbl.features.spelling import Column
from spacy_mbl.io.state import State, Stored, pack, unpack_ints, unpack_strings
from spacy_mbl.tasks.tagging.kernels.lexicon import TagCounts

Entry: TypeAlias = tuple[str, int, int]  # a word, a label, and how often they came together
WORDING: dict[str, Says] = {
    "ambitag": {"": "{item} is unknown", ...: "{item} can be {choices}"},
    "lower_ambitag": {
        "": "{item} is unknown in any case",
        ...: "{item}, in any case, can be {choices}",
    },
    "likeliest": {"": "{item} is unknown", ...: "{item} is mostly {value}"},
    "band": {
        "0": "{item} is unknown",
        "1": "{item} was seen once",
        ...: "{item} was seen {value} times",
    },
    "rare": {"yes": "{item} is rare or unknown", ...: "{item} is not rare"},
    "known": {"yes": "{item} is known", ...: "{item} is unknown"},
    "relative": {
        "": "no known word starts as {item} does",
        ...: "the known word that starts most like {item} is mostly {value}",
    },
    "analogy": {
        "": "no known word starts as {item} does",
        ...: "{item} differs from a known word by the ending {quoted}",
    },
    **{
        f"stem{n}": {
            "": f"{{item}} without its last {letters} is unknown",
            ...: f"{{item}} without its last {letters} is mostly {{value}}",
        }
        for n, letters in enumerate(("letter", "two letters", "three letters"), 1)
    },
}


def entries_of(words: Sequence[str], labels: Ints) -> list[Entry]:
    types, numbers = number_symbols(words)
    return entries_in(types.symbols, numbers, labels)


def entries_in(types: Sequence[str], numbers: Ints, labels: Ints) -> list[Entry]:
    """Return the entries of words that are given as their numbers among some types."""
    pairs, firsts = distinct_rows(numbers[:, None], labels + 1)
    words = map(types.__getitem__, numbers[firsts].tolist())
    entries = zip(words, labels[firsts].tolist(), np.bincount(pairs).tolist(), strict=True)
    return [entry for entry in entries if entry[1] >= 0]


class Lexicon(Stored):
    """The training words and their tags. `counts` has how often each word had each tag.

    A word's ambitag leaves out the tags with less than `threshold` of its uses.
    """

    def __init__(self, tags: Symbols[str], *, threshold: float) -> None:
        self.tags = tags
        self._words = TagCounts(tags.symbols, threshold)
        self.counts = self._words.counts
        self.knows, self.bands = self._words.knows, self._words.bands
        self.ambitags = self._words.columns()["ambitag"]

    def add(self, entries: Iterable[Entry]) -> None:
        self._words.add(entries)

    @contextmanager
    def without(self, entries: Sequence[Entry]) -> Iterator[None]:
        self.add((word, label, -count) for word, label, count in entries)
        yield
        self.add(entries)

    def frequencies(self, words: Sequence[str]) -> list[int]:
        return list(map(self._words.frequency, words))

    def columns(self) -> dict[str, Column]:
        return dict(self._words.columns())

    def to_state(self) -> State:
        words = sorted(self.counts)
        entries = [
            (number, label, count)
            for number, word in enumerate(words)
            for label, count in sorted(self.counts[word].items())
        ]
        columns = zip(("numbers", "labels", "counts"), np.array(entries).T, strict=True)
        return {"words": words, **{name: pack(column) for name, column in columns}}

    def restore(self, state: State) -> None:
        words = unpack_strings(state["words"])
        numbers = unpack_ints(state["numbers"], [None], len(words))
        labels = unpack_ints(state["labels"], numbers.shape, len(self.tags))
        counts = unpack_ints(state["counts"], numbers.shape, least=1)
        listed = map(words.__getitem__, numbers.tolist())
        self.add(zip(listed, labels.tolist(), counts.tolist(), strict=True))
