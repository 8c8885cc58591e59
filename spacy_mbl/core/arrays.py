"""The array types that pass between Python and the kernels."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int32]
Indices: TypeAlias = NDArray[np.intp]
Keys: TypeAlias = NDArray[np.uint64]
Floats: TypeAlias = NDArray[np.float32]
Doubles: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]


class Ranking(NamedTuple):
    """Per case a row of classes, best first and padded with -1, and their probabilities."""

    labels: Ints
    probs: Floats

    def take(self, rows: Ints | Indices) -> "Ranking":
        return Ranking(self.labels.take(rows, axis=0), self.probs.take(rows, axis=0))


def starts_of(lengths: Iterable[int]) -> Ints:
    """Where each of several runs starts when they lie end to end, and where the last one ends."""
    if not isinstance(lengths, np.ndarray):
        lengths = np.fromiter(lengths, np.int32)
    return np.append(0, lengths).cumsum(dtype=np.int32)


def runs_from(firsts: Ints | Indices, lengths: Ints | Indices) -> Indices:
    """The places in runs with the given first places and lengths, end to end."""
    return np.arange(lengths.sum()) + np.repeat(firsts - starts_of(lengths)[:-1], lengths)


def sum_runs(values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    """Sum runs along the last axis. Unlike `reduceat`, it gives 0 for an empty run."""
    sums = np.zeros((*values.shape[:-1], len(starts) - 1), values.dtype)
    filled = starts[:-1] < starts[1:]
    sums[..., filled] = np.add.reduceat(values, starts[:-1][filled], axis=-1)
    return sums
