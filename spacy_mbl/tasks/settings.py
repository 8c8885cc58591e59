"""The settings of a task that has either a published learner over one template, or a forest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from spacy_mbl.core.options import LearnerOptions
from spacy_mbl.tasks.memories import MemoryStack
from spacy_mbl.tasks.presets import check_forest
from spacy_mbl.tasks.stacks import Stack
from spacy_mbl.tasks.windows import Windows
from spacy_mbl.tasks.words import Word

FOREST_ONLY = ("trees", "candidates", "doubt", "smoothing")


@dataclass(frozen=True)
class StackSettings:
    """A model stores its settings in full."""

    learner: Mapping[str, Any] | None = None
    features: str = ""

    trees: Sequence[Sequence[str]] = ()
    candidates: int = 10
    doubt: float = 0.002
    smoothing: float = 2.0

    def __post_init__(self) -> None:
        check_forest(self.candidates, self.smoothing, doubt=self.doubt)
        self.options()

    def stages(self) -> Sequence[Sequence[str]]:
        """The templates of each stage."""
        return self.trees if self.learner is None else [[self.features]]

    def learners(self) -> list[Mapping[str, Any] | None]:
        return [self.learner]

    def options(self) -> list[LearnerOptions]:
        return [LearnerOptions.of({"algorithm": "igtree", **(o or {})}) for o in self.learners()]

    def forest(self, windows: Windows[Word]) -> Stack[Word]:
        return Stack(
            windows, self.trees, width=self.candidates, smoothing=self.smoothing, doubt=self.doubt
        )

    def memories(self, windows: Windows[Word]) -> MemoryStack[Word]:
        return MemoryStack(windows, [template for (template,) in self.stages()], self.options())

    def stack(self, windows: Windows[Word]) -> Stack[Word] | MemoryStack[Word]:
        return self.forest(windows) if self.learner is None else self.memories(windows)
