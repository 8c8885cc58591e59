"""Fitting the weights of a softmax over each case's own candidates."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Bools, Doubles, Floats, Indices


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread, since the order of a parallel sum would show in the model's
    bytes."""
    with _blas().limit(limits=1):
        yield


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  it has a BLAS of its own
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class Fit(NamedTuple):
    """Fitted weights, with the loss and its second derivatives there."""

    weights: Floats
    loss: float
    curvature: Doubles  # (weights, weights), the prior's included


class Choices:
    """Cases that each have one gold candidate among several.

    `terms` has a row per weight and a column per candidate. Case i occurs `counts[i]` times and
    has the next `sizes[i]` columns, of which the `gold[i]`th is right. Terms that lie in memory
    candidate by candidate are written over.
    """

    def __init__(self, terms: Floats, sizes: Indices, gold: Indices, counts: Floats) -> None:
        self.sizes, self.counts = sizes, counts
        self.edges = np.append(0, np.cumsum(sizes, dtype=np.intp))
        # Seen from the gold candidate, terms are small and single precision is enough.
        self.margins = np.ascontiguousarray(terms.T)
        self.margins -= np.repeat(self.margins[self.edges[:-1] + gold], sizes, axis=0)

    def keep(self, terms: Indices) -> None:
        """Drop the other terms."""
        self.margins = self.margins.take(terms, axis=1)

    def select(self, wanted: Bools) -> "Choices":
        """Return some of the cases."""
        some = copy(self)
        some.sizes, some.counts = self.sizes[wanted], self.counts[wanted]
        some.edges = np.append(0, np.cumsum(some.sizes, dtype=np.intp))
        some.margins = self.margins[np.repeat(wanted, self.sizes)]
        return some

    def fit(self, prior: Floats, penalty: float, start: Floats | None = None) -> Fit:
        """Maximise the likelihood of the gold candidates, with a Gaussian prior on the weights.

        The problem is convex and small, and its terms are strongly correlated, which suits Newton's
        method.
        """
        # Imported here because loading a model should not pay for it.
        from scipy.optimize import minimize
        from scipy.sparse import csr_array

        margins, sizes, counts, starts = self.margins, self.sizes, self.counts, self.edges[:-1]
        repeats, of_prior = np.repeat(counts, sizes), penalty * np.eye(len(prior))
        if not len(sizes):
            return Fit(prior, 0, of_prior)

        @lru_cache(maxsize=1)
        def softmax(weights: bytes) -> tuple[float, Floats]:
            scores = (margins @ np.frombuffer(weights).astype(np.float32)).astype(np.float64)
            top = np.maximum.reduceat(scores, starts)
            odds = np.exp(np.maximum(scores - np.repeat(top, sizes), -30))
            total = np.add.reduceat(odds, starts)
            probs = (odds / np.repeat(total, sizes)).astype(np.float32)
            return float(counts @ (top + np.log(total))), probs

        def loss(weights: Doubles) -> tuple[float, Doubles]:
            value, probs = softmax(weights.tobytes())
            pull = penalty * (weights - prior)
            return value + float(pull @ (weights - prior)) / 2, (probs * repeats) @ margins + pull

        def hessian(weights: Doubles) -> Doubles:
            probs = softmax(weights.tobytes())[1]
            spread = margins * np.sqrt(probs * repeats)[:, None]
            means = csr_array((probs, np.arange(len(probs), dtype=np.intp), self.edges)) @ margins
            means *= np.sqrt(counts)[:, None]
            return np.asarray(spread.T @ spread - means.T @ means + of_prior)

        with one_blas_thread():
            first = (prior if start is None else start).astype(np.float64)
            limits = {"gtol": 1e-3 * float(counts.sum()), "maxiter": 30}
            best = minimize(
                loss, first, jac=True, hess=hessian, method="trust-exact", options=limits
            )
        return Fit(np.asarray(best.x, np.float32), softmax(best.x.tobytes())[0], best.hess)


def fit_choices(
    terms: Floats, sizes: Indices, right: Bools, *, prior: Floats, penalty: float
) -> Floats:
    """Return the weights of `Choices`, given whether each candidate is right.

    Of several right candidates the first counts, and a case with none is left out.
    """
    firsts, n_candidates = np.cumsum(sizes, dtype=np.intp) - sizes, len(right)
    places_if_right = np.where(right, np.arange(n_candidates, dtype=np.intp), n_candidates)
    gold = np.minimum.reduceat(places_if_right, firsts)
    usable = gold < n_candidates
    kept_terms, counts = terms[:, np.repeat(usable, sizes)], np.ones(usable.sum(), np.float32)
    choices = Choices(kept_terms, sizes[usable], (gold - firsts)[usable], counts)
    return choices.fit(prior, penalty).weights
