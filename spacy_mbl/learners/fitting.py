"""Making a learner from cases: weigh the features, then edit the memory if asked to."""

from dataclasses import replace

import numpy as np

from spacy_mbl.learners.arrays import Bools, Doubles, Ints
from spacy_mbl.learners.casebase import CaseBase
from spacy_mbl.learners.decision_tree import DecisionTree, grow_tree
from spacy_mbl.learners.learner import Learner
from spacy_mbl.learners.options import DECISION_TREE, LearnerOptions
from spacy_mbl.learners.weights import MEASURES

MIN_STRENGTH = 0.5


def fit_learner(options: LearnerOptions, cases: CaseBase) -> Learner:
    options.check_width(cases.values.shape[1])
    learner = Learner(options, cases, *_weigh(options, cases))
    if options.edit:
        kept = _needed(learner) if options.edit == "redundant" else _reliable(learner)
        learner = learner.with_cases(cases[kept])
    if options.algorithm == DECISION_TREE:
        learner.decision_tree = DecisionTree.grow(learner.cases)
    return learner


def _weigh(options: LearnerOptions, cases: CaseBase) -> tuple[Doubles, Ints]:
    """The features' weights, and their order: the heaviest first, the earlier on a tie."""
    name = options.weighting if isinstance(options.weighting, str) else None
    n_features = cases.values.shape[1]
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


def _needed(learner: Learner) -> Bools:
    """Hart's condensing, in growing batches: keep cases until they get every other one right."""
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
    cases = learner.cases
    ib1 = Learner(replace(learner.options, algorithm="ib1"), cases, learner.weights, learner.order)
    starts, labels, _ = ib1.index.entries
    wrong_and_right = np.zeros((len(labels), 2))
    ib1.leave_one_out(record=wrong_and_right)
    reliable = wrong_and_right[:, 1] >= MIN_STRENGTH * wrong_and_right.sum(axis=1)
    # Entries are sorted by pattern and then class, so one key for the two finds a case's entry.
    n_classes = int(labels.max()) + 1
    patterns = np.repeat(np.arange(len(starts) - 1, dtype=np.intp), np.diff(starts))
    entry_keys = patterns * n_classes + labels
    case_keys = ib1.index.pattern_of.astype(np.intp) * n_classes + cases.labels
    kept: Bools = reliable[np.searchsorted(entry_keys, case_keys)]
    return kept if kept.any() else ~kept
