"""Cutting a forest's trees back to the levels that are worth their time.

What the loss would rise by without some levels, with the other weights fitted again, is read off
its curvature at the fitted weights (Hassibi and Stork's optimal brain surgeon). As in Akaike's
criterion, what those levels would gain by chance does not count.
"""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.arrays.flat import Doubles, Indices, starts_of
from spacy_mbl.learners.forest.loglinear import Fit


class Surgeon:
    """Drops the last levels of trees, and keeps track of what the weights would then be.

    `fits` are of the same trees, on several groups of cases or several corpora. A rise in one's
    loss counts `scales` times. `depths` are the levels that each tree still has. Weights that
    belong to no tree come first.
    """

    def __init__(
        self, depths: Sequence[int], fits: Sequence[Fit], scales: Sequence[float], penalty: float
    ) -> None:
        self.depths = np.array(depths, np.intp)
        self.weights = np.array([fit.weights for fit in fits], np.float64)
        self._firsts = starts_of(self.depths)[:-1] + self.weights.shape[1] - sum(depths)
        self._scales, self._penalty = np.array(scales), penalty
        # Rounding can leave the curvature a little below the prior's, which is its true least.
        values, vectors = np.linalg.eigh([fit.curvature for fit in fits])
        self._covariance = vectors / values.clip(penalty)[:, None] @ vectors.swapaxes(1, 2)

    def prune(self, price: float, n_fixed: int, *, may_empty: bool = False) -> None:
        """Cut the trees back until each tail is worth `price` a level. The first `n_fixed` trees
        stay whole."""
        while self.depths[n_fixed:].any():
            worths = self._worths()
            worths[:n_fixed] = np.inf
            if np.count_nonzero(self.depths) == 1 and not may_empty:
                worths[self.depths.argmax(), self.depths.max() - 1] = np.inf
            tree, beyond_last = np.unravel_index(worths.argmin(), worths.shape)
            if worths[tree, beyond_last] >= price:
                break
            self._drop(int(tree), int(beyond_last) + 1)

    def _worths(self) -> Doubles:
        """Return what each tree's last 1 to n levels are worth per level, as (trees, n)."""
        steps = np.arange(self.depths.max(), dtype=np.intp)
        exists = steps < self.depths[:, None]
        terms = np.where(exists, (self._firsts + self.depths - 1)[:, None] - steps, 0)
        blocks = np.where(
            exists[:, :, None] & exists[:, None, :],
            self._covariance[:, terms[:, :, None], terms[:, None, :]],
            np.eye(len(steps)),
        )
        # With the last level first, the Cholesky factor gives what each level adds to those after.
        apart = np.linalg.solve(np.linalg.cholesky(blocks), self.weights[:, terms, None])[..., 0]
        by_chance = 1 - self._penalty * blocks.diagonal(axis1=2, axis2=3)
        rises = np.tensordot(self._scales, apart**2 / 2 - by_chance, 1).cumsum(axis=1)
        return np.where(exists, rises / (steps + 1), np.inf)

    def _drop(self, tree: int, n_levels: int) -> None:
        self.depths[tree] -= n_levels
        tail = slice(start := self._firsts[tree] + self.depths[tree], start + n_levels)
        rows = self._covariance[:, tail]
        shifts = np.linalg.solve(rows[:, :, tail], rows).swapaxes(1, 2)
        self.weights -= (shifts @ self.weights[:, tail, None])[..., 0]
        self._covariance -= shifts @ rows

    def kept_terms(self) -> Indices:
        levels = map(np.arange, self._firsts, self._firsts + self.depths)
        return np.concatenate([np.arange(self._firsts[0]), *levels]).astype(np.intp)
