"""A memory-based learner over a window. Any of the core's learners fits, by its options alone."""

from collections.abc import Sequence
from typing import Generic

import numpy as np

from spacy_mbl.core.arrays import Bools, Ints, Ranking
from spacy_mbl.core.casebase import CaseBase
from spacy_mbl.core.explaining import explain_learner
from spacy_mbl.core.explanations import NeighbourExplanation, TreeExplanation
from spacy_mbl.core.folds import fold_slices
from spacy_mbl.core.learner import Learner
from spacy_mbl.core.options import LearnerOptions
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State, require
from spacy_mbl.core.training import fit_learner
from spacy_mbl.tasks.templates import Feature, parse_template
from spacy_mbl.tasks.text import Progress
from spacy_mbl.tasks.windows import Windows
from spacy_mbl.tasks.words import Word


class Memory(Generic[Word]):
    """`decided` is always the label of each item, for the features that look at decisions."""

    def __init__(
        self, windows: Windows[Word], features: Sequence[Feature], options: LearnerOptions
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
        self, sentence: Sequences, decided: Ints, words: Sequence[Word], focus: int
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


class MemoryStack(Generic[Word]):
    """Memories in a row. Each sees the labels that the one before gives to the items around."""

    def __init__(
        self, windows: Windows[Word], templates: Sequence[str], options: Sequence[LearnerOptions]
    ) -> None:
        self.memories = [
            Memory(windows, parse_template(template), some)
            for template, some in zip(templates, options, strict=True)
        ]

    def fit(self, sequences: Sequences, labels: Ints, progress: Progress) -> None:
        decided = np.zeros_like(labels)
        for number, memory in enumerate(self.memories, 1):
            progress(f"stage {number} of {len(self.memories)}")
            memory.add(sequences, decided, labels, labels >= 0)
            if number < len(self.memories):
                cases = CaseBase.of(sequences.cases(memory.located, decided), labels)
                decided = memory.learner.held_out(cases, fold_slices(sequences.starts))

    def add(self, sequences: Sequences, labels: Ints) -> None:
        for memory, decided in zip(self.memories, self._inputs(sequences), strict=True):
            memory.add(sequences, decided, labels, labels >= 0)

    def rank(self, sequences: Sequences, width: int = 1) -> Ranking:
        return self.memories[-1].predict(sequences, self._inputs(sequences)[-1], width)

    def explain(
        self, sentence: Sequences, words: Sequence[Word], focus: int
    ) -> TreeExplanation | NeighbourExplanation:
        return self.memories[-1].explain(sentence, self._inputs(sentence)[-1], words, focus)

    def _inputs(self, sequences: Sequences) -> list[Ints]:
        """The labels that each memory sees."""
        inputs = [np.zeros(len(sequences), np.int32)]
        for memory in self.memories[:-1]:
            inputs.append(memory.predict(sequences, inputs[-1]).labels[:, 0])
        return inputs

    def to_state(self) -> State:
        return {"memories": [memory.to_state() for memory in self.memories]}

    def restore(self, state: State) -> None:
        restore_all(self.memories, state)


def restore_all(memories: Sequence[Memory[Word]], state: State) -> None:
    for memory, stored in zip(memories, state["memories"], strict=True):
        memory.restore(stored, len(memory.windows.labels))
    require(all(memories), "a case base is missing")
