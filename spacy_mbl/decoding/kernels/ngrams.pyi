"""A path is a run of `items`, from one of `starts` to the next. An item stands for a row of
symbols, which 0 fills up. A negative symbol is one that training never saw."""

from spacy_mbl.learners.arrays import Doubles, Floats, Ints, Keys
from spacy_mbl.learners.kernels.tree import CountTree

class Automaton:
    def __init__(
        self, tree: CountTree, weights: Floats, smoothing: float, discounted: bool
    ) -> None:
        """`weights` has one for the symbols alone, and one for what each longer context adds.
        The smoothing is Kneser-Ney if it is `discounted`, and else Witten-Bell."""

    def score(self, rows: Ints, items: Ints, starts: Ints, backward: bool) -> Floats:
        """Each path's weighted log probability. Going `backward`, a row is still read in order."""

    def terms(self, rows: Ints, items: Ints, starts: Ints, backward: bool) -> Floats:
        """(orders, paths): what each order adds to the score."""

def search(
    items: Ints,
    probs: Floats,
    starts: Ints,
    size: int,
    margin: float,
    weight: float,
    guides: list[tuple[Automaton, Ints]],
) -> tuple[Ints, Ints, Floats, Floats]:
    """A beam search from each sequence's end, among the ranked `items` of each place.

    A path's score is `weight` times its log probability, plus the score of each guide for its
    rows. The beam keeps up to `size` paths within `margin` of the best. Returns the paths' items,
    each sequence's number of paths, and each path's log probability and score, the best first.
    """

def best_distinct(
    hashes: Keys, items: Ints, starts: Ints, firsts: Ints, probs: Doubles, n: int, least: float
) -> tuple[Ints, Floats, Ints]:
    """Of each group of paths, from one of `firsts` to the next, the `n` likeliest that differ.

    Paths are equal if they give the same hash, which each item multiplies and adds to by its
    row of `hashes`. Those under `least` times the likeliest are left out. Returns the paths, their
    summed probabilities, and each group's number of them.
    """
