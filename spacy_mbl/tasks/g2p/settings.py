"""The converter's settings. A model stores them in full."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from spacy_mbl.core.options import LearnerOptions, check_choice, check_count
from spacy_mbl.core.sequences import LABEL, RIVAL
from spacy_mbl.tasks.g2p.presets import PRESETS
from spacy_mbl.tasks.g2p.reranker import BACKWARD, VIEWS
from spacy_mbl.tasks.presets import check_forest, check_stages, fill
from spacy_mbl.tasks.templates import column_names

DECISIONS = {"phonemes": LABEL, "rival": RIVAL}
FOREST_ONLY = ("trees", "candidates", "doubt", "smoothing", "ngrams", "hypotheses")


@dataclass(frozen=True)
class G2PSettings:
    """docs/g2p.md describes each."""

    # TreeTalk
    learner: Mapping[str, Any] | None = None
    features: str = ""
    # The forest
    trees: Sequence[Sequence[str]] = ()
    candidates: int = 12
    doubt: float = 0.002
    smoothing: float = 2.0
    ngrams: Mapping[str, int] = field(default_factory=dict)
    hypotheses: int = 32

    @classmethod
    def of(cls, preset: str, **given: Any) -> "G2PSettings":
        return cls(
            **fill(PRESETS, preset, given, forest_only=FOREST_ONLY, learner_only=["features"])
        )

    def __post_init__(self) -> None:
        check_forest(self.candidates, self.smoothing, doubt=self.doubt)
        check_stages(self.stages(), DECISIONS)
        check_count("hypotheses", self.hypotheses, 2, 1000)
        for name, n in self.ngrams.items():
            check_choice("A name in ngrams", name, [*VIEWS, *(view + BACKWARD for view in VIEWS)])
            check_count(f"ngrams.{name}", n, 2, 20)
        self.options()

    def stages(self) -> Sequence[Sequence[str]]:
        return self.trees if self.learner is None else [[self.features]]

    def options(self) -> LearnerOptions:
        return LearnerOptions.of({"algorithm": "igtree", **(self.learner or {})})

    def columns(self) -> list[str]:
        return column_names(self.stages(), DECISIONS)
