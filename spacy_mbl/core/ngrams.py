"""An n-gram model: one tree whose features are the symbols before the class."""

import numpy as np

from spacy_mbl.core.arrays import Floats, Ints, Ranking, starts_of, sum_runs
from spacy_mbl.core.forest import Cases, Forest
from spacy_mbl.core.sequences import LABEL, Sequences

END = 0  # the class that follows each sequence


class NGrams:
    """Sequences come as their symbols end to end, and their starts."""

    def __init__(self, n: int, smoothing: float) -> None:
        self.features = np.array([(LABEL, -back) for back in range(1, n)], np.int32)
        self.forest = Forest([range(n - 1)], n_groups=1, smoothing=smoothing, cutoff=1)

    def add(self, symbols: Ints, starts: Ints, *, sign: int = 1) -> None:
        values, labels, _ = self._cases(symbols, starts)
        ones = np.ones(len(labels), np.float32)
        self.forest.add(Cases(values, labels, ones, np.zeros_like(labels)), sign=sign)

    def terms(self, symbols: Ints, starts: Ints) -> Floats:
        """A column per sequence. Its `n` rows add up to the log probability: the first is that
        of the symbols alone, and each further one is what one more symbol of context adds."""
        values, labels, starts = self._cases(symbols, starts)
        ranking = Ranking(labels[:, None], np.ones((len(labels), 1), np.float32))
        terms, _ = self.forest.terms(values, ranking, np.arange(len(labels)))
        return sum_runs(terms[1:], starts)

    def _cases(self, symbols: Ints, starts: Ints) -> tuple[Ints, Ints, Ints]:
        labels = np.insert(symbols, starts[1:], END)
        starts = starts_of(np.diff(starts) + 1)
        sequences = Sequences(np.empty((1, 0), np.int32), np.zeros_like(labels), starts)
        return sequences.cases(self.features, labels), labels, starts
