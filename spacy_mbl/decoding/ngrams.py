"""An n-gram model: one tree whose features are the symbols before the class."""

from collections.abc import Sized

import numpy as np

from spacy_mbl.learners.arrays import Floats, Ints, Ranking, starts_of, sum_runs
from spacy_mbl.learners.forest import Cases, Forest
from spacy_mbl.learners.sequences import windows_of_labels
from spacy_mbl.learners.symbols import distinct_rows

END = 0  # the class that follows each sequence


class NGrams:
    """Counts of the runs of `n` symbols, with Witten-Bell smoothing. Symbols are numbered from 1.

    Sequences come as their symbols end to end, and their starts.
    """

    def __init__(self, n: int, symbols: Sized, smoothing: float) -> None:
        self.n = n
        self.forest = Forest(
            [range(n - 1)], lambda: len(symbols) + 1, smoothing=smoothing, cutoff=1
        )

    def add(self, symbols: Ints, starts: Ints, *, sign: int = 1) -> None:
        values, labels, _ = self._cases(symbols, starts)
        self.forest.add(Cases.of(values, labels), sign=sign)

    def terms(self, symbols: Ints, starts: Ints, weights: Floats | None = None) -> Floats:
        """A column per sequence. Its `n` rows add up to the log probability: the first is that
        of the symbols alone, and each further one is what one more symbol of context adds.

        With `weights`, there is only the rows' weighted sum.
        """
        values, labels, starts = self._cases(symbols, starts)
        # Competing sequences share most of their n-grams.
        rows, firsts = distinct_rows(values, labels + 1)
        ranking = Ranking.certain(labels[firsts])
        terms = self.forest.terms(values[firsts], ranking, np.arange(len(firsts), dtype=np.intp))[
            0
        ][1:]
        if weights is not None:
            terms = (weights[:, None] * terms).sum(axis=0, keepdims=True)
        return sum_runs(terms.take(rows, axis=1), starts)

    def _cases(self, symbols: Ints, starts: Ints) -> tuple[Ints, Ints, Ints]:
        labels = np.insert(symbols, starts[1:], END)
        starts = starts_of(np.diff(starts) + 1)
        return windows_of_labels(labels, starts, range(-1, -self.n, -1)), labels, starts
