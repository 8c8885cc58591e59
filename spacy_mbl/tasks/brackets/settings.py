"""The bracket predictor's settings. A model stores them in full."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from spacy_mbl.core.options import LearnerOptions
from spacy_mbl.core.sequences import LABEL, RIVAL
from spacy_mbl.tasks.brackets.columns import OWN, of_word
from spacy_mbl.tasks.brackets.presets import PRESETS
from spacy_mbl.tasks.presets import check_forest, check_stages, fill
from spacy_mbl.tasks.templates import column_names

DECISIONS = {"chunk": LABEL, "rival": RIVAL}
FOREST_ONLY = ("trees", "candidates", "doubt", "smoothing")


@dataclass(frozen=True)
class BracketSettings:
    """docs/brackets.md describes each."""

    # The paper's
    learner: Mapping[str, Any] | None = None
    features: str = ""
    # The cascade's
    trees: Sequence[Sequence[str]] = ()
    candidates: int = 10
    doubt: float = 0.002
    smoothing: float = 2.0

    @classmethod
    def of(cls, preset: str, **given: Any) -> "BracketSettings":
        return cls(
            **fill(PRESETS, preset, given, forest_only=FOREST_ONLY, learner_only=["features"])
        )

    def __post_init__(self) -> None:
        check_forest(self.candidates, self.smoothing, doubt=self.doubt)
        check_stages(self.trees if self.learner is None else [[self.features]], DECISIONS)
        self.options()

    def options(self) -> LearnerOptions:
        return LearnerOptions.of({"algorithm": "igtree", **(self.learner or {})})

    def item_columns(self) -> list[str]:
        return column_names(self.trees, DECISIONS)

    def word_columns(self) -> list[str]:
        if self.learner is not None:
            return column_names([[self.features]], DECISIONS)
        return sorted(
            {"tag", *(of_word(name)[1] for name in self.item_columns() if name not in OWN)}
        )
