"""The lemmatizer's settings. scripts/choose_trees.py chose its trees."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class LemmatizerSettings(Settings):
    """The settings of `mbl_lemmatizer`."""

    trees: list[str] = setting(TREES)
    """Templates over the word and its `pos`, `xpos` and `morph`. The first three propose."""
    candidates: int = setting(12, 2, 1000)
    """The most edit scripts considered per word."""
    smoothing: float = setting(2.0, 0.01, 1000)
    """The Witten-Bell factor."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stages([self.trees], ())
        for feature in features_of(self.trees):
            if feature.offset:
                raise ValueError(f"A lemmatizer's trees see only the word itself, not {feature}.")
