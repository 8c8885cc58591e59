"""The one path from tokens to what a task's learners read: sentences of words, as columns."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Indices, Ints, Keys, starts_of
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.decoding.corrections import NO_MATCHES, Corrections, Matches
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.votes import VoteColumns
from spacy_mbl.io.caching import drop_cached
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.text.casing import UsualForms
from spacy_mbl.text.kernels.boundaries import pair_quotes, split_sentences
from spacy_mbl.text.kernels.word_types import WordTypes
from spacy_mbl.text.labelled_text import Text
from spacy_mbl.text.sentence_guessing import Segmenter
from spacy_mbl.text.token_table import Tokens
from spacy_mbl.text.typography import CLOSING, OPENING, StandIns

# From some words and their rows of the table to further arrays, with a row per word.
Analysis: TypeAlias = Callable[[Sequence[str], Ints], Sequence[NDArray[Any]]]

# Keys for the quotes that stand in for straight ones. No table of strings gives these.
_OPENING_KEY, _CLOSING_KEY = 2**64 - 1, 2**64 - 2
_QUOTES = {_OPENING_KEY: OPENING, _CLOSING_KEY: CLOSING}


@dataclass(slots=True)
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
        """Return the tokens without whitespace, and with every sentence's start marked."""
        return self.tokens.select(self.positions, self.starts)

    def word_of(self, token: int) -> int:
        """Return a token's place among the words."""
        for word in np.flatnonzero(np.arange(len(self.tokens.keys))[self.positions] == token):
            return int(word)
        raise ValueError(f"Token {token} is whitespace, which no learner sees.")

    def around(self, word: int) -> tuple["Sentences", int]:
        """Return the one sentence that has a word, without corrections, and the word's place in
        it."""
        after = np.searchsorted(self.starts, word, side="right")
        start, end = self.starts[after - 1 : after + 1].tolist()
        starts = starts_of([end - start])
        tokens = self.words().select(slice(start, end), starts)
        sequences = replace(self.sequences, rows=self.sequences.rows[start:end], starts=starts)
        none = Matches(*(array[:0] for array in self.corrected))
        return Sentences(tokens, slice(None), sequences, self.analysed, none), word - start


class SentenceReader(Stored):
    """Reads tokens as `Sentences`. Each word, or pair of word and tag, is worked out only once.

    `label_sets` has the kinds of label that a corrected word is remembered with. `listed` gives
    the words that the task knows although no column has them. A task whose templates name the
    neighbours' columns sets `votes`.
    """

    def __init__(
        self,
        columns: WordColumns,
        label_sets: Sequence[Sized],
        analyse: Analysis | None = None,
        listed: Callable[[], Iterable[str]] = tuple,
    ) -> None:
        self.columns = columns
        self.segmenter = Segmenter()
        self.corrections = Corrections(label_sets)
        self.usual_forms = UsualForms(self._is_taught)
        self.types = WordTypes()
        self.votes: VoteColumns | None = None
        # A task that reads several kinds of tag takes their keys from the table's columns by this.
        self.tag_keys: Callable[[Mapping[str, Keys]], Sequence[Keys]] | None = None
        self._analyse = analyse
        self._listed = listed

    def fit(self, text: Text, *, usual_case: bool) -> None:
        """Learn what ends a sentence and, if asked to, the usual case of each word."""
        self.segmenter.fit(text)
        if usual_case:
            self.usual_forms.fit(text)

    def _is_taught(self, word: str) -> bool:
        return word in self.corrections.words.codes

    def read(self, tokens: Tokens) -> Sentences:
        tokens = self.usual_forms.read(tokens)
        rows, (flags, codes, table, *analysed) = self._look_up(tokens, tokens.keys)
        positions, starts, has_quotes = split_sentences(tokens.sent_starts, flags, rows)
        corrected = NO_MATCHES
        if self.corrections.sentences:
            corrected = self.corrections.find(codes[rows[positions]], starts)
        if has_quotes and self.stand_ins.pairs_quotes:
            keys, marks, spaces = tokens.keys.copy(), tokens.sent_starts, tokens.columns["SPACY"]
            pair_quotes(marks, spaces, flags, rows, keys, _OPENING_KEY, _CLOSING_KEY)
            rows, (flags, _, table, *analysed) = self._look_up(tokens, keys)
            positions, starts, _ = split_sentences(marks, flags, rows)
        sequences = Sequences(table, rows if type(positions) is slice else rows[positions], starts)
        if self.votes is not None:
            analysed = [array[sequences.rows] for array in analysed]
            sequences = self.votes.read(tokens.select(positions, starts), sequences)
        return Sentences(tokens, positions, sequences, analysed, corrected)

    def _look_up(self, tokens: Tokens, keys: Keys) -> tuple[Ints, list[NDArray[Any]]]:
        """Find the tokens in the table of types. `keys` are the tokens' own, or those with paired
        quotes in place of straight ones."""
        types = self.types if tokens.lasting else WordTypes()
        tags: Sequence[Keys] = () if tokens.tags is None else (tokens.tags,)
        if self.tag_keys is not None:
            tags = self.tag_keys(tokens.columns)
        return types.look_up(keys, partial(self._describe_new, tokens, keys), tags)

    def _describe_new(self, tokens: Tokens, keys: Keys, places: Ints) -> list[NDArray[Any]]:
        words = tokens.words_at(places)
        if keys is not tokens.keys:
            words = list(map(_QUOTES.get, keys[places].tolist(), words))
        usual = self.stand_ins(words)
        return self._describe(words, usual, self._analyse_at(usual, tokens, places))

    def _analyse_at(self, words: Sequence[str], tokens: Tokens, places: Ints) -> list[NDArray[Any]]:
        return self.analyse(words, tokens.tags_at(places))

    @cached_property
    def stand_ins(self) -> StandIns:
        """The stand-ins for unseen marks, among the words that the columns, the segmenter or the
        task know."""
        whole_words = [self.columns.symbols.get(name, Symbols()) for name in ("lower", "word")]
        known = [*whole_words, self.segmenter.terminators, self.segmenter.closers]
        return StandIns(chain(*(symbols.symbols for symbols in known), self._listed()))

    def forget(self) -> None:
        """Drop what was worked out per word, because the model changes."""
        self.types.reset()
        self.usual_forms.forget()
        drop_cached(self, "stand_ins")

    def analyse(self, words: Sequence[str], tags: Sequence[str] = ()) -> list[NDArray[Any]]:
        """Return the words' table, and the task's own arrays for them."""
        table = self.columns.encode(words, tags)
        return [table, *(self._analyse(words, table) if self._analyse else ())]

    def preload(self, keys: Keys, words: Sequence[str], analysed: Sequence[NDArray[Any]]) -> None:
        """Keep in the table of types for good some words that were analysed before."""
        self.types.reset(keys, self._describe(words, words, analysed))

    def remember(self, text: Text, labels: Ints) -> None:
        """Keep corrected sentences, with a row of labels per word. The types start afresh."""
        self.corrections.add([text.words[sentence] for sentence in text.sentences()], labels)
        self.forget()

    def _describe(
        self, words: Sequence[str], usual: Sequence[str], analysed: Sequence[NDArray[Any]]
    ) -> list[NDArray[Any]]:
        """Return the arrays that the table of types holds for new words. `usual` are the words'
        stand-ins."""
        return [self.segmenter.flags(words, usual), self.corrections.words.encode(words), *analysed]

    def parts(self) -> Mapping[str, Any]:
        return {
            "columns": self.columns,
            "segmenter": self.segmenter,
            "corrections": self.corrections,
            "usual_forms": self.usual_forms,
            **({} if self.votes is None else {"votes": self.votes}),
        }
