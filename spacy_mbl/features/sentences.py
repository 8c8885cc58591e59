"""The one path from tokens to what a task's learners read: sentences of words, as columns."""

from collections.abc import Callable, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.decoding.corrections import Corrections, Matches
from spacy_mbl.features.cache import WordCache
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.segmenting import Segmenter, split_sentences
from spacy_mbl.features.text import Text, Tokens
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.arrays import Indices, Ints, Keys, starts_of
from spacy_mbl.learners.sequences import Sequences

# From some words and their rows of the table to further arrays, with a row per word.
Analysis: TypeAlias = Callable[[Sequence[str], Ints], Sequence[NDArray[Any]]]

_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Sentences:
    """The words of a batch of tokens, cut into sentences and coded."""

    tokens: Tokens  # whitespace included
    positions: Indices | slice  # of the words among the tokens
    sequences: Sequences
    analysed: Sequence[NDArray[Any]]  # the task's own arrays, with the rows of the table
    corrected: Matches

    @property
    def starts(self) -> Ints:
        return self.sequences.starts

    def words(self) -> Tokens:
        """The tokens without whitespace, and with every sentence's start marked."""
        return self.tokens.select(self.positions, self.starts)

    def word_of(self, token: int) -> int:
        """A token's place among the words."""
        for word in np.flatnonzero(np.arange(len(self.tokens.keys))[self.positions] == token):
            return int(word)
        raise ValueError(f"Token {token} is whitespace, which no learner sees.")

    def around(self, word: int) -> tuple["Sentences", int]:
        """The one sentence that has a word, without corrections, and the word's place in it."""
        after = np.searchsorted(self.starts, word, side="right")
        start, end = self.starts[after - 1 : after + 1].tolist()
        starts = starts_of([end - start])
        tokens = self.words().select(slice(start, end), starts)
        sequences = replace(self.sequences, rows=self.sequences.rows[start:end], starts=starts)
        none = Matches(*(array[:0] for array in self.corrected))
        return Sentences(tokens, slice(None), sequences, self.analysed, none), word - start


class SentenceReader(Stored):
    """Reads tokens as `Sentences`. Each word, or pair of word and tag, is worked out only once.

    `label_sets` has the kinds of label that a corrected word is remembered with.
    """

    def __init__(
        self, columns: WordColumns, label_sets: Sequence[Sized], analyse: Analysis | None = None
    ) -> None:
        self.columns = columns
        self.segmenter = Segmenter()
        self.corrections = Corrections(label_sets)
        self.cache = WordCache()
        self._analyse = analyse

    def read(self, tokens: Tokens) -> Sentences:
        def describe(places: Ints) -> list[NDArray[Any]]:
            words = tokens.words_at(places)
            return self._describe(words, self.analyse(words, tokens.tags_at(places)))

        keys = tokens.keys if tokens.tags is None else tokens.keys ^ tokens.tags * _MIXER
        cache = self.cache if tokens.lasting else WordCache()
        rows, (flags, correction_codes, table, *analysed) = cache.look_up(keys, describe)
        positions, starts = split_sentences(tokens.sent_starts, flags.take(rows))
        rows = rows[positions]
        corrected = self.corrections.find(correction_codes, rows, starts)
        return Sentences(tokens, positions, Sequences(table, rows, starts), analysed, corrected)

    def analyse(self, words: Sequence[str], tags: Sequence[str] = ()) -> list[NDArray[Any]]:
        """The words' table, and the task's own arrays for them."""
        table = self.columns.encode(words, tags)
        return [table, *(self._analyse(words, table) if self._analyse else ())]

    def preload(self, keys: Keys, words: Sequence[str], analysed: Sequence[NDArray[Any]]) -> None:
        """Keep in the cache for good some words that were analysed before."""
        self.cache.reset(keys, self._describe(words, analysed))

    def remember(self, text: Text, labels: Ints) -> None:
        """Keep corrected sentences, with a row of labels per word. The cache starts afresh."""
        self.corrections.add([text.words[sentence] for sentence in text.sentences()], labels)
        self.cache.reset()

    def _describe(
        self, words: Sequence[str], analysed: Sequence[NDArray[Any]]
    ) -> list[NDArray[Any]]:
        return [self.segmenter.flags(words), self.corrections.words.encode(words), *analysed]

    def parts(self) -> Mapping[str, Any]:
        return {
            "columns": self.columns,
            "segmenter": self.segmenter,
            "corrections": self.corrections,
        }
