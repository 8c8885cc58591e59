"""Splitting training data so that every case can be predicted without itself."""

from itertools import pairwise

import numpy as np

from spacy_mbl.core.arrays import Ints

N_FOLDS = 10


def fold_slices(starts: Ints, n_folds: int = N_FOLDS) -> list[slice]:
    """Cut sequences into runs of about equal length. There are fewer if sequences are few.

    Neighbours stay together: sentences of one text share rare words, and a held-out fold should
    meet unknown words as often as a new text does.
    """
    wanted = np.linspace(0, starts[-1], n_folds + 1)
    edges = np.unique(starts[np.searchsorted(starts, wanted)]).tolist()
    return [slice(start, end) for start, end in pairwise(edges)]
