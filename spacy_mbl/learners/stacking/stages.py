"""The two kinds of stage in a stack: a forest over a window, or one memory-based learner."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from spacy_mbl.arrays.flat import Indices, Ints, Ranking
from spacy_mbl.arrays.symbols import FIRST
from spacy_mbl.io.state import State, Stored
from spacy_mbl.learners.folds import held_out_parts
from spacy_mbl.learners.forest.fitting import Cases, fit_forest
from spacy_mbl.learners.forest.forest import Forest
from spacy_mbl.learners.kernels.windows import Cutter
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.fitting import fit_learner
from spacy_mbl.learners.memory.learner import Learner
from spacy_mbl.learners.memory.options import LearnerOptions
from spacy_mbl.learners.sequences import NO_DECISIONS, Sequences, Window
from spacy_mbl.learners.stacking.case_log import IS_KEEPING, CaseLog
from spacy_mbl.learners.stacking.kernels.decisions import Decider
from spacy_mbl.learners.stacking.kernels.steps import ForestStep, MemoryStep, Step


class Stage(Stored, ABC):
    """A learner that ranks the classes of each item of some sequences, from its window.

    `earlier` is always the ranking that the stage before gave the same items, if there is one.
    An item with label -1 is only context.
    """

    STORED_AS: ClassVar[str]  # the name of a stack's list of such stages in a model file

    def __init__(self, window: Window) -> None:
        self.window = window
        self.kept: list[CaseLog] = []

    @abstractmethod
    def fit(
        self, sequences: Sequences, labels: Ints, folds: Sequence[slice], earlier: Ranking | None
    ) -> Ranking | None:
        """Learn from a held-out `earlier` ranking, which a forest writes over, and return one."""

    @abstractmethod
    def add(self, sequences: Sequences, labels: Ints, earlier: Ranking | None) -> None:
        """Store more cases. Weights that are fitted already stay as they are."""

    @abstractmethod
    def compile(self) -> Step:
        """Return the stage as a plan runs it."""

    def decider(self) -> Decider:
        """Return what turns the ranking of the stage before into this one's features."""
        return Decider()

    def cases(
        self, sequences: Sequences, earlier: Ranking | None, positions: Indices | None = None
    ) -> Ints:
        """Return the feature values of the items at the ascending `positions`, by default of
        all."""
        return sequences.cases(self.window.features, self._seen(earlier), positions)

    def classes_of(self, labels: Ints) -> Ints:
        """Return the window's classes that the labels are counted as."""
        return labels

    def _keep(self, sequences: Sequences, labels: Ints, earlier: Ranking | None) -> None:
        if IS_KEEPING.get():
            self.kept.append(CaseLog(sequences, self._seen(earlier), labels))

    def _seen(self, earlier: Ranking | None) -> Ints:
        """Return what the stage reads of the ranking before it. A first stage has no feature that
        reads what was decided, and some others have none."""
        if earlier is None or (self.window.features[:, 0] >= 0).all():
            return NO_DECISIONS
        return self.decider().decide(earlier)[0]


class ForestStage(Stage):
    """A forest over a window. With no stage before it, it proposes `width` candidates itself."""

    STORED_AS = "stages"

    def __init__(self, window: Window, forest: Forest, width: int) -> None:
        super().__init__(window)
        self.forest = forest
        self.width = width

    def fit(
        self, sequences: Sequences, labels: Ints, folds: Sequence[slice], earlier: Ranking | None
    ) -> Ranking:
        self._keep(sequences, labels, earlier)
        values_at = partial(sequences.cases, self.window.features, self._seen(earlier))
        cases = Cases(values_at, labels, sequences.groups_at())
        return fit_forest(self.forest, cases, folds, earlier or self.width)

    def add(self, sequences: Sequences, labels: Ints, earlier: Ranking | None) -> None:
        self._keep(sequences, labels, earlier)
        self.forest.add(self.cases(sequences, earlier), labels)

    def classes_of(self, labels: Ints) -> Ints:
        return self.forest.classes_of(labels)

    def compile(self) -> Step:
        features, lead = self.window.features, list(self.forest.lead)
        return ForestStep(
            Cutter(features),
            self.decider(),
            self.forest.scorers(),
            self.width,
            Cutter(features[lead]) if lead else None,
        )

    def undecided(self, ranking: Ranking) -> Indices:
        """Return the items that this stage scores."""
        doubts = self.decider().decide(ranking)[1]
        return np.flatnonzero(doubts >= np.float32(self.forest.min_runner_up))

    def to_state(self) -> State:
        return self.forest.to_state()

    def restore(self, state: State) -> None:
        self.forest.restore(state)


class Memory(Stage):
    """One memory-based learner over a window. It is false until it has a case.

    Held-out labels take a learner per fold, so `fit` gives them only if it `holds_out`.
    """

    STORED_AS = "memories"

    def __init__(self, window: Window, options: LearnerOptions, *, holds_out: bool = False) -> None:
        options.check_width(len(window.names))
        super().__init__(window)
        self.options = options
        self.holds_out = holds_out
        self._learner: Learner | None = None

    def __bool__(self) -> bool:
        return self._learner is not None

    @property
    def learner(self) -> Learner:
        if self._learner is None:
            raise ValueError("the memory has no cases")
        return self._learner

    def fit(
        self, sequences: Sequences, labels: Ints, folds: Sequence[slice], earlier: Ranking | None
    ) -> Ranking | None:
        self.add(sequences, labels, earlier)
        if not self.holds_out:
            return None
        cases = CaseBase.of(self.cases(sequences, earlier), labels)
        return Ranking.join(
            self.learner.with_cases(cases[others]).predict(cases.values[fold])
            for fold, others in held_out_parts(labels, folds)
        )

    def add(self, sequences: Sequences, labels: Ints, earlier: Ranking | None) -> None:
        """Store cases. The first cases set the feature weights."""
        self._keep(sequences, labels, earlier)
        positions = np.flatnonzero(labels >= 0)
        cases = CaseBase.of(self.cases(sequences, earlier, positions), labels[positions])
        if self._learner is not None:
            self._learner.add(cases)
        elif len(cases):
            self._learner = fit_learner(self.options, cases)

    def compile(self) -> Step:
        learner = self.learner
        return MemoryStep(Cutter(self.window.features), self.decider(), learner, learner.classifier)

    def to_state(self) -> State | None:
        return self.learner.to_state() if self else None

    def restore(self, state: State | None) -> None:
        if state is not None:
            n_values = np.array([FIRST + len(some) for some in self.window.symbols], np.int32)
            self._learner = Learner.from_state(
                state, self.options, n_values, len(self.window.labels)
            )
            self._learner.classifier  # noqa: B018  built now, so that the first call is not slow
