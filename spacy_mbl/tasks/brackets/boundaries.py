"""What the neighbours learn of trees: labels for the boundary after each word."""

import numpy as np

from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.features.encoding.settings import VOTE
from spacy_mbl.tasks.brackets.trees import Constituents

KINDS = (VOTE, *(f"{VOTE}_{kind}" for kind in ("joint", "ends", "starts", "closes")))
OFFSETS = (0, 1)  # the words on both sides of the boundary
MOST_CLOSES = 3
NONE = "-"


def boundary_labels(trees: Constituents, n_words: int, types: Symbols[str]) -> list[list[str]]:
    """Return a label of each of KINDS for the boundary after each word.

    `joint` is the lowest constituent that spans it, `ends` and `starts` are the highest that end
    and start there, and `closes` is how many end. The first kind joins three of these.
    """
    joint, ends, starts = ([NONE] * n_words for _ in range(3))
    for first, last, label in trees.rows():
        joint[first:last] = [types[label]] * (last - first)
        if ends[last] == NONE:
            ends[last] = types[label]
        if first and starts[first - 1] == NONE:
            starts[first - 1] = types[label]
    closes = list(map(str, np.minimum(trees.counts(n_words)[1], MOST_CLOSES).tolist()))
    whole = list(map(" ".join, zip(joint, closes, starts, strict=True)))
    return [whole, joint, ends, starts, closes]
