"""Splitting training data so that every case can be predicted without itself."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from spacy_mbl.arrays.flat import Bools, Ints

N_FOLDS = 10


def fold_slices(starts: Ints, n_folds: int = N_FOLDS) -> list[slice]:
    """Cut sequences into runs of about equal length. There are fewer if sequences are few.

    Neighbours stay together: sentences of one text share rare words, and a held-out fold should
    meet unknown words as often as a new text does.
    """
    wanted = np.linspace(0, starts[-1], n_folds + 1)
    edges = np.unique(starts[np.searchsorted(starts, wanted)]).tolist()
    return [slice(start, end) for start, end in pairwise(edges)]


def held_out_parts(labels: Ints, folds: Sequence[slice]) -> Iterator[tuple[slice, Bools]]:
    """Yield each fold, and the labelled cases to learn from for it: those of the other folds.

    If they have none, as with a single sentence, the fold's own must serve.
    """
    for fold in folds:
        others = labels >= 0
        others[fold] = False
        yield fold, others if others.any() else labels >= 0
