"""Paths and their items are laid out as for `ngrams.Automaton`."""

from spacy_mbl.arrays.flat import Doubles, Floats, Ints, Keys
from spacy_mbl.decoding.kernels.ngrams import Automaton

def search(
    items: Ints,
    probs: Floats,
    starts: Ints,
    size: int,
    margin: float,
    weight: float,
    guides: list[tuple[Automaton, Ints]],
) -> tuple[Ints, Ints, Floats, Floats]:
    """Run a beam search from each sequence's end, among the ranked `items` of each place.

    A path's score is `weight` times its log probability, plus the score of each guide for its
    rows. The beam keeps up to `size` paths within `margin` of the best. Returns the paths' items,
    each sequence's number of paths, and each path's log probability and score, the best first.
    """

def best_distinct(
    hashes: Keys, items: Ints, starts: Ints, firsts: Ints, probs: Doubles, n: int, least: float
) -> tuple[Ints, Floats, Ints]:
    """Choose the `n` likeliest paths that differ in each group, which runs from one of `firsts` to
    the next.

    Paths are equal if they give the same hash, which each item multiplies and adds to by its
    row of `hashes`. Those under `least` times the likeliest are left out. Returns the paths, their
    summed probabilities, and each group's number of them.
    """
