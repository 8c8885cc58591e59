"""The converter's settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from spacy_mbl.core.options import check_choice, check_count
from spacy_mbl.core.sequences import LABEL, RIVAL
from spacy_mbl.tasks.g2p.presets import PRESETS
from spacy_mbl.tasks.g2p.reranker import BACKWARD, VIEWS
from spacy_mbl.tasks.presets import check_stages, fill
from spacy_mbl.tasks.settings import FOREST_ONLY, StackSettings
from spacy_mbl.tasks.templates import column_names

DECISIONS = {"phonemes": LABEL, "rival": RIVAL}


@dataclass(frozen=True)
class G2PSettings(StackSettings):
    """docs/g2p.md describes each."""

    ngrams: Mapping[str, int] = field(default_factory=dict)
    hypotheses: int = 12

    @classmethod
    def of(cls, preset: str, **given: Any) -> "G2PSettings":
        return cls(
            **fill(
                PRESETS,
                preset,
                given,
                forest_only=(*FOREST_ONLY, "ngrams", "hypotheses"),
                learner_only=["features"],
            )
        )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stages(self.stages(), DECISIONS)
        check_count("hypotheses", self.hypotheses, 2, 1000)
        for name, n in self.ngrams.items():
            check_choice("A name in ngrams", name, [*VIEWS, *(view + BACKWARD for view in VIEWS)])
            check_count(f"ngrams.{name}", n, 2, 20)

    def columns(self) -> list[str]:
        return column_names(self.stages(), DECISIONS)
