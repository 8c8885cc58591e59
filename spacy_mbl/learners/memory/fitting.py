"""Making a learner from cases: weigh the features, then edit the memory if asked to."""

from dataclasses import replace

import numpy as np

from spacy_mbl.arrays.flat import Bools, Doubles, Indices, Ints
from spacy_mbl.arrays.symbols import distinct_rows
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.decision_tree import grow_tree
from spacy_mbl.learners.memory.learner import Learner
from spacy_mbl.learners.memory.options import DECISION_TREE, LearnerOptions
from spacy_mbl.learners.memory.value_metrics import Values, binned
from spacy_mbl.learners.memory.weights import MEASURES

MIN_STRENGTH = 0.5
LEAST_SIMILARITY = 0.01  # added on both sides, so that a ratio is finite


def fit_learner(options: LearnerOptions, cases: CaseBase, values: Values | None = None) -> Learner:
    options.check_width(cases.values.shape[1])
    learner = Learner(options, cases, *_weigh(options, cases, values), values)
    if options.algorithm == "ib2":
        # As in TiMBL, the final weights are those of all cases, with the added ones counted twice.
        kept = _misclassified(learner)
        counted = cases + cases[kept & (np.arange(len(cases)) >= options.bootstrap)]
        learner = Learner(options, cases[kept], *_weigh(options, counted, values), values)
    if options.edit:
        kept = _needed(learner) if options.edit == "redundant" else _reliable(learner)
        learner = learner.with_cases(cases[kept])
    if options.case_weighting:
        weights = learner.cases.weights * typicality(learner.cases, learner.weights)
        learner = learner.with_cases(replace(learner.cases, weights=weights))
    if options.algorithm == DECISION_TREE:
        learner.decision_tree  # noqa: B018  grown now, so that later cases do not change its shape
    return learner


def typicality(cases: CaseBase, weights: Doubles) -> Doubles:
    """Return each case's mean similarity to its own class over that to the others (Zhang 1992),
    scaled to a mean of 1. Similarity is the weight of the features that two cases share."""
    own, others = np.zeros((2, len(cases)))
    for column, weight in zip(cases.values.T, weights / (weights.sum() or 1), strict=True):
        pairs = distinct_rows(column[:, None], cases.labels)[0]
        alike = np.bincount(pairs, cases.weights)[pairs]
        own += weight * alike
        others += weight * (np.bincount(column, cases.weights)[column] - alike)
    n_own = np.bincount(cases.labels, cases.weights)[cases.labels]
    n_others = np.maximum(cases.weights.sum() - n_own, 1e-30)
    ratios = (own / n_own + LEAST_SIMILARITY) / (others / n_others + LEAST_SIMILARITY)
    return np.asarray(ratios / np.average(ratios, weights=cases.weights))


def _weigh(options: LearnerOptions, cases: CaseBase, values: Values | None) -> tuple[Doubles, Ints]:
    """Return the features' weights, and their order: the heaviest first, the earlier on a tie."""
    name = options.weighting if isinstance(options.weighting, str) else None
    n_features = cases.values.shape[1]
    if values is not None:
        columns = zip(cases.values.T, options.metrics(n_features), values, strict=True)
        coarse = [
            binned(codes, own) if kind == "numeric" else codes for codes, kind, own in columns
        ]
        cases = replace(cases, values=np.stack(coarse, axis=1))
    if name is None or name == "order":
        weights = np.array(range(n_features, 0, -1) if name else options.weighting, np.float64)
    else:
        measure = MEASURES["gain_ratio" if name == "tree_selection" else name]
        weights = np.array([measure(cases.contingency(f)) for f in range(n_features)])
    order = np.argsort(-weights, kind="stable").astype(np.int32)
    if name == "tree_selection":
        # A tree that is pruned to its root selects nothing, and a learner needs one feature.
        used = {node.feature for node in grow_tree(cases)} - {-1} or {order[0]}
        order = order[np.isin(order, list(used))]
        weights = np.isin(np.arange(len(weights), dtype=np.intp), order).astype(np.float64)
    return weights, order


def _misclassified(learner: Learner) -> Bools:
    """Choose cases by IB2 (Aha, Kibler and Albert 1991): after the first ones, keep each that those
    kept so far get wrong. The index has all cases, and only those kept are present."""
    cases, index, searcher = learner.cases, learner.index, learner.searcher()
    entry_of, counts = _entries(learner), index.entries[2]
    kept, totals = np.zeros(len(cases), np.bool_), np.bincount(cases.labels, cases.weights)
    arrival = np.full(len(totals), len(cases))
    np.minimum.at(arrival, cases.labels, np.arange(len(cases), dtype=np.intp))
    index.present[:], counts[:] = 0, 0

    def keep(case: int) -> None:
        label, weight = cases.labels[case], cases.weights[case]
        kept[case] = index.present[index.pattern_of[case]] = True
        counts[entry_of[case]] += weight
        totals[label] += weight * (case >= learner.options.bootstrap)
        index.precedence[:] = np.lexsort((arrival, -totals)).argsort()

    for case, label in enumerate(cases.labels.tolist()):
        is_first = case < learner.options.bootstrap
        if is_first or searcher.predict(cases.values[case : case + 1], 1)[0][0, 0] != label:
            keep(case)
    return kept


def _needed(learner: Learner) -> Bools:
    """Choose cases by Hart's condensing, in growing batches: keep cases until they get every other
    one right."""
    cases = learner.cases
    kept = np.zeros(len(cases), np.bool_)
    kept[np.unique(cases.labels, return_index=True)[1]] = True
    while True:
        condensed = learner.with_cases(cases[kept])
        rest = np.flatnonzero(~kept)
        wrong = rest[condensed.predict(cases.values[rest]).labels[:, 0] != cases.labels[rest]]
        if not len(wrong):
            return kept
        stride = 1 + len(wrong) // np.count_nonzero(kept)  # the kept cases at most double
        kept[wrong[::stride]] = True


def _reliable(learner: Learner) -> Bools:
    """Keep cases whose class prediction strength is enough: as nearest neighbours of the other
    cases, they have the right class at least half of the time."""
    ib1 = learner.with_cases(learner.cases)
    ib1.options = replace(learner.options, algorithm="ib1", binary=False, back_off=[])
    wrong_and_right = np.zeros((len(ib1.index.entries[1]), 2))
    ib1.leave_one_out(record=wrong_and_right)
    reliable = wrong_and_right[:, 1] >= MIN_STRENGTH * wrong_and_right.sum(axis=1)
    kept: Bools = reliable[_entries(ib1)]
    return kept if kept.any() else ~kept


def _entries(learner: Learner) -> Indices:
    """Return each case's entry in the index."""
    cases, (starts, labels, _) = learner.cases, learner.index.entries
    # Entries are sorted by pattern and then class, so one key for the two finds a case's entry.
    n_classes = int(labels.max()) + 1
    patterns = np.repeat(np.arange(len(starts) - 1, dtype=np.intp), np.diff(starts))
    entry_keys = patterns * n_classes + labels
    case_keys = learner.index.pattern_of.astype(np.intp) * n_classes + cases.labels
    return np.searchsorted(entry_keys, case_keys)
