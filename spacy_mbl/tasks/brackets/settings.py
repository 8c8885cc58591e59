"""The bracket predictor's settings."""

from dataclasses import dataclass
from typing import Any

from spacy_mbl.core.sequences import LABEL, RIVAL
from spacy_mbl.tasks.brackets.columns import OWN, of_word
from spacy_mbl.tasks.brackets.presets import PRESETS
from spacy_mbl.tasks.presets import check_stages, fill
from spacy_mbl.tasks.settings import FOREST_ONLY, StackSettings
from spacy_mbl.tasks.templates import column_names

DECISIONS = {"chunk": LABEL, "rival": RIVAL}


@dataclass(frozen=True)
class BracketSettings(StackSettings):
    """docs/brackets.md describes each."""

    @classmethod
    def of(cls, preset: str, **given: Any) -> "BracketSettings":
        return cls(
            **fill(PRESETS, preset, given, forest_only=FOREST_ONLY, learner_only=["features"])
        )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stages(self.stages(), DECISIONS)

    def item_columns(self) -> list[str]:
        return column_names(self.trees, DECISIONS)

    def word_columns(self) -> list[str]:
        if self.learner is not None:
            return column_names(self.stages(), DECISIONS)
        return sorted(
            {"tag", *(of_word(name)[1] for name in self.item_columns() if name not in OWN)}
        )
