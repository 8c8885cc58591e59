"""What the tagger asks of the method that disambiguates: MBT or the forest."""

from collections.abc import Sequence
from typing import Any, Protocol

from numpy.typing import NDArray

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.explanations import Explanation
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State
from spacy_mbl.tasks.text import Progress, Text


class TaggingModel(Protocol):
    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ints | None:
        """Fill the lexicon and learn. A word with no tag has label -1.

        Return held-out labels for the text, if training gives them.
        """

    def add(self, text: Text, labels: Ints) -> None:
        """Add to the lexicon and the cases."""

    def describe(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        """All that depends on a word alone and that `tag` needs, as arrays with a row per word."""

    def read_described(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        """Read and check stored results of `describe`."""

    def tag(
        self, sequences: Sequences, described: Sequence[NDArray[Any]], width: int
    ) -> tuple[Ints, Ranking]:
        """The labels, and rankings that are `width` wide if the model has that many candidates."""

    def explain(self, sentence: Sequences, words: Sequence[str], focus: int) -> Explanation: ...

    def to_state(self) -> State: ...

    def restore(self, state: State) -> None: ...
