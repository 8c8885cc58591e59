"""The settings of any task that has either a forest, or a published learner over one template."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from typing import Any, ClassVar, TypeVar

from spacy_mbl.features.encoding.settings import EncoderSettings, check_votes
from spacy_mbl.features.templates import RUNNER_UP_COLUMNS, check_stages, features_of
from spacy_mbl.io.settings import setting
from spacy_mbl.learners.memory.options import LearnerOptions

PRESET_NAMES = ("accuracy", "efficiency", "paper")

Self = TypeVar("Self", bound="StackSettings")


@dataclass(frozen=True)
class PresetSettings(EncoderSettings):
    """What all tasks with presets have: a forest, or a `learner` in its place."""

    preset: str = setting("accuracy", choices=PRESET_NAMES, stored=False)
    """It fills in the settings that you leave open."""
    learner: dict[str, Any] | None = setting(None)
    """Any [learner options](classifier.md#options), in place of the forest."""
    candidates: int = setting(10, 2, 1000, method="forest", tuned=True)
    """The most labels considered per item."""
    smoothing: float = setting(2.0, 0.01, 1000, method="forest", tuned=True)
    """The Witten-Bell factor."""
    price: float = setting(0.0, 0, 1, method="forest")
    """Training drops the [levels of trees](architecture.md#pruning) that are worth less. Higher is
    faster, and 0 keeps all."""


@dataclass(frozen=True)
class StackSettings(PresetSettings):
    """The templates and options from which `build_stack` makes a stack."""

    LABEL_COLUMN: ClassVar[str]  # what templates call the label from the stage before
    ENCODER_TREES: ClassVar[Sequence[Sequence[str]]]  # an encoder puts these first in the stages

    features: str = setting("", method="learner")
    """The learner's template."""
    trees: list[list[str]] = setting([], method="forest")
    """A list of templates per stage. The first stage's first three propose the candidates."""
    min_runner_up: float = setting(0.002, 1e-6, 0.25, method="forest", formerly="doubt", tuned=True)
    """The second stage skips an item unless its runner-up is this likely. It is ten times as high
    for each further stage. Higher is faster."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stages(self.stages(), self.decisions())
        for _, options in self.memories():
            LearnerOptions.of_component(options)

    @classmethod
    def from_config(cls: type[Self], config: Mapping[str, Any]) -> Self:
        settings = super().from_config(config)
        if settings.encoder and settings.learner is None and not config.get("trees"):
            stages = zip(chain(cls.ENCODER_TREES, repeat(())), settings.trees, strict=False)
            settings = replace(settings, trees=[[*added, *own] for added, own in stages])
        check_votes(config, settings.columns())
        return settings

    @classmethod
    def decisions(cls) -> tuple[str, ...]:
        """Return the columns that a stage gets from the one before."""
        return cls.LABEL_COLUMN, *RUNNER_UP_COLUMNS

    def memories(self) -> list[tuple[str, Mapping[str, Any] | None]]:
        """Return each learner's template and options. A forest has none."""
        return [] if self.learner is None else [(self.features, self.learner)]

    def stages(self) -> Sequence[Sequence[str]]:
        """Return the templates of each stage."""
        return [[template] for template, _ in self.memories()] or self.trees

    def columns(self) -> list[str]:
        """Return the columns of the input that the templates name."""
        return sorted({column for column, _ in features_of(*self.stages())} - {*self.decisions()})


@dataclass(frozen=True)
class SpanSettings(StackSettings):
    """The settings of the tasks that find spans in tagged words."""

    groups: int = setting(1, 1, 100, method="forest", tuned=True)
    """A forest's sets of weights: one for each of the commonest tags or labels of the focus, and
    one for the rest."""
    usual_case: bool = setting(True)
    """A sentence in capitals or in lower case is read with each word in its usual case."""
