"""The array types that pass between Python and the kernels."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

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
    return np.cumsum([0, *lengths], dtype=np.int32)
