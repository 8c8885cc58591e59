"""Reading tagged words into the columns that the parser's kernels start from."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.symbols import number_symbols
from spacy_mbl.features.columns import WordColumns
from spacy_mbl.features.sentence_reader import SentenceReader
from spacy_mbl.io.state import State, require, unpack_strings
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.tasks.parsing.gold import TAG_LAYERS
from spacy_mbl.tasks.parsing.grammar import Grammar, features_in
from spacy_mbl.tasks.parsing.kernels.parse import N_AGREEING
from spacy_mbl.text.kernels.strings import texts_of
from spacy_mbl.text.labelled_text import Text
from spacy_mbl.text.token_table import Tokens
from spacy_mbl.text.typography import is_punctuation

AGREEING = [f"agreeing{number}" for number in range(1, N_AGREEING + 1)]
# The kernels know the places of all but the last.
TAG_COLUMNS = ("pos", "lemma", "sketch", "morph", "key_features", *AGREEING, "xpos")
MARK = "PUNCT"  # the class of a punctuation mark that has no tag


def class_of(word: str, pos: str, xpos: str) -> str:
    return pos or xpos or (MARK if is_punctuation(word) else "")


class TaggedReader(SentenceReader):
    """Works out each word once for each set of tags and lemma that it comes with."""

    def __init__(
        self, names: Iterable[str], others: Iterable[str], label_sets: Sequence[Sized]
    ) -> None:
        """`names` are columns of a word's type, and `others` all else that templates may name."""
        further = sorted({*names} - {*TAG_COLUMNS})
        columns = WordColumns(
            [*TAG_COLUMNS, *further], {}, [*TAG_COLUMNS, *others], tag_columns=TAG_COLUMNS
        )
        super().__init__(columns, label_sets)
        self.layers: list[str] = []  # those of TAG_LAYERS that it reads
        self.tag_keys = lambda columns: [*map(columns.__getitem__, self.layers)]
        self.grammar = Grammar()
        self._of_morph = lru_cache(maxsize=2**14)(self._work_out)
        for name in AGREEING:
            columns.symbols[name].add([""])

    def store(self, text: Text) -> Sequences:
        """Code text to learn from, once per type."""
        types, rows = number_symbols(
            list(zip(text.words, *map(text.layers.__getitem__, TAG_LAYERS), strict=True))
        )
        words, *tags = zip(*types.symbols, strict=True)
        return Sequences(self.columns.add(words, *self._tags(words, *tags)), rows, text.starts)

    def value_at(self, tokens: Tokens, name: str, word: int) -> str:
        """Return a column's value for one of some words, for an explanation."""
        here = np.array([word], np.int32)
        words = tokens.words_at(here)
        return self.columns.values(name, words, *self._tags_at(words, tokens, here))[0]

    def _analyse_at(self, words: Sequence[str], tokens: Tokens, places: Ints) -> list[NDArray[Any]]:
        return [self.columns.encode(words, *self._tags_at(words, tokens, places))]

    def _tags_at(self, words: Sequence[str], tokens: Tokens, places: Ints) -> list[Sequence[str]]:
        layers: dict[str, Sequence[str]] = dict.fromkeys(TAG_LAYERS, [""] * len(words))
        for name in self.layers:
            layers[name] = texts_of(tokens.columns[name], tokens.text_of, places)
        return self._tags(words, *layers.values())

    def _tags(self, words: Sequence[str], *layers: Sequence[str]) -> list[Sequence[str]]:
        """Return the TAG_COLUMNS of some words with their TAG_LAYERS."""
        rows = []
        for word, pos, xpos, morph, lemma in zip(words, *layers, strict=True):
            own, is_mark = class_of(word, pos, xpos), is_punctuation(word)
            lemma = word if is_mark else lemma or word.lower()  # a mark's stand-in is its lemma too
            rows.append((own, lemma, word if is_mark else own, *self._of_morph(morph), xpos))
        return list(zip(*rows, strict=True)) or [()] * len(TAG_COLUMNS)

    def _work_out(self, morph: str) -> tuple[str, ...]:
        """Return the columns that follow from a word's features."""
        features, grammar = features_in(morph), self.grammar
        key = "|".join(f"{n}={features[n]}" for n in grammar.key_features if n in features)
        agreeing = [features.get(name, "") for name in grammar.agreeing]
        return morph.strip("_"), key, *agreeing, *[""] * (N_AGREEING - len(agreeing))

    def parts(self) -> Mapping[str, Any]:
        return {**super().parts(), "grammar": self.grammar}

    def to_state(self) -> State:
        return {**super().to_state(), "layers": self.layers}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.layers = unpack_strings(state["layers"])
        require({*self.layers} <= {*TAG_LAYERS}, "it reads an unknown layer")
