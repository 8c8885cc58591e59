"""The chunker's settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from spacy_mbl.core.options import check_choice, check_count
from spacy_mbl.core.sequences import LABEL, RIVAL
from spacy_mbl.tasks.chunking.presets import PRESETS
from spacy_mbl.tasks.chunking.schemes import SCHEMES
from spacy_mbl.tasks.presets import check_stages, fill
from spacy_mbl.tasks.settings import FOREST_ONLY, StackSettings
from spacy_mbl.tasks.templates import column_names

DECISIONS = {"chunk": LABEL, "rival": RIVAL}
LEARNER_ONLY = ("features", "second_stage", "second_features", "second_learner")


@dataclass(frozen=True)
class ChunkerSettings(StackSettings):
    """docs/chunker.md describes each."""

    scheme: str = "IOBES"
    labels: Sequence[str] = ()
    second_stage: bool = True
    second_features: str = ""
    second_learner: Mapping[str, Any] | None = None

    @classmethod
    def of(cls, preset: str, *, johansson: int | None = None, **given: Any) -> "ChunkerSettings":
        if johansson is not None:
            preset, given = "paper", _johansson(johansson, given)
        return cls(
            **fill(PRESETS, preset, given, forest_only=FOREST_ONLY, learner_only=LEARNER_ONLY)
        )

    def __post_init__(self) -> None:
        check_choice("scheme", self.scheme, SCHEMES)
        super().__post_init__()
        check_stages(self.stages(), DECISIONS)
        if self.learner is not None and "rival" in column_names(self.stages(), ()):
            raise ValueError("second_features cannot use rival, which only the forest has.")

    def stages(self) -> Sequence[Sequence[str]]:
        if self.learner is None:
            return self.trees
        return [[self.features], [self.second_features]][: 1 + self.second_stage]

    def learners(self) -> list[Mapping[str, Any] | None]:
        return [self.learner, self.second_learner][: 1 + self.second_stage]

    def columns(self) -> list[str]:
        return column_names(self.stages(), DECISIONS)


def _johansson(size: int, given: Mapping[str, Any]) -> dict[str, Any]:
    """Johansson (2000) as an IGTree that backs off by a pair of tags at a time."""
    check_count("johansson", size, 1, 15)
    if size % 2 == 0:
        raise ValueError(f"johansson is {size}, but a symmetric context has 1, 3, 5 or 7 tags.")
    offsets = sorted(range(-(size // 2), size // 2 + 1), key=abs)
    fixed = {
        "features": " ".join(f"tag[{offset}]" for offset in offsets),
        "learner": {"weighting": "order", "back_off": list(range(1, size + 1, 2))},
    }
    if clash := [name for name in fixed if given.get(name) is not None]:
        raise ValueError(f"johansson sets {clash[0]} itself. Give only one of the two.")
    chosen = {name: value for name, value in given.items() if value is not None}
    return {"scheme": "IOB2", "second_stage": False, **chosen, **fixed}
