"""The parser's two kinds of stage. One ranks each word's heads, and the other an arc's relations.

Both learn from a `Parse` that earlier stages made on held-out folds, and leave it one step on.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from spacy_mbl.arrays.flat import Ints, Ranking, starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.kernels.dependencies import ARC, Arcs
from spacy_mbl.features.stack_building import forest_stages
from spacy_mbl.features.templates import features_of, parse_template
from spacy_mbl.learners.forest.odds import OddsForest
from spacy_mbl.learners.forest.odds_fitting import Candidates, fit_odds
from spacy_mbl.learners.sequences import Origin, Sequences
from spacy_mbl.learners.stacking.case_log import IS_KEEPING
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.learners.stacking.stages import ForestStage
from spacy_mbl.tasks.parsing.columns import ArcColumns
from spacy_mbl.tasks.parsing.gold import GoldArcs
from spacy_mbl.tasks.parsing.kernels.parse import Parse
from spacy_mbl.tasks.parsing.kernels.passes import HeadPass, RelationPass
from spacy_mbl.tasks.parsing.settings import ParserSettings

VERDICTS = ("wrong", "right")  # the classes of a candidate head
N_RELATIONS = 6  # that are considered for an arc
RELATION_SMOOTHING = 2.0
MISSED = 1e-4  # the probability of a gold arc that is no candidate


class HeadStage(ForestStage):
    """Ranks the candidate heads of each word that has several. It may end by finding the trees."""

    forest: OddsForest

    def __init__(
        self, number: int, settings: ParserSettings, columns: ArcColumns, *, makes_tree: bool
    ) -> None:
        templates = settings.head_trees[number]
        features = columns.arranged(features_of(templates))
        forest = OddsForest(
            [list(map(features.index, parse_template(template))) for template in templates],
            smoothing=settings.smoothing,
            n_groups=settings.groups,
            price=settings.price,
        )
        window = columns.window(features, Symbols(VERDICTS, first=0))
        super().__init__(window, forest, settings.candidates * (1 if number else 2))
        self.cutter = columns.cutter(features)
        self.cutoff = settings.cutoff / (1 if number else 4)
        self.makes_tree = makes_tree

    def train(self, parse: Parse, gold: GoldArcs, folds: Sequence[slice]) -> None:
        arcs = parse.candidates()
        sizes = np.bincount(arcs["word"])
        is_open = np.repeat(sizes > 1, sizes)
        arcs = arcs[is_open]
        candidates = Candidates(
            lambda some: self.cutter.cut(parse, arcs[some]),
            self._verdicts(parse, arcs, gold),
            parse.groups()[arcs["word"]],
            arcs["prob"],
            starts_of(sizes[sizes > 1]),
            starts_of(fold.stop - fold.start for fold in folds_of(arcs, folds)),
        )
        scores = np.zeros(len(is_open), np.float32)
        scores[is_open] = fit_odds(self.forest, candidates)
        parse.narrow(scores, self.cutoff, self.width, self.makes_tree)

    def learn(self, parse: Parse, gold: GoldArcs) -> None:
        """Store the arcs of a lesson that reach this stage, and its gold ones."""
        arcs = with_gold(parse.candidates(), gold.heads)
        arcs = arcs[np.bincount(arcs["word"])[arcs["word"]] > 1]
        self.forest.add(self.cutter.cut(parse, arcs), self._verdicts(parse, arcs, gold))

    def as_pass(self) -> HeadPass:
        return HeadPass(self.cutter, self.compile(), self.cutoff, self.width, self.makes_tree)

    def _verdicts(self, parse: Parse, arcs: Arcs, gold: GoldArcs) -> Ints:
        wanted = gold.heads[arcs["word"]]
        labels = np.where(wanted < 0, -1, wanted == arcs["head"]).astype(np.int32)
        if IS_KEEPING.get():
            self._keep(as_sequences(self.cutter.cut(parse, arcs), arcs), labels, None)
        return labels


class RelationStage:
    """Guesses the relation of every candidate or, if it `is_last`, ranks those of the trees' arcs.

    It learns from gold arcs alone.
    """

    def __init__(self, settings: ParserSettings, columns: ArcColumns, *, is_last: bool) -> None:
        templates = settings.relation_trees if is_last else settings.guess_trees
        self.stack = Stack(
            forest_stages(
                columns,
                columns.relations,
                [templates],
                width=N_RELATIONS,
                smoothing=RELATION_SMOOTHING,
                first_runner_up=settings.min_runner_up,
                n_groups=settings.groups,
                price=settings.price,
            )
        )
        self.cutter = columns.cutter(features_of(templates))
        self.is_last = is_last

    def train(self, parse: Parse, gold: GoldArcs, folds: Sequence[slice]) -> Ranking:
        """Return the held-out relations of the arcs that it labels. A root's mean nothing."""
        own = parse.candidates()
        own = own_arcs(own) if self.is_last else own
        arcs = with_gold(own, gold.heads)
        stage = cast(ForestStage, self.stack.stages[0])
        ranking = stage.fit(*self.cases(parse, arcs, gold), folds_of(arcs, folds), None)
        ranking = ranking.take(np.flatnonzero(_is_among(arcs, own)))
        if not self.is_last:
            parse.set_relations(np.where(own["head"] == own["word"], np.int32(-1), ranking.best))
        return ranking

    def learn(self, parse: Parse, gold: GoldArcs) -> None:
        arcs = with_gold(parse.candidates(), gold.heads)
        self.stack.add(*self.cases(parse, arcs, gold))

    def cases(self, parse: Parse, arcs: Arcs, gold: GoldArcs) -> tuple[Sequences, Ints]:
        """Return some arcs' cases, and the relations of the gold ones."""
        words = arcs["word"]
        labels = np.where(gold.heads[words] == arcs["head"], gold.relations[words], np.int32(-1))
        return self.sequences(parse, arcs), labels

    def sequences(self, parse: Parse, arcs: Arcs) -> Sequences:
        cases = as_sequences(self.cutter.cut(parse, arcs), arcs)
        return replace(cases, groups=parse.groups()[arcs["word"]])

    def as_pass(self) -> RelationPass:
        return RelationPass(self.cutter, self.stack.plan(), self.is_last)


def own_arcs(arcs: Arcs) -> Arcs:
    """Return each word's first arc, which is that of its tree."""
    return arcs[np.diff(arcs["word"], prepend=-1) > 0]


def with_gold(arcs: Arcs, heads: Ints) -> Arcs:
    """Return the arcs with any gold ones that they lack, each after its word's others."""
    lacks = heads >= 0
    lacks[arcs["word"][heads[arcs["word"]] == arcs["head"]]] = False
    missed = np.zeros(np.count_nonzero(lacks), ARC)
    missed["word"], missed["head"] = np.flatnonzero(lacks), heads[lacks]
    missed["relation"], missed["prob"] = -1, MISSED
    return np.insert(arcs, np.searchsorted(arcs["word"], missed["word"], side="right"), missed)


def _is_among(arcs: Arcs, own: Arcs) -> Ints:
    """Return which of the arcs that `with_gold` gave were its `own`."""
    firsts = np.searchsorted(arcs["word"], arcs["word"])
    return np.asarray(np.arange(len(arcs)) - firsts < np.bincount(own["word"])[arcs["word"]])


def folds_of(arcs: Arcs, folds: Sequence[slice]) -> list[slice]:
    """Return the arcs of each fold of words, for the folds that have any."""
    words = np.ascontiguousarray(arcs["word"])
    edges = [np.searchsorted(words, [fold.start, fold.stop]).tolist() for fold in folds]
    return [slice(start, end) for start, end in edges if start < end]


def as_sequences(cases: Ints, arcs: Arcs) -> Sequences:
    """Return arcs' cases as a stack reads them. Each comes from the words that its arc spans."""

    def origin(item: int) -> Origin:
        first, last = sorted((int(arcs["word"][item]), int(arcs["head"][item])))
        return Origin("word", first, last + 1)

    return replace(Sequences.of(cases), origin=origin)
