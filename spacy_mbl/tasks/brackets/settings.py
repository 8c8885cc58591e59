"""The bracket predictor's settings."""

from dataclasses import dataclass

from spacy_mbl.features.settings import StackSettings
from spacy_mbl.tasks.brackets import presets


@dataclass(frozen=True)
class BracketSettings(StackSettings):
    """The settings of `mbl_brackets`: the cascade or, with a `learner`, the paper's method."""

    PRESETS = presets.PRESETS
    ENCODER_TREES = presets.ENCODER_TREES
    LABEL_COLUMN = "chunk"
