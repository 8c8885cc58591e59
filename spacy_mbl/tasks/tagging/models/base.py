"""What the tagger asks of a method that chooses among a word's tags."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Bools, Ints, Ranking
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.overruled import Explanation
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.encoding.word_memory import WordMemory
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.features.votes import VoteColumns
from spacy_mbl.io.progress import Progress
from spacy_mbl.io.state import State, Stored
from spacy_mbl.learners.stacking.stack import Stack
from spacy_mbl.tasks.tagging.given import Given, fitting_labels
from spacy_mbl.tasks.tagging.lexicon import Lexicon
from spacy_mbl.tasks.tagging.settings import TaggingSettings
from spacy_mbl.text.labelled_text import Text

HELD_OUT_WIDTH = 6
HELD_OUT_BUNDLES = 12

MethodSettings = TypeVar("MethodSettings", bound=TaggingSettings)


class TagChoice(NamedTuple):
    """A method's answer for some words."""

    labels: Ints  # (words,)
    ranking: Ranking  # as wide as was asked for, if the method has that many candidates
    votes: tuple[Sequence[str], Ints] | None = None  # a combiner's: names, and (words, voters)
    extras: Mapping[str, tuple[Sequence[str], Ints]] = {}  # by layer: labels, and each word's
    bundles: tuple[Symbols[str], Ranking] | None = None  # if it chose among those

    def chosen_first(self) -> Ranking:
        """Return the ranking, changed so that where a decoder passed over a word's own best tag,
        the chosen one takes its place."""
        labels = self.ranking.labels
        for word in np.flatnonzero(labels[:, 0] != self.labels).tolist():
            labels[word, labels[word] == self.labels[word]] = labels[word, 0]
            labels[word, 0] = self.labels[word]
        return self.ranking


class TaggingModel(Stored, ABC, Generic[MethodSettings]):
    """A way of tagging. It shares its columns and its lexicon with the `Tagger` that runs it."""

    HOLDS_OUT = False  # whether `fit` returns a ranking

    def __init__(self, settings: MethodSettings, columns: WordColumns, lexicon: Lexicon) -> None:
        self.settings = settings
        self.columns = columns
        self.lexicon = lexicon
        self.tags = lexicon.tags
        # Straight after `fit`, if the method ranks bundles: the held-out labels and those rankings.
        self.held_out_extras: Mapping[str, Sequence[str]] = {}
        self.held_out_bundles: tuple[Symbols[str], Ranking] | None = None
        self.votes: VoteColumns | None = None  # if its templates name the neighbours' columns

    def hold(self, choice: TagChoice) -> Ranking:
        """Keep what later learners need of a held-out choice, and return its ranking of tags."""
        self.held_out_extras = {
            layer: list(map(names.__getitem__, numbers.tolist()))
            for layer, (names, numbers) in choice.extras.items()
        }
        if choice.bundles is not None:
            names, ranking = choice.bundles
            self.held_out_bundles = names, ranking.resize(HELD_OUT_BUNDLES).copy()
        return choice.chosen_first()

    def fitting(self, given: Given) -> Bools:
        """Return which of the classes that it ranks fit a word's given labels."""
        return fitting_labels(self.tags, given.tag)

    def taggers(self) -> Sequence[Any]:
        """Return the `Tagger`s inside it."""
        return ()

    def stacks(self) -> Mapping[str, Stack]:
        """Return its share of `Task.stacks`. The next two methods do likewise."""
        return {}

    def cited_stacks(self) -> Iterable[Stack]:
        return self.stacks().values()

    def facts(self) -> Iterable[tuple[str, str]]:
        return ()

    def word_memories(self) -> Sequence[WordMemory]:
        return [] if self.votes is None else [self.votes.words]

    @abstractmethod
    def fit(self, text: Text, labels: Ints, progress: Progress) -> Ranking | None:
        """Fill the lexicon and learn. A word with no tag has label -1.

        Return a held-out ranking for the text, if training gives one.
        """

    @abstractmethod
    def add(self, text: Text, labels: Ints) -> None:
        """Add to the lexicon and the cases."""

    def analyse(self, words: Sequence[str], table: Ints) -> Sequence[NDArray[Any]]:
        """Return all that depends on a word alone and that `tag` needs, as arrays with a row per
        word."""
        return []

    def unpack_analysed(self, packed: Sequence[State], n_words: int) -> Sequence[NDArray[Any]]:
        """Read and check stored results of `analyse`."""
        return []

    def listed_words(self) -> Iterable[str]:
        """Return the words that it knows of, although training never met them."""
        return ()

    def preload(self, key_of: Callable[[str], int]) -> None:
        """Fill any caches of its own."""

    @abstractmethod
    def tag(self, sentences: Sentences, width: int) -> TagChoice: ...

    @abstractmethod
    def explain(self, sentence: Sentences, focus: int) -> Explanation: ...
