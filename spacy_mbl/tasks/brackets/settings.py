"""The bracket predictor's settings."""

from dataclasses import dataclass

from spacy_mbl.features.settings import SpanSettings
from spacy_mbl.features.templates import features_of, parse_template
from spacy_mbl.io.settings import setting
from spacy_mbl.tasks.brackets import presets

# The columns that only rules have.
PARENT, SIDE, OF_HEAD = "parent", "side", "head_"


@dataclass(frozen=True)
class BracketSettings(SpanSettings):
    """The settings of `mbl_brackets`: the cascade or, with a `learner`, the paper's method."""

    PRESETS = presets.PRESETS
    ENCODER_TREES = presets.ENCODER_TREES
    LABEL_COLUMN = "chunk"

    beam: int = setting(1, 1, 1000, method="forest", tuned=True)
    """The most hypotheses kept per sentence and round. Time grows with it, and 1 is greedy."""
    rules: list[str] = setting([], method="forest")
    """[Templates over a constituent's children](#rules), which choose among the beam's trees."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for rule in self.rules:
            if len(parse_template(rule)) < 2:
                raise ValueError(f"The rule {rule!r} needs a feature to predict, and one to go by.")

    def rule_columns(self) -> list[str]:
        """Return the columns of items that the rules name."""
        names = {column.removeprefix(OF_HEAD) for column, _ in features_of(self.rules)}
        return sorted(names - {PARENT, SIDE})
