"""An n-gram model: one tree whose features are the symbols before the class."""

import numpy as np

from spacy_mbl.core.arrays import Floats, Ints, Ranking, starts_of, sum_runs
from spacy_mbl.core.forest import Cases, Forest
from spacy_mbl.core.sequences import windows_of_labels
from spacy_mbl.core.symbols import distinct_rows

END = 0  # the class that follows each sequence


class NGrams:
    """Sequences come as their symbols end to end, and their starts."""

    def __init__(self, n: int, smoothing: float) -> None:
        self.n = n
        self.forest = Forest([range(n - 1)], n_groups=1, smoothing=smoothing, cutoff=1)

    def add(self, symbols: Ints, starts: Ints, *, sign: int = 1) -> None:
        values, labels, _ = self._cases(symbols, starts)
        ones = np.ones(len(labels), np.float32)
        self.forest.add(Cases(values, labels, ones, np.zeros_like(labels)), sign=sign)

    def terms(self, symbols: Ints, starts: Ints, weights: Floats | None = None) -> Floats:
        """A column per sequence. Its `n` rows add up to the log probability: the first is that
        of the symbols alone, and each further one is what one more symbol of context adds.

        With `weights`, there is only the rows' weighted sum.
        """
        values, labels, starts = self._cases(symbols, starts)
        # Rival sequences share most of their n-grams.
        rows, firsts = distinct_rows(values, labels + 1)
        ranking = Ranking(labels[firsts, None], np.ones((len(firsts), 1), np.float32))
        terms = self.forest.terms(values[firsts], ranking, np.arange(len(firsts)))[0][1:]
        if weights is not None:
            terms = (weights[:, None] * terms).sum(axis=0, keepdims=True)
        return sum_runs(terms.take(rows, axis=1), starts)

    def _cases(self, symbols: Ints, starts: Ints) -> tuple[Ints, Ints, Ints]:
        labels = np.insert(symbols, starts[1:], END)
        starts = starts_of(np.diff(starts) + 1)
        return windows_of_labels(labels, starts, range(-1, -self.n, -1)), labels, starts
