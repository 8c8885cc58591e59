"""The tokenizer's settings."""

from collections.abc import Iterable
from dataclasses import dataclass

from spacy_mbl.features.templates import RUNNER_UP_COLUMNS, check_stages, features_of
from spacy_mbl.io.settings import Settings, setting
from spacy_mbl.tasks.tokenizing import presets

TOKENIZER = "spacy_mbl.Tokenizer.v1"
IN_BATCHES = "spacy_mbl.tokenize_in_batches.v1"  # the callback that goes with it
DECISIONS = ("end", "split", "cut", *RUNNER_UP_COLUMNS)  # the columns with the stage before's label
# The columns that depend on where a piece of text stands.
PLACED_COLUMNS = (
    "gap",
    "word_starts",
    "word_ends",
    "word_spans",
    "since",
    "until",
    "open",
    "usual_case",
)
# Those of a letter, in the order of a row of `kernels.lattice`.
LETTER_COLUMNS = (
    *("letter", "case", "done", "left", "accent", "tag", "margin"),
    *("word_before", "tag_before", "length_before", "word_after", "tag_after", "length_after"),
    *("tag_across", "length_across", "start_tag", "clitics", "rest", "rest_tag"),
)


@dataclass(frozen=True)
class TokenizerSettings(Settings):
    """The settings of `spacy_mbl.Tokenizer.v1`: a list of templates per stage, for each stack."""

    PRESETS = presets.PRESETS

    preset: str = setting("accuracy", choices=tuple(PRESETS), stored=False)
    """It fills in the settings that you leave open."""

    token_trees: list[list[str]] = setting(presets.TOKEN_TREES)
    """Over atoms: whether a token ends after the focus."""
    sentence_trees: list[list[str]] = setting(presets.SENTENCE_TREES)
    """Over tokens: whether a sentence ends after the focus."""
    split_trees: list[list[str]] = setting(presets.SPLIT_TREES)
    """Over tokens: how the focus is split into words. The first stage sees only its spelling,
    and the later ones count only whether it is split."""
    letter_trees: list[list[str]] = setting(presets.LETTER_TREES)
    """Over the letters of an unseen token: whether a word ends after the focus, and how the letter
    changes. They are used where they do better than `split_trees` on held-out text."""
    smoothing: float = setting(2.0, 0.01, 1000, tuned=True)
    """The Witten-Bell factor."""
    price: float = setting(0.0, 0, 1)
    """Training drops the [levels of trees](architecture.md#pruning) that are worth less. Higher is
    faster, and 0 keeps all."""
    min_runner_up: float = setting(0.0005, 1e-6, 0.25, tuned=True)
    """The second stage skips a decision unless its runner-up is this likely. It is ten times as
    high for each further stage."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for stages in (self.token_trees, self.sentence_trees, self.split_trees, self.letter_trees):
            check_stages(stages, DECISIONS)
        for feature in features_of(self.split_trees[0]):
            if feature.offset or feature.column in PLACED_COLUMNS:
                raise ValueError(f"The first split_trees see only the token itself, not {feature}.")
        if unknown := sorted(columns_in(self.letter_trees) - {*LETTER_COLUMNS}):
            known = ", ".join(LETTER_COLUMNS)
            raise ValueError(f"The letter_trees have no column {unknown[0]!r}, only: {known}.")


def columns_in(stages: Iterable[Iterable[str]]) -> set[str]:
    return {column for column, _ in features_of(*stages)} - {*DECISIONS}
