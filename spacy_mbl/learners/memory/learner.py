"""The memory-based learner: one case base, searched as an IGTree, by k-NN, or by a hybrid."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from queue import SimpleQueue
from typing import Any, TypeVar

import numpy as np

from spacy_mbl.arrays.flat import Doubles, Ints, Ranking
from spacy_mbl.arrays.threads import in_threads, using_threads
from spacy_mbl.io.caching import drop_cached, is_cached
from spacy_mbl.io.state import State, pack, require, unpack, unpack_ints
from spacy_mbl.learners.kernels.classifier import Classifier
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.decision_tree import DecisionTree
from spacy_mbl.learners.memory.kernels.igtree import PrunedTree
from spacy_mbl.learners.memory.kernels.neighbours import Searcher
from spacy_mbl.learners.memory.neighbours import Index
from spacy_mbl.learners.memory.options import DECISION_TREE, METRICS, VOTINGS, LearnerOptions
from spacy_mbl.learners.memory.value_metrics import Values
from spacy_mbl.learners.trees.kernels.count_tree import CountTree
from spacy_mbl.learners.trees.levels import Levels, check_levels
from spacy_mbl.learners.trees.storage import pack_tree, unpack_tree

BATCH = 256  # cases between chances to balance threads and to answer Ctrl-C

Result = TypeVar("Result")


class Learner:
    """A case base, with its features' `weights` and the `order` in which they are tested.

    Both are (features,); the order leaves out a feature that is not used. Metrics of numbers and
    spellings need the `values`. What is derived for fast look-up is built on first use.
    One thread at a time may call an instance.
    """

    def __init__(
        self,
        options: LearnerOptions,
        cases: CaseBase,
        weights: Doubles,
        order: Ints,
        values: Values | None = None,
    ) -> None:
        options.check_width(len(weights))
        self.options = options
        self.cases = cases
        self.weights = weights
        self.order = order
        self.values = values

    def with_cases(self, cases: CaseBase) -> "Learner":
        """Return a learner with these options and weights, over other cases."""
        return Learner(self.options, cases, self.weights, self.order, self.values)

    def meeting(self, values: Values) -> "Learner":
        """Return a copy that can also compare the further values that these lists end with."""
        other = self.with_cases(self.cases)
        other.index = copy(self.index)
        other.index.describe(self.cases, values)
        return other

    def add(self, cases: CaseBase) -> None:
        """Store more cases. The feature weights stay as they are."""
        if not len(cases):
            return
        self.cases += cases
        if is_cached(self, "full_tree"):
            cases.count_into(self.full_tree)
        drop_cached(self, "index", "classifier")

    def __reduce__(self) -> tuple[Any, ...]:
        grown = {"decision_tree": self.decision_tree} if is_cached(self, "decision_tree") else {}
        return Learner, (self.options, self.cases, self.weights, self.order, self.values), grown

    @cached_property
    def decision_tree(self) -> DecisionTree:
        return DecisionTree.grow(self.cases, binary=self.options.binary)

    @cached_property
    def full_tree(self) -> CountTree:
        return self.cases.count_into(CountTree(self.order.tolist()))

    @cached_property
    def index(self) -> Index:
        options, n_features = self.options, len(self.weights)
        depths = {"igtree": n_features, "tribl": options.tribl_depth}
        return Index(
            self.cases,
            self.order,
            self.weights,
            np.array([METRICS.index(name) for name in options.metrics(n_features)], np.int32),
            tree_depth=depths.get(options.algorithm, 0),
            backs_off=options.algorithm == "tribl2",
            values=self.values,
        )

    @cached_property
    def classifier(self) -> Classifier:
        if self.options.algorithm == DECISION_TREE:
            return self.decision_tree.compile(self.cases, smoothed=self.options.binary)
        if self.options.algorithm == "igtree":
            depths, back_off = range(len(self.order) + 1), self.options.back_off
            stops = np.isin(depths, [0, *(back_off or depths)])
            # Back-off tables are not TiMBL's: each pattern's tie goes to its own first label.
            cases = self.cases if back_off else None
            return PrunedTree(
                self.full_tree, self.cases.precedence(), self.options.prune, stops, cases
            )
        return self.searcher()

    def searcher(self) -> Searcher:
        options = self.options
        return Searcher(self.index, options.k, VOTINGS.index(options.voting), options.decay)

    def further_classifier(self) -> Classifier | None:
        """Return one for a further thread, if its search is slow enough to be worth sharing."""
        return self.searcher() if isinstance(self.classifier, Searcher) else None

    def predict(self, values: Ints, width: int = 1, *, threads: int = 1) -> Ranking:
        """Rank the `width` best classes of each case."""
        if not isinstance(self.classifier, Searcher) or len(values) <= BATCH:
            return Ranking(*self.classifier.predict(values, width))
        parts = self._search(
            len(values), threads, lambda searcher, part: searcher.predict(values[part], width)
        )
        return Ranking.join(Ranking(*part) for part in parts)

    def leave_one_out(self, *, threads: int = 1, record: Doubles | None = None) -> Ints:
        """Classify each case by the others, with weights and value distances as they are.

        `record` takes a tally per entry of the index; see `Searcher.predict_left_out`.
        """
        if self.options.algorithm == DECISION_TREE:
            raise ValueError("A decision tree would have to be grown anew for each case left out.")
        cases, patterns = self.cases, self.index.pattern_of

        def run(searcher: Searcher, part: slice) -> Ints:
            return searcher.predict_left_out(
                cases.values[part], patterns[part], cases.labels[part], cases.weights[part], record
            )

        return np.concatenate(self._search(len(cases), threads if record is None else 1, run))

    def _search(
        self, n_cases: int, threads: int, run: Callable[[Searcher, slice], Result]
    ) -> list[Result]:
        parts = [slice(start, start + BATCH) for start in range(0, n_cases, BATCH)]
        idle: SimpleQueue[Searcher] = SimpleQueue()
        for _ in range(min(threads, len(parts))):
            idle.put(self.searcher())

        def work(part: slice) -> Result:
            searcher = idle.get()
            try:
                return run(searcher, part)
            finally:
                idle.put(searcher)

        if threads == 1:
            return list(map(work, parts))
        with using_threads(threads):
            return in_threads(work, parts)

    def to_state(self) -> State:
        """Return the learner's state. An IGTree is much quicker to read than to build, and mostly
        tells all about its cases."""
        options, labels = self.options, self.cases.labels
        tree = pack_tree(self.full_tree) if options.algorithm == "igtree" else None
        is_whole = tree and "levels" in tree and len(self.order) == len(self.weights)
        if is_whole and not options.back_off:
            cases = {"classes": pack(labels[np.sort(np.unique(labels, return_index=True)[1])])}
        else:
            cases = {"cases": self.cases.to_state()}
        grown = options.algorithm == DECISION_TREE
        return {
            "branches": self.decision_tree.to_state() if grown else None,
            **cases,
            "weights": pack(self.weights),
            "order": pack(self.order),
            "tree": tree,
        }

    @classmethod
    def from_state(
        cls, state: State, options: LearnerOptions, n_values: Ints, n_classes: int
    ) -> "Learner":
        """Read a learner whose features have the given numbers of values."""
        weights = unpack(state["weights"], [len(n_values)]).astype(np.float64)
        require(((weights >= 0) & (weights <= 1e100)).all(), "a feature's weight is out of range")
        order = unpack_ints(state["order"], [None], len(n_values))
        require(0 < len(order) == len(set(order.tolist())), "the features have no order")
        if "cases" in state:
            cases = CaseBase.from_state(state["cases"], n_values, n_classes)
        else:
            require(len(order) == len(n_values), "the features have no order")
            cases = _cases_in(state["tree"], state["classes"], order, n_classes)
            require(len(cases) and (cases.values < n_values).all(), "a value is out of range")
        learner = cls(options, cases, weights, order)
        if options.algorithm == DECISION_TREE:
            learner.decision_tree = DecisionTree.from_state(state["branches"], len(n_values))
        if state["tree"] is not None:
            tree = CountTree(order.tolist())
            learner.full_tree = unpack_tree(state["tree"], tree, int(cases.labels.max()) + 1)
        return learner


def _cases_in(tree: State, classes: State, order: Ints, n_classes: int) -> CaseBase:
    """Return the distinct cases of a tree. Ties go by which class came first, as `classes` says."""
    check_levels(tree, len(order), n_classes)
    levels, ranks = Levels.unpack(tree), np.zeros(n_classes, np.uint16)
    in_turn = unpack_ints(classes, [None], n_classes)
    ranks[in_turn] = np.arange(len(in_turn), dtype=np.uint16)
    rows = np.argsort(ranks[levels.labels], kind="stable")
    values = levels.paths().take(np.argsort(order), axis=1).take(rows, axis=0)
    return CaseBase(values, levels.labels[rows], levels.counts[rows].astype(np.float64))
