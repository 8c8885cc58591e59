"""Stages of forests, built from templates."""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.explaining import explain_stages, stage_evidence
from spacy_mbl.core.explanations import ForestExplanation
from spacy_mbl.core.forest import Forest
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.stage import Stage
from spacy_mbl.core.storage import State
from spacy_mbl.tasks.templates import share_features
from spacy_mbl.tasks.windows import Windows

FIRST_CUTOFF = 3e-4  # for the first stage, whose proposed probabilities are rough


class Stack:
    """The first stage proposes `width` candidates. `cutoffs` are those of the later stages."""

    def __init__(
        self,
        windows: Windows,
        templates: Sequence[Sequence[str]],
        *,
        n_groups: int,
        width: int,
        smoothing: float,
        cutoffs: Sequence[float],
    ) -> None:
        self.windows = windows
        self.width = width
        self.features = []
        self.stages = []
        for trees, cutoff in zip(templates, [FIRST_CUTOFF, *cutoffs], strict=True):
            features, orders = share_features(trees)
            forest = Forest(orders, n_groups=n_groups, smoothing=smoothing, cutoff=cutoff)
            self.features.append(features)
            self.stages.append(Stage(windows.locate(features), forest))

    def add(self, sequences: Sequences, labels: Ints, groups: Ints) -> None:
        earlier: Ranking | int = self.width
        for stage in self.stages:
            earlier = stage.add(sequences, labels, groups, earlier)

    def explain(
        self, sentence: Sequences, groups: Ints, words: Sequence[str], focus: int
    ) -> ForestExplanation:
        here = np.array([focus])
        earlier: Ranking | int = self.width
        cases, evidence = [], []
        for stage, features in zip(self.stages, self.features, strict=True):
            codes = stage.values(sentence, earlier, here)[0]
            cases.append(case := self.windows.name(features, codes, words, focus))
            start = stage.start(sentence, earlier).take(here)
            evidence.append(stage_evidence(stage.forest, case, start, groups[focus]))
            earlier = ranking = stage.rank(sentence, groups, earlier)
        final = zip(ranking.labels[focus].tolist(), ranking.probs[focus].tolist(), strict=True)
        probabilities = {case.labels[label]: prob for label, prob in final if label >= 0}
        proposal = cases[0].path(self.stages[0].forest.trees[0])
        return explain_stages(evidence, proposal, probabilities)

    def to_state(self) -> State:
        return {"stages": [stage.forest.to_state() for stage in self.stages]}

    def restore(self, state: State) -> None:
        for stage, stored in zip(self.stages, state["stages"], strict=True):
            stage.forest.restore(stored, len(self.windows.labels))
