"""The constituents of many sentences, and their form as brackets around each word."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Indices, Ints, Keys, runs_from
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.io.limits import MAX_LABELS
from spacy_mbl.tasks.brackets.kernels.roots import add_roots


class Constituents(NamedTuple):
    """The nodes of trees, in the order of their opening brackets: a parent before its children."""

    firsts: Indices  # (constituents,): the first word
    lasts: Indices  # (constituents,): the last word
    labels: Ints  # (constituents,)

    @classmethod
    def of(cls, rows: Iterable[Sequence[int]]) -> "Constituents":
        firsts, lasts, labels = np.array(list(rows), np.intp).reshape(-1, 3).T
        return cls(firsts, lasts, labels.astype(np.int32))

    @classmethod
    def join(cls, parts: Sequence["Constituents"]) -> "Constituents":
        """Join the constituents of several parts. Of two with the same words, the one in the later
        part is the parent."""
        arrays = zip(cls.of([]), *reversed(parts), strict=True)
        joined = cls(*map(np.concatenate, arrays))
        return joined.take(np.lexsort((-joined.lasts, joined.firsts)))

    def take(self, chosen: Indices) -> "Constituents":
        return Constituents(self.firsts[chosen], self.lasts[chosen], self.labels[chosen])

    def rows(self) -> list[tuple[int, int, int]]:
        return list(zip(*(array.tolist() for array in self), strict=True))

    def keys(self) -> Keys:
        """Return keys that are the same for constituents with the same words and label."""
        sizes = self.lasts - self.firsts
        return np.asarray(
            (self.firsts.astype(np.int64) << 17 | sizes) * MAX_LABELS + self.labels, np.uint64
        )

    def counts(self, n_words: int) -> tuple[Indices, Indices]:
        """Return how many constituents open before each word, and how many close after it."""
        return np.bincount(self.firsts, None, n_words), np.bincount(self.lasts, None, n_words)

    def heights(self) -> Ints:
        """Return each constituent's height: 1 for a constituent of words alone, else one more than
        its highest child."""
        heights = [1] * len(self.firsts)
        done: list[tuple[int, int]] = []  # the first word and height of those with no parent yet
        for number, (first, last, _) in reversed(list(enumerate(self.rows()))):
            while done and done[-1][0] <= last:
                heights[number] = max(heights[number], done.pop()[1] + 1)
            done.append((first, heights[number]))
        return np.array(heights, np.int32)


def with_roots(found: Constituents, starts: Ints, label: int) -> Constituents:
    """Add a constituent over each sentence that has none over all of its words."""
    return Constituents(*add_roots(found.firsts, found.lasts, found.labels, starts, label))


def write_marks(found: Constituents, n_words: int, names: Symbols[str]) -> list[str]:
    """Return each word's number of closing brackets, then a tab before each label that opens at
    it."""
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
    """Return the words of each constituent that has no parent."""
    found, depth, first = [], 0, 0
    for word, mark in enumerate(marks):
        first = first if depth else word
        closes = int(mark.partition("\t")[0])
        depth += mark.count("\t") - closes
        if closes and not depth:
            found.append(slice(first, word + 1))
    return found


def write_sequences(found: Constituents, starts: Ints) -> list[str]:
    """Return the paper's classes: the brackets before each word, such as "))("."""
    opens, closes = found.counts(int(starts[-1]))
    closes = np.roll(closes, 1)
    closes[starts[:-1]] = 0
    return [")" * a + "(" * b for a, b in zip(closes.tolist(), opens.tolist(), strict=True)]


def read_sequences(opens: Indices, closes: Indices, starts: Ints) -> Constituents:
    """Make one tree per sentence of any numbers of brackets before each word. Its labels are 0.

    The first word opens at least the root, and only the sentence's end closes that. A close with
    nothing else open is dropped.
    """
    openers, lengths = starts[:-1], np.diff(starts)
    opens, closes = opens.copy(), closes.copy()
    opens[openers], closes[openers] = opens[openers].clip(1), 0
    # The depth between a word's closes and its opens, if no close were dropped.
    raw_depth = np.cumsum(opens - closes) - opens
    raw_depth -= np.repeat(raw_depth[openers], lengths)
    shortfall = (1 - raw_depth).clip(0)
    shortfall[openers] = 0
    # The closes dropped so far are the sentence's greatest shortfall so far. Each sentence is
    # lifted above the one before, so that one running maximum serves all.
    lift = np.repeat(np.arange(len(lengths), dtype=np.intp), lengths) * (
        int(shortfall.max(initial=0)) + 1
    )
    dropped = np.maximum.accumulate(shortfall + lift) - lift
    depth_before = raw_depth + dropped
    depth_at_word = depth_before + opens
    depth_after = np.append(depth_before[1:], 0)
    closed_after = depth_at_word - depth_after
    # At each depth, opens and closes take turns.
    firsts, lasts = (
        np.repeat(np.arange(len(opens), dtype=np.intp), times) for times in (opens, closed_after)
    )
    open_order = np.argsort(runs_from(depth_before, opens), kind="stable")
    close_order = np.argsort(runs_from(depth_after, closed_after), kind="stable")
    matched = np.empty_like(lasts)
    matched[open_order] = lasts[close_order]
    return Constituents(firsts, matched, np.zeros(len(firsts), np.int32))
