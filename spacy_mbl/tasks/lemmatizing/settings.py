"""The lemmatizer's settings. scripts/presets/choose_trees.py chose its trees."""

from dataclasses import dataclass
from typing import Any

from spacy_mbl.features.templates import check_stages, features_of
from spacy_mbl.io.settings import Settings, setting

TREES = [
    "pos[0] case[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0] suffix5[0] suffix6[0] suffix7[0]",
    "pos[0] morph[0] suffix1[0] suffix2[0] suffix3[0] suffix4[0] suffix5[0] suffix6[0]",
    "suffix1[0] suffix2[0] suffix3[0] suffix4[0] suffix5[0] suffix6[0] suffix7[0] suffix8[0]",
    "case[0] suffix4[0] suffix2[0]",
    "pos[0] length[0]",
    "pos[0] prefix1[0] prefix2[0] suffix1[0]",
    "pos[0] prefix1[0] suffix1[0]",
    "pos[0] suffix3[0] case[0]",
    "pos[0] xpos[0] morph[0] case[0]",
    "shape[0] morph[0]",
    "suffix1[0] length[0]",
    "suffix1[0] suffix2[0] pos[0] morph[0]",
    "suffix3[0]",
    "suffix6[0]",
]
PRESETS: dict[str, dict[str, Any]] = {
    "accuracy": {"price": 1e-3},
    "efficiency": {
        "trees": [*TREES[:3], "pos[0] length[0]", "pos[0] prefix1[0]", "shape[0]", "suffix3[0]"],
        "candidates": 8,
        "price": 1e-2,
    },
}


@dataclass(frozen=True)
class LemmatizerSettings(Settings):
    """The settings of `mbl_lemmatizer`."""

    PRESETS = PRESETS

    preset: str = setting("accuracy", choices=tuple(PRESETS), stored=False)
    """It fills in the settings that you leave open."""

    trees: list[str] = setting(TREES)
    """Templates over the word and its `pos`, `xpos` and `morph`. The first three propose."""
    candidates: int = setting(12, 2, 1000, tuned=True)
    """The most edit scripts considered per word."""
    smoothing: float = setting(2.0, 0.01, 1000, tuned=True)
    """The Witten-Bell factor."""
    price: float = setting(0.0, 0, 1)
    """Training drops the [levels of trees](architecture.md#pruning) that are worth less. Higher is
    faster, and 0 keeps all."""
    usual_case: bool = setting(True)
    """A sentence in capitals or in lower case is read with each word in its usual case."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stages([self.trees], ())
        for feature in features_of(self.trees):
            if feature.offset:
                raise ValueError(f"A lemmatizer's trees see only the word itself, not {feature}.")
