"""A path is a run of `items`, from one of `starts` to the next. An item stands for a row of
symbols, which 0 fills up. A negative symbol is one that training never saw."""

from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.learners.trees.kernels.count_tree import CountTree

class Automaton:
    def __init__(
        self, tree: CountTree, weights: Floats, smoothing: float, discounted: bool
    ) -> None:
        """Compile a tree of n-grams.

        `weights` has one for the symbols alone, and one for what each longer context adds. The
        smoothing is Kneser-Ney if it is `discounted`, and else Witten-Bell.
        """

    def score(self, rows: Ints, items: Ints, starts: Ints, backward: bool) -> Floats:
        """Return each path's weighted log probability. Going `backward`, a row is still read in
        order."""

    def terms(self, rows: Ints, items: Ints, starts: Ints, backward: bool) -> Floats:
        """Return what each order adds to each path's score, as (orders, paths)."""
