"""Stages of forests, built from templates."""

from collections.abc import Sequence
from typing import Generic

import numpy as np

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.explaining import explain_stages, stage_evidence
from spacy_mbl.core.explanations import ForestExplanation
from spacy_mbl.core.folds import fold_slices
from spacy_mbl.core.forest import Forest
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.stage import Stage
from spacy_mbl.core.storage import State
from spacy_mbl.tasks.templates import share_features
from spacy_mbl.tasks.text import Progress
from spacy_mbl.tasks.windows import Windows
from spacy_mbl.tasks.words import Word

FIRST_CUTOFF = 3e-4  # for the first stage, whose proposed probabilities are rough
# Each stage knows more than the last, and can pass over more.
CUTOFF_GROWTH = 5
DOUBT_GROWTH = 10


class Stack(Generic[Word]):
    """The first stage proposes `width` candidates, unless a method is given a ranking to `start`
    from, which it may change. `cutoff` or `doubt` is the second stage's.

    Each group of items has its own weights. By default all items are in one.
    """

    def __init__(
        self,
        windows: Windows[Word],
        templates: Sequence[Sequence[str]],
        *,
        width: int,
        smoothing: float,
        cutoff: float = 0,
        doubt: float = 0,
        n_groups: int = 1,
    ) -> None:
        self.windows = windows
        self.width = width
        self.features = []
        self.stages = []
        for number, trees in enumerate(templates):
            features, orders = share_features(trees)
            growth = (
                (CUTOFF_GROWTH ** (number - 1), DOUBT_GROWTH ** (number - 1)) if number else (0, 0)
            )
            forest = Forest(
                orders,
                n_groups=n_groups,
                smoothing=smoothing,
                cutoff=min(cutoff * growth[0], 0.25) or FIRST_CUTOFF,
                doubt=min(doubt * growth[1], 0.25),
            )
            self.features.append(features)
            self.stages.append(Stage(windows.locate(features), forest))

    def fit(
        self, sequences: Sequences, labels: Ints, progress: Progress, start: Ranking | None = None
    ) -> Ranking:
        """Return the held-out ranking of the last stage."""
        folds, groups = fold_slices(sequences.starts), np.zeros_like(labels)
        earlier: Ranking | int = start or self.width
        for number, stage in enumerate(self.stages, 1):
            progress(f"stage {number} of {len(self.stages)}")
            earlier = ranking = stage.fit(sequences, labels, groups, folds, earlier)
        return ranking

    def rank(self, sequences: Sequences, start: Ranking | None = None) -> Ranking:
        earlier: Ranking | int = start or self.width
        for stage in self.stages:
            earlier = ranking = stage.rank_frozen(sequences, earlier)
        return ranking

    def rank_unfrozen(self, sequences: Sequences) -> Ranking:
        """A little slower than `rank`, but it needs no second copy of the trees."""
        earlier: Ranking | int = self.width
        for stage in self.stages:
            earlier = ranking = stage.rank(sequences, np.zeros_like(sequences.rows), earlier)
        return ranking

    def add(self, sequences: Sequences, labels: Ints, groups: Ints | None = None) -> None:
        groups = np.zeros_like(labels) if groups is None else groups
        earlier: Ranking | int = self.width
        for stage in self.stages:
            earlier = stage.add(sequences, labels, groups, earlier)

    def explain(
        self,
        sentence: Sequences,
        words: Sequence[Word],
        focus: int,
        groups: Ints | None = None,
        start: Ranking | None = None,
    ) -> ForestExplanation:
        groups = np.zeros_like(sentence.rows) if groups is None else groups
        here = np.array([focus])
        earlier: Ranking | int = start or self.width
        cases, evidence = [], []
        for stage, features in zip(self.stages, self.features, strict=True):
            codes = stage.values(sentence, earlier, here)[0]
            cases.append(case := self.windows.name(features, codes, words, focus))
            before = stage.start(sentence, earlier).take(here)
            evidence.append(stage_evidence(stage.forest, case, before, groups[focus]))
            earlier = ranking = stage.rank(sentence, groups, earlier)
        probabilities = {case.labels[label]: prob for label, prob in ranking.row(focus).items()}
        proposal = cases[0].path(self.stages[0].forest.trees[0])
        return explain_stages(evidence, proposal, probabilities)

    def to_state(self) -> State:
        return {"stages": [stage.forest.to_state() for stage in self.stages]}

    def restore(self, state: State) -> None:
        for stage, stored in zip(self.stages, state["stages"], strict=True):
            stage.forest.restore(stored, len(self.windows.labels))
