"""The constituents of many sentences, and their form as brackets around each word."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from spacy_mbl.core.arrays import Indices, Ints, runs_from
from spacy_mbl.core.symbols import Symbols


class Constituents(NamedTuple):
    """Each one's first word, last word and label. A parent comes before its children."""

    firsts: Indices
    lasts: Indices
    labels: Ints

    @classmethod
    def of(cls, rows: Iterable[Sequence[int]]) -> "Constituents":
        firsts, lasts, labels = np.array(list(rows), np.intp).reshape(-1, 3).T
        return cls(firsts, lasts, labels.astype(np.int32))

    @classmethod
    def join(cls, parts: Sequence["Constituents"]) -> "Constituents":
        """Of two with the same words, the one in the later part is the parent."""
        arrays = zip(cls.of([]), *reversed(parts), strict=True)
        joined = cls(*map(np.concatenate, arrays))
        return joined.take(np.lexsort((-joined.lasts, joined.firsts)))

    def take(self, chosen: Indices) -> "Constituents":
        return Constituents(self.firsts[chosen], self.lasts[chosen], self.labels[chosen])

    def rows(self) -> list[tuple[int, int, int]]:
        return list(zip(*(array.tolist() for array in self), strict=True))

    def counts(self, n_words: int) -> tuple[Indices, Indices]:
        """How many open before each word, and how many close after it."""
        return np.bincount(self.firsts, None, n_words), np.bincount(self.lasts, None, n_words)

    def heights(self) -> Ints:
        """1 for a constituent of words alone, else one more than its highest child."""
        heights = [1] * len(self.firsts)
        done: list[tuple[int, int]] = []  # the first word and height of those with no parent yet
        for number, (first, last, _) in reversed(list(enumerate(self.rows()))):
            while done and done[-1][0] <= last:
                heights[number] = max(heights[number], done.pop()[1] + 1)
            done.append((first, heights[number]))
        return np.array(heights, np.int32)


def with_roots(found: Constituents, starts: Ints, label: int) -> Constituents:
    """Add a constituent over each sentence that has none over all of its words."""
    firsts, lasts = starts[:-1].astype(np.intp), starts[1:].astype(np.intp) - 1
    reach = np.append(found.lasts, -1)[np.searchsorted(found.firsts, firsts)]
    opened = np.append(found.firsts, -1)[np.searchsorted(found.firsts, firsts)]
    bare = (reach != lasts) | (opened != firsts)
    if not bare.any():
        return found
    roots = Constituents(firsts[bare], lasts[bare], np.full(bare.sum(), label, np.int32))
    return Constituents.join([found, roots])


def write_marks(found: Constituents, n_words: int, names: Symbols[str]) -> list[str]:
    """Each word's number of closing brackets, then a tab before each label that opens at it."""
    marks = list(map(str, found.counts(n_words)[1].tolist()))
    for first, _, label in found.rows():
        marks[first] += f"\t{names[label]}"
    return marks


def read_marks(marks: Sequence[str], names: Symbols[str]) -> Constituents:
    """Undo `write_marks`. New labels are added to `names`."""
    rows: list[list[int]] = []
    pending: list[list[int]] = []
    for word, mark in enumerate(marks):
        closes, *labels = mark.split("\t")
        names.add(labels)
        opened = [[word, word, names.codes[label]] for label in labels]
        rows += opened
        pending += opened
        for _ in range(int(closes)):
            pending.pop()[1] = word
    return Constituents.of(rows)


def outermost(marks: Sequence[str]) -> list[slice]:
    """The words of each constituent that has no parent."""
    found, depth, first = [], 0, 0
    for word, mark in enumerate(marks):
        first = first if depth else word
        closes = int(mark.partition("\t")[0])
        depth += mark.count("\t") - closes
        if closes and not depth:
            found.append(slice(first, word + 1))
    return found


def write_sequences(found: Constituents, starts: Ints) -> list[str]:
    """The paper's classes: the brackets before each word, such as "))("."""
    opens, closes = found.counts(int(starts[-1]))
    closes = np.roll(closes, 1)
    closes[starts[:-1]] = 0
    return [")" * a + "(" * b for a, b in zip(closes.tolist(), opens.tolist(), strict=True)]


def read_sequences(opens: Indices, closes: Indices, starts: Ints) -> Constituents:
    """Make one tree per sentence of any numbers of brackets before each word. Its labels are 0.

    The first word opens at least the root, and only the sentence's end closes that. A close with
    nothing else open is dropped.
    """
    opens, closes = opens.copy(), closes.copy()
    opens[starts[:-1]], closes[starts[:-1]] = opens[starts[:-1]].clip(1), 0
    lengths = np.diff(starts)
    # Depth is a walk that is held above 1: what it lacks is its lowest point so far.
    walk = np.cumsum(opens - closes) - opens
    walk -= np.repeat(walk[starts[:-1]], lengths)
    lacks = (1 - walk).clip(0)
    lacks[starts[:-1]] = 0
    apart = np.repeat(np.arange(len(lengths)), lengths) * (int(lacks.max(initial=0)) + 1)
    kept = walk + np.maximum.accumulate(lacks + apart) - apart  # open just before a word's opens
    depths = kept + opens
    shut = depths - np.append(kept[1:], 0)  # after each word
    # At each depth, opens and closes take turns.
    firsts, lasts = (np.repeat(np.arange(len(opens)), times) for times in (opens, shut))
    open_depths, close_depths = runs_from(kept, opens), runs_from(depths - shut, shut)
    matched = np.empty_like(lasts)
    matched[np.argsort(open_depths, kind="stable")] = lasts[np.argsort(close_depths, kind="stable")]
    return Constituents(firsts, matched, np.zeros(len(firsts), np.int32))
