"""Linear discriminant analysis: the few directions in which vectors tell their classes apart.

It has a closed form, and does for vectors what gain ratio does for symbols.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Doubles, Floats, Ints
from spacy_mbl.io.state import State, Stored, pack, unpack

# The length of a projected vector. Their products are whole numbers that single precision holds
# exactly, so every BLAS finds the same neighbours.
UNIT = 2047
SHRINKAGE = 0.02
EMPHASIS = 0.3  # a direction weighs its separation of the classes, to this power
FEW_CASES = 0.25  # times the dimensions; with so few, half of the covariance is shrunk away


@dataclass(frozen=True)
class Moments:
    """All that a projection needs to know of some cases. Those of a fold can be taken out."""

    counts: Doubles  # (classes,)
    sums: Doubles  # (classes, dimensions)
    products: Doubles  # (dimensions, dimensions)

    @classmethod
    def of(cls, vectors: Floats, classes: Ints, n_classes: int) -> "Moments":
        from scipy.sparse import csr_array  # loading a model should not pay for it

        places = (classes, np.arange(len(classes), dtype=np.intp))
        members = csr_array((np.ones(len(classes), np.float32), places), (n_classes, len(classes)))
        parts = (members.sum(axis=1), members @ vectors, vectors.T @ vectors)
        return cls(*(np.asarray(part, np.float64) for part in parts))

    def means(self, groups: Ints | None = None) -> tuple[Doubles, Doubles]:
        """Return the counts and means of the classes that have cases, or of their groups."""
        counts, sums = self.counts, self.sums
        if groups is not None:
            members = groups[: len(counts)] == np.unique(groups)[:, None]
            counts, sums = members @ counts, members @ sums
        return counts[counts > 0.5], sums[counts > 0.5] / counts[counts > 0.5, None]

    def within(self, groups: Ints | None) -> Doubles:
        """Return the scatter of the cases around those means."""
        counts, means = self.means(groups)
        return self.products - (means.T * counts) @ means

    def plus(self, other: "Moments", sign: int = 1) -> "Moments":
        names = [field.name for field in fields(self)]
        return Moments(*(getattr(self, name) + sign * getattr(other, name) for name in names))


class Projection(Stored):
    """From vectors to keys: short vectors of 16-bit integers, all of about the length UNIT."""

    def __init__(self) -> None:
        self.mean = np.zeros(0, np.float32)
        self.matrix = np.zeros((0, 0), np.float32)

    def fit(self, moments: Moments, dimensions: int, groups: Ints | None = None) -> "Projection":
        """Fit a projection. `groups` has a coarser class for each class. Telling those apart then
        comes first."""
        from scipy.linalg import cholesky, solve_triangular, svd

        counts, means = moments.means()
        total, mean = counts.sum(), counts @ means / counts.sum()
        spread = np.sqrt((np.diag(moments.products) / total - mean**2).clip(1e-8))
        within = moments.within(groups) / total / np.outer(spread, spread)
        shrinkage = max(SHRINKAGE, 1 / (1 + total / (FEW_CASES * len(mean))))
        ridge = shrinkage * max(np.trace(within) / len(mean), 1e-3)
        root = cholesky((1 - shrinkage) * within + ridge * np.eye(len(mean)), lower=True)
        between = (means - mean) / spread * np.sqrt(counts / total)[:, None]
        whitened = solve_triangular(root, between.T, lower=True)
        directions, separations, _ = svd(whitened, full_matrices=False)
        kept = slice(max(min(dimensions, len(counts) - 1), 1))
        weighted = directions[:, kept] * separations[kept] ** EMPHASIS
        matrix = solve_triangular(root.T, weighted) / spread[:, None]
        self.mean, self.matrix = mean.astype(np.float32), matrix.astype(np.float32)
        return self

    @property
    def width(self) -> int:
        return int(self.matrix.shape[1]) + 1

    def __call__(self, vectors: Floats) -> NDArray[np.int16]:
        # In one dimension a cosine is only a sign, so there is a constant one as well.
        projected = np.ones((len(vectors), self.width), np.float32)
        projected[:, 1:] = np.nan_to_num(vectors @ self.matrix - self.mean @ self.matrix)
        projected *= UNIT / np.linalg.norm(projected, axis=1, keepdims=True)
        return projected.round().astype(np.int16)

    def to_state(self) -> State:
        return {"mean": pack(self.mean), "matrix": pack(self.matrix)}

    def restore(self, state: State) -> None:
        self.mean = unpack(state["mean"], [None]).astype(np.float32)
        self.matrix = unpack(state["matrix"], [len(self.mean), None]).astype(np.float32)
