import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Floats, Ints

class Relaxer:
    """Constraints on items that have a symbol and weighted labels. It serves one thread at a time.

    `table` is a `TransitionTable` of the n-grams' compatibilities. `label_sets` has a row
    per set, whose last column is the edge. `elements` and `rules` have the rows of the structs of
    those names. `memberships` has, as starts and items, the sets that each symbol is in. `index`
    has in the same way the rules for each label, first with any symbol, then with each set.
    """

    def __init__(
        self,
        table: tuple[Ints, Floats],
        label_sets: NDArray[np.uint8],
        elements: Ints,
        rules: Ints,
        weights: Floats,
        memberships: tuple[Ints, Ints],
        index: tuple[Ints, Ints],
    ) -> None: ...
    def relax(
        self,
        labels: Ints,
        priors: Floats,
        symbols: Ints,
        starts: Ints,
        anchor: float,
        step: float,
        tolerance: float,
        most: int,
    ) -> tuple[Floats, Ints]:
        """Return the final weights of the labels, and each sequence's number of iterations."""
    def degrees(self, labels: Ints, probs: Floats, symbols: Ints, at: int, label: int) -> Floats:
        """Return how far each rule applies to a label of one item of a single sequence."""
