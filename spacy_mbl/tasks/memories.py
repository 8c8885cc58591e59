"""A memory-based learner over a window. Any of the core's learners fits, by its options alone."""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.core.arrays import Bools, Ints, Ranking
from spacy_mbl.core.casebase import CaseBase
from spacy_mbl.core.explaining import explain_learner
from spacy_mbl.core.explanations import NeighbourExplanation, TreeExplanation
from spacy_mbl.core.learner import Learner
from spacy_mbl.core.options import LearnerOptions
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State
from spacy_mbl.core.training import fit_learner
from spacy_mbl.tasks.templates import Feature
from spacy_mbl.tasks.windows import Windows


class Memory:
    """`decided` is always the label of each item, for the features that look at decisions."""

    def __init__(
        self, windows: Windows, features: Sequence[Feature], options: LearnerOptions
    ) -> None:
        options.check_width(len(features))
        self.windows = windows
        self.features = features
        self.located = windows.locate(features)
        self.options = options
        self._learner: Learner | None = None

    def __bool__(self) -> bool:
        return self._learner is not None

    @property
    def learner(self) -> Learner:
        if self._learner is None:
            raise ValueError("the memory has no cases")
        return self._learner

    def add(self, sequences: Sequences, decided: Ints, labels: Ints, chosen: Bools) -> None:
        """Store the chosen items that have a label. The first ones set the feature weights."""
        positions = np.flatnonzero(chosen & (labels >= 0))
        cases = CaseBase.of(sequences.cases(self.located, decided, positions), labels[positions])
        if self._learner is not None:
            self._learner.add(cases)
        elif len(cases):
            self._learner = fit_learner(self.options, cases)

    def predict(self, sequences: Sequences, decided: Ints, width: int = 1) -> Ranking:
        return self.learner.predict(sequences.cases(self.located, decided), width)

    def explain(
        self, sentence: Sequences, decided: Ints, words: Sequence[str], focus: int
    ) -> TreeExplanation | NeighbourExplanation:
        codes = sentence.cases(self.located, decided, np.array([focus]))[0]
        return explain_learner(self.learner, self.windows.name(self.features, codes, words, focus))

    def to_state(self) -> State | None:
        return self.learner.to_state() if self else None

    def restore(self, state: State | None, n_classes: int) -> None:
        if state is not None:
            n_values = self.windows.n_values(self.features)
            self._learner = Learner.from_state(state, self.options, n_values, n_classes)
            self._learner.classifier  # noqa: B018  built now, so that the first call is not slow
