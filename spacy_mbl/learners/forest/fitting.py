"""Training a forest on held-out folds.

No tree is built twice: a fold's counts are taken out, its cases are ranked, and the counts go back
in. Cases are cut a batch at a time, so they take no room that grows with the corpus.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from spacy_mbl.arrays.flat import Floats, Indices, Ints, Ranking
from spacy_mbl.arrays.threads import in_threads
from spacy_mbl.learners.forest.forest import Forest
from spacy_mbl.learners.forest.loglinear import Choices, Fit, one_blas_thread
from spacy_mbl.learners.forest.pruning import Surgeon
from spacy_mbl.learners.forest.scorers import PROPOSERS

BATCH = 100_000  # cases
FIT_CANDIDATES = 150_000  # per group; more does not improve a hundred weights
PRUNE_FROM = 1000  # errors before a stage; fewer say too little about what its levels are worth


@dataclass(frozen=True)
class Cases:
    """Training cases. Those with label -1 are ranked, but nothing is learned from them."""

    values_at: Callable[[Indices], Ints]  # from ascending positions to (those, features)
    labels: Ints  # (cases,)
    groups: Ints  # (cases,): whose weights score each
    counts: Floats | None = None  # (cases,): how often each occurs, by default once

    def counts_at(self, positions: Indices) -> Floats:
        return (
            np.ones(len(positions), np.float32) if self.counts is None else self.counts[positions]
        )


def fit_forest(
    forest: Forest, cases: Cases, folds: Sequence[slice], earlier: Ranking | int
) -> Ranking:
    """Store the cases, fit the weights, prune the trees, and return each case's held-out ranking.

    `earlier` is the number of candidates to propose, or else the held-out ranking of the stage
    before, which is written over.
    """
    _count(forest, cases, slice(0, len(cases.labels)), 1)
    ranking = _propose(forest, cases, folds, earlier) if isinstance(earlier, int) else earlier
    undecided = forest.undecided(ranking)
    with one_blas_thread():
        samples, strides = _samples(forest, cases, folds, ranking, undecided)
        forest.fits = fits = _fit_groups(forest, samples, forest.weights)
        if forest.price and _n_errors(ranking, cases.labels[undecided], undecided) >= PRUNE_FROM:
            surgeon = Surgeon(forest.depths, fits, strides, forest.penalty)
            surgeon.prune(forest.price * len(undecided), PROPOSERS * isinstance(earlier, int))
            if surgeon.depths.tolist() != forest.depths:
                _shorten(forest, cases, samples, surgeon)
    del samples
    for fold in _held_out(forest, cases, folds):
        for batch in _batches(fold):
            here = _within(undecided, batch)
            forest.rescore_by_counts(cases.values_at(here), ranking, here, cases.groups[here])
    forest.put_away()
    return ranking


def _n_errors(ranking: Ranking, labels: Ints, positions: Indices) -> int:
    return int(np.count_nonzero((labels >= 0) & (labels != ranking.labels[positions, 0])))


def _propose(forest: Forest, cases: Cases, folds: Sequence[slice], width: int) -> Ranking:
    shape = (len(cases.labels), width)
    ranking = Ranking(np.empty(shape, np.int32), np.empty(shape, np.float32))
    for fold in _held_out(forest, cases, folds):
        for batch in _batches(fold):
            proposal = forest.propose(cases.values_at(_positions(batch)), width)
            ranking.labels[batch], ranking.probs[batch] = proposal
    return ranking


def _samples(
    forest: Forest, cases: Cases, folds: Sequence[slice], ranking: Ranking, undecided: Indices
) -> tuple[list[Choices], list[int]]:
    """Return, for each group, every so many of its undecided cases with their held-out terms, and
    that stride."""
    candidates = ranking.probs >= np.float32(forest.cutoff)
    is_gold = candidates & (ranking.labels == cases.labels[:, None])
    usable, samples, strides = undecided[is_gold[undecided].any(axis=1)], [], []
    for group in range(len(forest.weights)):
        positions = usable[cases.groups[usable] == group]
        strides.append(1 + int(np.count_nonzero(candidates[positions])) // FIT_CANDIDATES)
        samples.append(np.ascontiguousarray(positions[:: strides[-1]]))
    golds = [is_gold[sample].argmax(axis=1) for sample in samples]
    sizes = [1 + candidates[sample, 1:].sum(axis=1) for sample in samples]
    del candidates, is_gold
    # With a row per candidate, as fitting wants them, so that it need not make a copy.
    rows = [np.empty((own.sum(), forest.weights.shape[1]), np.float32) for own in sizes]

    def note_terms(fold: slice, group: int) -> None:
        positions = _within(samples[group], fold)
        terms, _ = forest.terms(cases.values_at(positions), ranking, positions)
        start = sizes[group][samples[group] < fold.start].sum()
        rows[group][start : start + terms.shape[1]] = terms.T

    def choices(group: int) -> Choices:
        return Choices(rows[group].T, sizes[group], golds[group], cases.counts_at(samples[group]))

    for fold in _held_out(forest, cases, folds):
        in_threads(partial(note_terms, fold), range(len(samples)))
    return in_threads(choices, range(len(samples))), strides


def _fit_groups(forest: Forest, samples: Sequence[Choices], starts: Floats) -> list[Fit]:
    """Fit each group's weights. The forest's weights so far are the prior."""

    def fit(group: int) -> Fit:
        return samples[group].fit(forest.weights[group], forest.penalty, starts[group])

    fits = in_threads(fit, range(len(samples)))
    forest.weights[:] = [fit.weights for fit in fits]
    return fits


def _shorten(forest: Forest, cases: Cases, samples: Sequence[Choices], surgeon: Surgeon) -> None:
    kept = surgeon.kept_terms()
    forest.shorten(surgeon.depths.tolist())
    for sample in samples:
        sample.keep(kept)
    _fit_groups(forest, samples, surgeon.weights[:, kept].astype(np.float32))
    _count(forest, cases, slice(0, len(cases.labels)), 1)


def _held_out(forest: Forest, cases: Cases, folds: Sequence[slice]) -> Iterator[slice]:
    for fold in folds:
        _count(forest, cases, fold, -1)
        yield fold
        _count(forest, cases, fold, 1)


def _count(forest: Forest, cases: Cases, part: slice, sign: int) -> None:
    for batch in _batches(part):
        here = _positions(batch)
        counts = cases.counts_at(here) * np.float32(sign)
        forest.add(cases.values_at(here), cases.labels[batch], counts)


def _batches(part: slice) -> list[slice]:
    return [slice(*ends) for ends in pairwise([*range(part.start, part.stop, BATCH), part.stop])]


def _positions(batch: slice) -> Indices:
    return np.arange(batch.start, batch.stop, dtype=np.intp)


def _within(positions: Indices, part: slice) -> Indices:
    start, end = np.searchsorted(positions, [part.start, part.stop])
    return positions[start:end]
