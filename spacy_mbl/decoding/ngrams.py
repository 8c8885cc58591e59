"""An n-gram model: one tree whose features are the symbols before the class."""

from collections.abc import Sized

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints, starts_of
from spacy_mbl.decoding.kernels.ngrams import Automaton
from spacy_mbl.io.state import State, Stored
from spacy_mbl.learners.sequences import windows_of_labels
from spacy_mbl.learners.trees.storage import PackedTree

END = 0  # the class that follows each sequence


class NGrams(Stored):
    """Counts of the runs of `n` symbols, which are numbered from 1.

    `smoothing` is the Witten-Bell factor, or None for Kneser-Ney smoothing.
    """

    def __init__(self, n: int, symbols: Sized, smoothing: float | None) -> None:
        self.n, self.symbols, self.smoothing = n, symbols, smoothing
        self.tree = PackedTree(range(n - 1))

    def add(self, symbols: Ints, starts: Ints, *, sign: int = 1) -> None:
        """Count sequences in or out. They come as their symbols end to end, and their starts."""
        labels = np.insert(symbols, starts[1:], END)
        values = windows_of_labels(labels, starts_of(np.diff(starts) + 1), range(-1, -self.n, -1))
        self.tree.add(values, labels, np.full(len(labels), sign, np.float32))

    def compile(self, weights: Floats) -> Automaton:
        """Compile the model, with a weight for each order. If all are 1, its scores are log
        probabilities."""
        is_packed, smoothing = self.tree.is_packed, self.smoothing
        automaton = Automaton(self.tree.counts(), weights, smoothing or 0, smoothing is None)
        if is_packed:
            self.tree.put_away()
        return automaton

    def to_state(self) -> State:
        return {"trees": [self.tree.packed()]}

    def restore(self, state: State) -> None:
        (packed,) = state["trees"]
        self.tree.restore(packed, len(self.symbols) + 1)
