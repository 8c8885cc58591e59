"""How much a feature says about the class (Daelemans et al. 1998, equations 3 and 4)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spacy_mbl.arrays.flat import Doubles, Indices, Ints


@dataclass(frozen=True)
class Contingency:
    """The filled cells of a feature's table of values by classes, ordered by value, then class."""

    values: Indices  # (cells,)
    labels: Indices  # (cells,)
    counts: Doubles  # (cells,)

    @classmethod
    def of(cls, values: Ints, labels: Ints, weights: Doubles) -> "Contingency":
        n_classes = int(labels.max()) + 1
        cells = values.astype(np.intp) * n_classes + labels
        if cells.max() < 16 * len(cells):
            counts = np.bincount(cells, weights)
            filled = np.flatnonzero(counts)
            counts = counts[filled]
        else:
            filled, places = np.unique(cells, return_inverse=True)
            counts = np.bincount(places, weights)
        return cls(filled // n_classes, filled % n_classes, counts.astype(np.float64))

    @property
    def by_value(self) -> Doubles:
        return np.bincount(self.values, self.counts).astype(np.float64, copy=False)

    @property
    def by_class(self) -> Doubles:
        return np.bincount(self.labels, self.counts).astype(np.float64, copy=False)


def entropy(counts: Doubles) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log2(shares)).sum())


def info_gain(table: Contingency) -> float:
    within = table.counts * np.log2(table.counts / table.by_value[table.values])
    gain = entropy(table.by_class) + float(within.sum() / table.counts.sum())
    return gain if gain > 1e-12 else 0.0  # less is rounding error


def gain_ratio(table: Contingency) -> float:
    gain = info_gain(table)
    return gain / entropy(table.by_value) if gain else 0.0


def chi_square(table: Contingency) -> float:
    # The sum of (observed - expected)^2 / expected, in a form that needs no empty cells.
    margins = table.by_value[table.values] * table.by_class[table.labels]
    excess = float((table.counts**2 / margins).sum()) - 1
    return float(table.counts.sum()) * excess if excess > 1e-12 else 0.0


def shared_variance(table: Contingency) -> float:
    freedom = min(np.count_nonzero(table.by_value), np.count_nonzero(table.by_class)) - 1
    return chi_square(table) / float(table.counts.sum() * freedom) if freedom else 0.0


MEASURES: dict[str, Callable[[Contingency], float]] = {
    "gain_ratio": gain_ratio,
    "info_gain": info_gain,
    "chi_square": chi_square,
    "shared_variance": shared_variance,
    "none": lambda table: 1.0,
}
