"""Judging whole trees by counts of rules and heads, which a window of items cannot do.

A rule is a template over the children of a constituent. Its first feature is the class, and the
others are a tree that predicts it. One weight for the cascade's own score and one per level of each
tree are fitted on held-out sentences.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spacy_mbl.features.columns import Columns
from spacy_mbl.features.templates import share_features
from spacy_mbl.io.state import State, Stored, pack, require, unpack_ints
from spacy_mbl.learners.arrays import (
    Doubles,
    Floats,
    Indices,
    Ints,
    Keys,
    runs_from,
    starts_of,
    sum_runs,
)
from spacy_mbl.learners.count_trees import PackedTree
from spacy_mbl.learners.kernels.forest import CountScorer
from spacy_mbl.learners.kernels.table import KeyTable
from spacy_mbl.learners.loglinear import fit_choices
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.symbols import FIRST, PAD, Symbols
from spacy_mbl.tasks.brackets.columns import ItemColumns
from spacy_mbl.tasks.brackets.items import N_FIELDS, Items
from spacy_mbl.tasks.brackets.rounds import Round
from spacy_mbl.tasks.brackets.search import Hypotheses
from spacy_mbl.tasks.brackets.settings import OF_HEAD, PARENT, SIDE, BracketSettings
from spacy_mbl.tasks.brackets.trees import Constituents

MAX_CLASSES = 1000  # of a rule: the commonest values. All others are one more class.
PENALTY = 200.0
CASCADE_PRIOR, RULE_PRIOR = 0.45, 0.1  # the weights before fitting
_MIXERS = np.random.SeedSequence(0).generate_state(N_FIELDS + 2, np.uint64) | np.uint64(1)


class Rule(Stored):
    """Counts of one feature of the children, given some others."""

    def __init__(self, features: Sequence[int], smoothing: float) -> None:
        self.predicted, *given = features
        self.tree, self.smoothing = PackedTree(given), smoothing
        self._set_classes(np.empty(0, np.int32))

    def _set_classes(self, values: Ints) -> None:
        self._values, self._numbers = values, KeyTable()
        self._numbers.intern(values.astype(np.uint64))

    def _classes(self, cases: Ints) -> Ints:
        return self._numbers.get(cases[:, self.predicted].astype(np.uint64)) + np.int32(1)

    def add(self, cases: Ints) -> None:
        """The first cases set the classes."""
        if not len(self._values):
            values, counts = np.unique(cases[:, self.predicted], return_counts=True)
            self._set_classes(values[np.argsort(-counts, kind="stable")[:MAX_CLASSES]])
        self.tree.add(cases, self._classes(cases), np.ones(len(cases), np.float32))

    def terms(self, cases: Ints) -> Floats:
        """(1 + levels, cases): the log of each one's prior, and what each level adds to it."""
        labels, everywhere = self._classes(cases)[:, None], np.arange(len(cases), dtype=np.intp)
        scorer = CountScorer([self.tree.counts()], self.smoothing)
        return scorer.terms(cases, labels, np.ones(labels.shape, np.float32), everywhere, 1)[0][1:]

    def to_state(self) -> State:
        return {"classes": pack(self._values), "tree": self.tree.packed()}

    def restore(self, state: State) -> None:
        self._set_classes(unpack_ints(state["classes"], [None]))
        require(len(self._values) <= MAX_CLASSES, "a rule has too many classes")
        self.tree.restore(state["tree"], len(self._values) + 1)


class Rules(Stored):
    """The rules of some settings, with their weights."""

    def __init__(self, settings: BracketSettings, of_cascade: ItemColumns) -> None:
        features, orders = share_features(settings.rules)
        self.of_items = ItemColumns(
            settings.rule_columns(), of_cascade.words, of_cascade.categories
        )
        self.columns = Columns(sorted({column for column, _ in features}))
        self.features = self.columns.window(features, Symbols()).features
        self.rules = [Rule(order, settings.smoothing) for order in orders]
        self.weights = np.full(1 + sum(map(len, orders)), RULE_PRIOR, np.float32)
        self.weights[0] = CASCADE_PRIOR

    def add(self, made: Round, words: Sequences) -> None:
        cases = self._cases(made, np.arange(len(made.types), dtype=np.intp), words)[0]
        for rule in self.rules:
            rule.add(cases)

    def put_away(self) -> None:
        for rule in self.rules:
            rule.tree.put_away()

    def score(self, hypotheses: Hypotheses, words: Sequences) -> Doubles:
        made, members, starts = _constituents_of(hypotheses)
        terms, columns = self._terms(made, members, words)
        own = (self.weights[1:, None] * terms).sum(axis=0)[columns]
        by_rules = sum_runs(own.astype(np.float64), starts)
        return np.asarray(self.weights[0] * hypotheses.logs + by_rules)

    def fit(self, hypotheses: Hypotheses, words: Sequences, gold: Constituents) -> None:
        """Learn to prefer the tree that has the fewest constituents missing or wrong."""
        made, members, starts = _constituents_of(hypotheses)
        terms, columns = self._terms(made, members, words)
        by_tree = np.concatenate([hypotheses.logs[None], sum_runs(terms[:, columns], starts)])
        is_gold = np.isin(made.constituents().take(members).keys(), gold.keys())
        merits = sum_runs(np.where(is_gold, 1, -1), starts)
        firsts, sizes = hypotheses.firsts[:-1], np.diff(hypotheses.firsts).astype(np.intp)
        is_best = merits == np.repeat(np.maximum.reduceat(merits, firsts), sizes)
        self.weights[:] = fit_choices(by_tree, sizes, is_best, prior=self.weights, penalty=PENALTY)

    def _terms(self, made: Round, members: Indices, words: Sequences) -> tuple[Floats, Ints]:
        """The terms of the distinct constituents among `members`, and each member's column."""
        places, firsts = KeyTable().intern(members.astype(np.uint64))
        columns, distinct = KeyTable().intern(_keys(made, members[firsts]))
        cases, starts = self._cases(made, members[firsts[distinct]], words)
        terms = np.concatenate([rule.terms(cases) for rule in self.rules])
        return sum_runs(terms, starts), columns[places]

    def _cases(self, made: Round, chosen: Indices, words: Sequences) -> tuple[Ints, Ints]:
        """A case for each child of some constituents, and where each one's cases start."""
        children = _children(made, chosen)
        sizes, own = np.diff(children.starts), self.of_items.read(children, words).table
        heads = np.repeat(children.starts[:-1] + made.heads[chosen] - made.firsts[chosen], sizes)
        sides = np.sign(np.arange(len(children), dtype=np.intp) - heads)
        table = np.empty((len(children), len(self.columns.names)), np.int32)
        for name, number in self.columns.numbers.items():
            if name == PARENT:
                table[:, number] = np.repeat(made.categories[chosen], sizes)
            elif name == SIDE:
                table[:, number] = sides + 1 + FIRST
            else:
                column = own[:, self.of_items.numbers[name.removeprefix(OF_HEAD)]]
                is_heads = name.startswith(OF_HEAD)
                table[:, number] = np.where(sides, column[heads], PAD) if is_heads else column
        no_labels = np.empty((0, 2), np.int32)
        return Sequences.of(table, children.starts).cases(self.features, no_labels), children.starts

    def parts(self) -> Mapping[str, Any]:
        return {"weights": self.weights, "rules": self.rules}


def _constituents_of(hypotheses: Hypotheses) -> tuple[Round, Indices, Ints]:
    """All rounds as one, each tree's constituents in that, and where each tree's start."""
    made, paths = Round.join(hypotheses.rounds), hypotheses.paths.T
    shifts = starts_of(len(step.items.starts) - 1 for step in hypotheses.rounds)[:-1]
    steps, n_steps = (paths + shifts)[paths >= 0], np.count_nonzero(paths >= 0, axis=1)
    return made, made.made_in(steps), starts_of(np.diff(made.edges)[steps])[starts_of(n_steps)]


def _children(made: Round, chosen: Indices) -> Items:
    """With a sentence for each constituent."""
    sizes = made.lasts[chosen] + 1 - made.firsts[chosen]
    places = runs_from(made.firsts[chosen], sizes)
    return Items(made.items.fields.take(places, axis=1), starts_of(sizes))


def _keys(made: Round, chosen: Indices) -> Keys:
    """The same for constituents of the same label and children."""
    children = _children(made, chosen)
    keys = _MIXERS[:N_FIELDS] @ children.fields.astype(np.uint64)
    keys = (keys ^ keys >> np.uint64(29)) * _MIXERS[-1]
    labels = made.categories[chosen].astype(np.uint64)
    return np.asarray(sum_runs(keys, children.starts) + labels * _MIXERS[-2])
