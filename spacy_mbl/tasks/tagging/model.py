"""What the tagger asks of a method that disambiguates, and of that method's settings."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeVar

from numpy.typing import NDArray

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.explanations import Explanation
from spacy_mbl.core.options import check_number
from spacy_mbl.core.sequences import LABEL, RIVAL, Sequences
from spacy_mbl.core.storage import State
from spacy_mbl.tasks.segmenting import Layout
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.templates import Feature, parse_template
from spacy_mbl.tasks.text import Progress, Text, Tokens
from spacy_mbl.tasks.windows import Windows

DECISIONS = {"tag": LABEL, "rival": RIVAL}

Self = TypeVar("Self", bound="Settings")


@dataclass(frozen=True)
class Words:
    """Words to tag. `described` has the arrays of `describe`, with the rows of the table."""

    sequences: Sequences
    described: Sequence[NDArray[Any]]
    tokens: Tokens
    layout: Layout


class Choice(NamedTuple):
    labels: Ints
    ranking: Ranking  # as wide as was asked for, if the model has that many candidates
    votes: tuple[Sequence[str], Ints] | None = None  # a combiner's: names, and a row per word


class TaggingModel(ABC):
    @abstractmethod
    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ranking | None:
        """Fill the lexicon and learn. A word with no tag has label -1.

        Return a held-out ranking for the text, if training gives one.
        """

    @abstractmethod
    def add(self, text: Text, labels: Ints) -> None:
        """Add to the lexicon and the cases."""

    def describe(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        """All that depends on a word alone and that `tag` needs, as arrays with a row per word."""
        return []

    def read_described(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        """Read and check stored results of `describe`."""
        return []

    def preload(self, key_of: Callable[[str], int]) -> None:
        """Fill any caches of its own."""
        return

    @abstractmethod
    def tag(self, words: Words, width: int) -> Choice: ...

    @abstractmethod
    def explain(self, sentence: Words, texts: Sequence[str], focus: int) -> Explanation: ...

    @abstractmethod
    def to_state(self) -> State: ...

    @abstractmethod
    def restore(self, state: State) -> None: ...


@dataclass(frozen=True)
class Settings(ABC):
    """A model stores its settings in full, so a later change of a default spares it."""

    RUN_TIME: ClassVar[Sequence[str]] = ()  # those that a loaded model takes from its config

    threshold: float = 0.1
    extra_features: str = "tag[0] lower[0] tag[1] tag[-1]"

    @classmethod
    def of(cls: type[Self], **given: Any) -> Self:
        return cls(**{name: value for name, value in given.items() if value is not None})

    def __post_init__(self) -> None:
        check_number("threshold", self.threshold, 0, 1)
        if any(feature.column == "rival" for feature in parse_template(self.extra_features)):
            raise ValueError("extra_features cannot use rival, which only the forest has.")

    def with_files(self: Self) -> Self:
        """The settings with the contents of the files that they name."""
        return self

    @property
    def holds_out(self) -> bool:
        """Whether training gives held-out tags."""
        return False

    def columns(self) -> list[str]:
        """The columns of words that the templates name."""
        features = [*parse_template(self.extra_features), *self.features()]
        return sorted({feature.column for feature in features} - DECISIONS.keys())

    @abstractmethod
    def features(self) -> list[Feature]: ...

    @abstractmethod
    def model(self, windows: Windows[str], lexicon: Lexicon) -> TaggingModel: ...
