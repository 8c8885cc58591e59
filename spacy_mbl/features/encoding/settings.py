"""The settings of whatever can use an encoder."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from spacy_mbl.io.settings import Settings, setting

DEFAULT_ENCODER = "FacebookAI/xlm-roberta-base"
VOTE = "neighbour"  # starts the name of each column that the neighbours fill


@dataclass(frozen=True)
class EncoderSettings(Settings):
    """Which encoder gives the words' vectors, and how their neighbours vote."""

    encoder: str | None = setting(None, run_time=True)
    """A model's name on the Hugging Face hub, or its folder. A trained component takes another
    only if that gives the same vectors."""
    layer: int | None = setting(None, 1, 1000)
    """How far the encoder runs. By default it is the layer of an earlier component, or else the
    best on held-out text."""
    precision: str = setting("int8", choices=("int8", "float32"))
    """The arithmetic of the encoder's linear layers."""
    neighbours: int = setting(20, 1, 200, tuned=True)
    """The nearest words that vote."""
    sharpness: float = setting(28.0, 0, 100, tuned=True)
    """A vote weighs exp(`sharpness` * cosine)."""
    dimensions: int = setting(64, 1, 1000, tuned=True)
    """The most that the projection keeps."""
    keep_sentences: bool = setting(True)
    """Store the training sentences, for `explain` to show."""


def is_vote(column: str) -> bool:
    return column.removeprefix("first_").removeprefix("last_").partition("_")[0] == VOTE


def check_votes(config: Mapping[str, Any], columns: Iterable[str]) -> None:
    """Check that a forest has an encoder just if its templates name the neighbours' columns."""
    votes = list(filter(is_vote, columns))
    if votes and not config.get("encoder"):
        raise ValueError(f"The column {votes[0]!r} needs an encoder, such as {DEFAULT_ENCODER!r}.")
    if config.get("encoder") and not votes:
        raise ValueError(
            f"The encoder has no effect, since no template names the column {VOTE!r}. Use the "
            "preset 'accuracy' or 'efficiency', or add it to your own templates."
        )
