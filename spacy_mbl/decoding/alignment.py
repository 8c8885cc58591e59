"""Learning by expectation maximisation which run of targets each source item stands for."""

import numpy as np

from spacy_mbl.arrays.flat import Doubles, Ints
from spacy_mbl.arrays.symbols import distinct_rows
from spacy_mbl.decoding.kernels.align import Lattices

ROUNDS = 8
# What each target beyond a run's first costs. Otherwise an item that always has the same
# neighbour could as well take that neighbour's targets.
LONG_RUN = 0.05
LEAST = 1e-9  # of a link's weight, so that every pair has an alignment
SCALE = 1000  # log weights are multiplied by this, and rounded to whole scores


def align(
    sources: Ints,
    source_starts: Ints,
    targets: Ints,
    target_starts: Ints,
    repeats: Doubles,
    longest: int,
) -> Ints:
    """Return the number of targets that each source item gets, which is at most `longest`.

    Pair i occurs `repeats[i]` times. Its sources must be able to take all of its targets.
    """
    padded = np.append(targets + 1, np.zeros(longest, np.int32))
    windows = np.lib.stride_tricks.sliding_window_view(padded, longest)
    runs = np.empty((len(windows), longest + 1), np.int32)
    lengths: list[int] = []
    for length in range(longest + 1):
        numbers, firsts = distinct_rows(windows[:, :length])
        runs[:, length] = numbers + len(lengths)
        lengths += [length] * len(firsts)
    lattices = Lattices(sources, source_starts, runs, target_starts)
    items, their_runs = lattices.list_links().T
    sizes = np.array(lengths, np.intp)[their_runs]
    costs = LONG_RUN ** np.maximum(sizes - 1, 0)
    weights = costs * np.where(sizes, 1, LONG_RUN)
    for _ in range(ROUNDS):
        counts = lattices.expect(weights, repeats) + LEAST
        weights = costs * np.maximum(counts / np.bincount(items, counts)[items], LEAST)
    return lattices.best((SCALE * np.log(weights)).astype(np.int32))
