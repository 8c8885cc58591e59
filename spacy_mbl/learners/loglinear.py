"""Fitting the weights of a softmax over each case's own candidates."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any

import numpy as np

from spacy_mbl.learners.arrays import Bools, Doubles, Floats, Indices


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The order of a parallel sum would show in the model's bytes."""
    with _blas().limit(limits=1):
        yield


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  it has a BLAS of its own
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def fit_weights(
    terms: Floats, sizes: Indices, gold: Indices, counts: Floats, *, prior: Floats, penalty: float
) -> Floats:
    """Maximise the likelihood of the gold candidates, with a Gaussian prior on the weights.

    `terms` has a row per weight and a column per candidate. Case i occurs `counts[i]` times and
    has the next `sizes[i]` columns, of which the `gold[i]`th is right. The problem is convex and
    small, and its terms are strongly correlated, which suits Newton's method. Terms that lie in
    memory candidate by candidate are written over.
    """
    # Imported here because loading a model should not pay for it.
    from scipy.optimize import minimize
    from scipy.sparse import csr_array

    if not len(sizes):
        return prior
    ends = np.cumsum(sizes, dtype=np.intp)
    starts = ends - sizes
    # Seen from the gold candidate, terms are small and single precision is enough.
    margins = np.ascontiguousarray(terms.T)
    margins -= np.repeat(margins[starts + gold], sizes, axis=0)
    repeats = np.repeat(counts, sizes)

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
        means = csr_array((probs, np.arange(len(probs), dtype=np.intp), np.r_[0, ends])) @ margins
        means *= np.sqrt(counts)[:, None]
        return np.asarray(spread.T @ spread - means.T @ means + penalty * np.eye(len(prior)))

    with one_blas_thread():
        options = {"gtol": 1e-3 * float(counts.sum()), "maxiter": 30}
        start = prior.astype(np.float64)
        best = minimize(loss, start, jac=True, hess=hessian, method="trust-exact", options=options)
    return np.asarray(best.x, np.float32)


def fit_choices(
    terms: Floats, sizes: Indices, right: Bools, *, prior: Floats, penalty: float
) -> Floats:
    """As `fit_weights`, given whether each candidate is right.

    Of several right candidates the first counts, and a case with none is left out.
    """
    firsts, n_candidates = np.cumsum(sizes, dtype=np.intp) - sizes, len(right)
    places_if_right = np.where(right, np.arange(n_candidates, dtype=np.intp), n_candidates)
    gold = np.minimum.reduceat(places_if_right, firsts)
    usable = gold < n_candidates
    kept_terms, counts = terms[:, np.repeat(usable, sizes)], np.ones(usable.sum(), np.float32)
    return fit_weights(
        kept_terms, sizes[usable], (gold - firsts)[usable], counts, prior=prior, penalty=penalty
    )
