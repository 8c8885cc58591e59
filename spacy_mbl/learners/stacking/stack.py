"""Stacking: stages in a row, each of which sees what the one before made of the items around.

A memory-based learner recalls its own training data almost perfectly, so a later stage would learn
nothing from that. It learns from predictions on held-out folds. Every task trains and runs its
learners through this one class.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, Stored, require
from spacy_mbl.learners.folds import fold_slices
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.kernels.plan import Plan
from spacy_mbl.learners.stacking.stages import ForestStage, Stage

FEW_FEATURES = 5  # a first stage with no more meets the same cases again and again


class Stack(Stored):
    """Stages that rank the classes of each item of some sequences.

    `start` is a ranking from elsewhere for the first stage to improve on. It is written over.
    If the stack `meets_repeats`, as a beam's does, all stages keep their latest results.
    """

    def __init__(self, stages: Sequence[Stage], *, meets_repeats: bool = False) -> None:
        self.stages = list(stages)
        self.meets_repeats = meets_repeats
        self._plan: Plan | None = None

    def fit(
        self, sequences: Sequences, labels: Ints, progress: Progress, start: Ranking | None = None
    ) -> Ranking | None:
        """Train each stage, and return the last one's held-out ranking if it gives one."""
        folds, ranking = fold_slices(sequences.starts), start
        for number, stage in enumerate(self.stages, 1):
            progress(f"stage {number} of {len(self.stages)}")
            ranking = stage.fit(sequences, labels, folds, ranking)
        return ranking

    def rank(self, sequences: Sequences, start: Ranking | None = None, width: int = 1) -> Ranking:
        """Rank each item's classes. A forest keeps all of its candidates. Other learners give
        `width` classes."""
        return self.plan().rank(sequences, start, width)

    def plan(self) -> Plan:
        """Return the stages compiled for prediction. They are compiled anew after any change."""
        first = self.stages[0]
        if self._plan is None or self._plan.is_stale():
            is_narrow = isinstance(first, ForestStage) and len(first.window.names) <= FEW_FEATURES
            n_recalling = len(self.stages) if self.meets_repeats else int(is_narrow)
            self._plan = Plan(
                [stage.compile() for stage in self.stages], n_recalling, first.window.labels.symbols
            )
        return self._plan

    def add(self, sequences: Sequences, labels: Ints, start: Ranking | None = None) -> None:
        """Store more cases, in which each stage sees the mistakes that are made so far."""
        for stage, earlier in zip(self.stages, self.inputs(sequences, start), strict=True):
            stage.add(sequences, labels, earlier)

    def put_away(self) -> None:
        """Free the forests' counts, now that no more are expected."""
        for stage in self.stages:
            if isinstance(stage, ForestStage):
                stage.forest.put_away()

    def take_out(self) -> None:
        """Unpack the forests' counts, since more are expected."""
        for stage in self.stages:
            if isinstance(stage, ForestStage):
                stage.forest.take_out()

    def inputs(self, sequences: Sequences, start: Ranking | None = None) -> list[Ranking | None]:
        """Return the ranking that each stage is given."""
        inputs = [start]
        for stage in self.stages[:-1]:
            earlier = inputs[-1]
            inputs.append(Stack([stage]).rank(sequences, earlier and earlier.copy()))
        return inputs

    def parts(self) -> Mapping[str, Any]:
        return {self.stages[0].STORED_AS: self.stages}

    def restore(self, state: State) -> None:
        super().restore(state)
        require(all(self.stages), "a case base is missing")
