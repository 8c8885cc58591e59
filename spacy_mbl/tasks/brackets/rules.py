"""Judging whole trees by counts of rules and heads, which a window of items cannot do.

A rule is a template over the children of a constituent. Its first feature is the class, and the
others are a tree that predicts it. One weight for the cascade's own score and one per level of each
tree are fitted on held-out sentences.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints, sum_runs
from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.features.columns import Columns, WordColumns
from spacy_mbl.features.templates import share_features
from spacy_mbl.io.state import State, Stored, pack, require, unpack_ints
from spacy_mbl.learners.forest.kernels.counting_scorer import CountScorer
from spacy_mbl.learners.forest.loglinear import fit_choices
from spacy_mbl.learners.kernels.windows import Cutter
from spacy_mbl.learners.sequences import NO_DECISIONS, Sequences
from spacy_mbl.learners.trees.storage import PackedTree
from spacy_mbl.tasks.brackets.columns import item_reader
from spacy_mbl.tasks.brackets.kernels.chart import Chart
from spacy_mbl.tasks.brackets.kernels.parses import Parses
from spacy_mbl.tasks.brackets.kernels.rules import rule_terms
from spacy_mbl.tasks.brackets.nodes import constituents_of
from spacy_mbl.tasks.brackets.settings import BracketSettings
from spacy_mbl.tasks.brackets.trees import Constituents

MAX_CLASSES = 1000  # of a rule: the commonest values. All others are one more class.
PENALTY = 200.0
CASCADE_PRIOR, RULE_PRIOR = 0.45, 0.1  # the weights before fitting


class Rule(Stored):
    """Counts of one feature of the children, given some others."""

    def __init__(self, features: Sequence[int], smoothing: float) -> None:
        self.predicted, *given = features
        self.tree, self.smoothing = PackedTree(given), smoothing
        self._set_classes(np.empty(0, np.int32))

    def _set_classes(self, values: Ints) -> None:
        self._values, self._numbers = values, KeyTable()
        self._numbers.intern(values.astype(np.uint64))

    def add(self, cases: Ints) -> None:
        """Store cases. The first cases set the classes."""
        if not len(self._values):
            values, counts = np.unique(cases[:, self.predicted], return_counts=True)
            self._set_classes(values[np.argsort(-counts, kind="stable")[:MAX_CLASSES]])
        classes = self._numbers.get(cases[:, self.predicted].astype(np.uint64)) + np.int32(1)
        self.tree.add(cases, classes, np.ones(len(cases), np.float32))

    def compile(self, *, whole: bool) -> tuple[CountScorer, int, KeyTable]:
        """Return it as `rule_terms` takes it. Unless `whole`, it unpacks paths as cases come."""
        n_classes = len(self._values) + 1
        tree = self.tree.counts() if whole else self.tree.paths(n_classes, counts_root=True)
        return CountScorer([tree], self.smoothing), self.predicted, self._numbers

    def to_state(self) -> State:
        return {"classes": pack(self._values), "tree": self.tree.packed()}

    def restore(self, state: State) -> None:
        self._set_classes(unpack_ints(state["classes"], [None]))
        require(len(self._values) <= MAX_CLASSES, "a rule has too many classes")
        self.tree.restore(state["tree"], len(self._values) + 1)


class Rules(Stored):
    """The rules of some settings, with their weights."""

    def __init__(self, settings: BracketSettings, words: WordColumns) -> None:
        features, orders = share_features(settings.rules)
        columns = Columns(sorted({column for column, _ in features}))
        self._reader = item_reader(columns.names, words, of_rules=True)
        self._cutter = Cutter(columns.window(features, Symbols()).features)
        self._compiled: list[tuple[CountScorer, int, KeyTable]] = []
        self._n_cases_left = 0  # until the whole trees repay unpacking
        self.rules = [Rule(order, settings.smoothing) for order in orders]
        self.weights = np.full(1 + sum(map(len, orders)), RULE_PRIOR, np.float32)
        self.weights[0] = CASCADE_PRIOR

    def add(self, chart: Chart, constituents: Ints) -> None:
        cases, self._compiled = self._cases(chart, constituents)[0], []
        for rule in self.rules:
            rule.add(cases)

    def put_away(self) -> None:
        self._compiled = []
        for rule in self.rules:
            rule.tree.put_away()

    def choose(self, parses: Parses) -> None:
        """Choose anew among each sentence's trees."""
        cases, starts = self._cases(parses.chart, contested := parses.contested())
        parses.choose(contested, starts, self._terms(cases), self.weights)

    def fit(self, parses: Parses, gold: Constituents) -> None:
        """Learn to prefer the tree that has the fewest constituents missing or wrong."""
        members, starts, logs, first_trees = parses.all_trees()
        distinct, places = np.unique(members, return_inverse=True)
        cases, first_cases = self._cases(parses.chart, distinct)
        terms = sum_runs(self._terms(cases), first_cases)
        by_tree = np.concatenate([logs[None], sum_runs(terms[:, places], starts)])
        is_gold = np.isin(constituents_of(members, parses.chart.fields()).keys(), gold.keys())
        merits = sum_runs(np.where(is_gold, 1, -1), starts)
        firsts, sizes = first_trees[:-1], np.diff(first_trees).astype(np.intp)
        is_best = merits == np.repeat(np.maximum.reduceat(merits, firsts), sizes)
        self.weights[:] = fit_choices(by_tree, sizes, is_best, prior=self.weights, penalty=PENALTY)

    def _cases(self, chart: Chart, constituents: Ints) -> tuple[Ints, Ints]:
        """Return a case for each child of some constituents, and where each one's cases start."""
        table, starts = self._reader.read_children(chart, constituents)
        everywhere = np.arange(len(table), dtype=np.intp)
        return self._cutter.cut(Sequences.of(table, starts), NO_DECISIONS, everywhere), starts

    def _terms(self, cases: Ints) -> Floats:
        if not self._compiled:
            self._compiled = [rule.compile(whole=False) for rule in self.rules]
            self._n_cases_left = 1 + sum(rule.tree.cases_that_repay() for rule in self.rules)
        if 0 < self._n_cases_left <= len(cases):
            self._compiled = [rule.compile(whole=True) for rule in self.rules]
        self._n_cases_left -= len(cases)
        return rule_terms(self._compiled, cases)

    def parts(self) -> Mapping[str, Any]:
        return {"weights": self.weights, "rules": self.rules}
