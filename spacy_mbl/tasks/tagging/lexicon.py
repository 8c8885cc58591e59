"""The lexicon: how often each word had each tag, and the columns that follow from that."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np

from spacy_mbl.explanations.wording import Says
from spacy_mbl.features.spelling import Column, ColumnGroup
from spacy_mbl.io.state import State, Stored, pack, unpack_ints, unpack_strings
from spacy_mbl.learners.arrays import Bools, Ints
from spacy_mbl.learners.symbols import Symbols, distinct_rows, number_symbols

MIN_STEM = 3
MAX_ENDING = 4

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
    """Of words that are given as their numbers among some types."""
    pairs, firsts = distinct_rows(numbers[:, None], labels + 1)
    words = map(types.__getitem__, numbers[firsts].tolist())
    entries = zip(words, labels[firsts].tolist(), np.bincount(pairs).tolist(), strict=True)
    return [entry for entry in entries if entry[1] >= 0]


class _TagCounts:
    """Tag counts by word. A word whose counts are all taken out is gone."""

    def __init__(self, labels: Symbols[str], threshold: float) -> None:
        self.labels = labels
        self.threshold = threshold
        self.counts: dict[str, dict[int, int]] = {}

    def add(self, entries: Iterable[Entry]) -> None:
        for word, label, count in entries:
            counts = self.counts.get(word)
            if counts is None:
                self.counts[word] = {label: count}
            elif total := counts.get(label, 0) + count:
                counts[label] = total
            elif len(counts) > 1:
                del counts[label]
            else:
                del self.counts[word]

    def ambitags(self, words: Iterable[str]) -> list[str]:
        return [self._ambitag(counts) if counts else "" for counts in map(self.counts.get, words)]

    def _ambitag(self, counts: dict[int, int]) -> str:
        """The tags by falling frequency, without those under the threshold."""
        if len(counts) == 1:
            return self.labels.symbols[next(iter(counts))]
        ranked = sorted(sorted(counts), key=counts.__getitem__, reverse=True)
        total = sum(counts.values())
        kept = [label for label in ranked if counts[label] / total >= self.threshold]
        return " ".join([self.labels.symbols[label] for label in kept or ranked[:1]])

    def likeliest(self, word: str) -> str:
        counts = self.counts.get(word)
        if not counts:
            return ""
        best = (
            next(iter(counts)) if len(counts) == 1 else max(sorted(counts), key=counts.__getitem__)
        )
        return self.labels.symbols[best]


class Lexicon(Stored):
    """The training words and their tags. `counts` has how often each word had each tag.

    A word's ambitag leaves out the tags with less than `threshold` of its uses.
    """

    def __init__(self, tags: Symbols[str], *, threshold: float) -> None:
        self.tags = tags
        self._words = _TagCounts(tags, threshold)
        self._sorted: list[str] | None = None
        self._relatives = ColumnGroup(("relative", "analogy"), self._relatives_of)
        self.counts = self._words.counts
        self.ambitags = self._words.ambitags

    def add(self, entries: Iterable[Entry]) -> None:
        entries = list(entries)
        self._words.add(entries)
        if "_lower" in vars(self):
            self._lower.add([(word.lower(), label, count) for word, label, count in entries])
        self._sorted = None
        self._relatives.forget()

    @cached_property
    def _lower(self) -> _TagCounts:
        lower = _TagCounts(self.tags, self._words.threshold)
        pairs = ((word.lower(), counts) for word, counts in self.counts.items())
        lower.add((word, label, n) for word, counts in pairs for label, n in counts.items())
        return lower

    @contextmanager
    def without(self, entries: Sequence[Entry]) -> Iterator[None]:
        self.add((word, label, -count) for word, label, count in entries)
        yield
        self.add(entries)

    def knows(self, words: Sequence[str]) -> Bools:
        return np.fromiter(map(self.counts.__contains__, words), np.bool_, len(words))

    def frequencies(self, words: Sequence[str]) -> list[int]:
        return [sum(counts.values()) if counts else 0 for counts in map(self.counts.get, words)]

    def columns(self) -> dict[str, Column]:
        return {
            "ambitag": self.ambitags,
            "likeliest": lambda words: list(map(self._words.likeliest, words)),
            "lower_ambitag": lambda words: self._lower.ambitags(map(str.lower, words)),
            "band": lambda words: [_BANDS[min(n, 32)] for n in self.frequencies(words)],
            "rare": lambda words: ["yes" if n < 4 else "no" for n in self.frequencies(words)],
            "known": lambda words: ["yes" if word in self.counts else "no" for word in words],
            **{f"stem{n}": partial(self._stems, n) for n in (1, 2, 3)},
            **self._relatives.columns,
        }

    def _stems(self, n: int, words: Sequence[str]) -> list[str]:
        """The likeliest tag of each word without its last letters, if that is a word too."""
        likeliest = self._lower.likeliest
        return [likeliest(w.lower()[:-n]) if len(w) - n >= MIN_STEM else "" for w in words]

    def _relatives_of(self, words: Sequence[str]) -> list[list[str]]:
        found = [self._relative(word.lower()) for word in words]
        return [[tag for tag, _ in found], [change for _, change in found]]

    def _relative(self, word: str) -> tuple[str, str]:
        """Of the other word that starts most like this one: its tag, and how their ends differ."""
        if len(word) <= MIN_STEM:
            return "", ""
        if self._sorted is None:
            self._sorted = sorted(self._lower.counts)
        at = bisect_left(self._sorted, word)
        least = word[: max(MIN_STEM + 1, len(word) - MAX_ENDING)]
        beside = self._sorted[max(at - 1, 0) : at + 2]
        others = [other for other in beside if other.startswith(least) and other != word]
        for shared in range(len(word), len(least) - 1, -1) if others else ():
            stem = word[:shared]
            for other in others:
                if other.startswith(stem):
                    return self._lower.likeliest(other), f"{other[shared:]}>{word[shared:]}"
        return "", ""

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


_NAMES = ("0", "1", "2-3", "4-7", "8-15", "16-31", "32+")
_BANDS = [_NAMES[count.bit_length()] for count in range(33)]
