"""Text as the tasks take it: a stream of tokens to annotate, or labelled words to learn from."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Indices, Ints, Keys, starts_of
from spacy_mbl.core.symbols import Symbols

Progress: TypeAlias = Callable[[str], None]  # hears of each step of training as it starts
OUTSIDE = "outside."  # starts the name of a layer of tags that another tool gave


def silent(step: str) -> None:
    """The Progress that shows nothing."""


def normalize(words: Iterable[str]) -> list[str]:
    """Make composed and decomposed accents the same word."""
    return [word if word.isascii() else unicodedata.normalize("NFC", word) for word in words]


@dataclass(frozen=True)
class Tokens:
    """The tokens of a batch of documents, end to end, whitespace included."""

    keys: Keys  # equal for equal words
    sent_starts: NDArray[np.int8]  # 1 yes, -1 no, 0 not known; 1 at the start of each document
    text_of: Callable[[int], str]
    tags: Keys | None = None
    lasting: bool = True  # whether a key means the same word in other batches
    outside: Mapping[str, Sequence[str]] = field(default_factory=dict)  # tags, by layer

    def select(self, positions: Indices | slice, starts: Ints) -> "Tokens":
        """Some of the tokens, with no tags of their own, in sentences with these starts."""
        keys = self.keys[positions]
        outside = {
            name: np.array(tags, object)[positions].tolist() for name, tags in self.outside.items()
        }
        return Tokens(keys, _marks(starts), self.text_of, None, self.lasting, outside)

    def words_at(self, positions: Ints | Indices) -> list[str]:
        return normalize(map(self.text_of, self.keys[positions].tolist()))

    def pairs_at(self, positions: Ints | Indices) -> list[tuple[str, str]]:
        """Words with their tags, or with "" if there are none."""
        tags = [] if self.tags is None else self.tags[positions].tolist()
        names = {tag: self.text_of(tag) for tag in set(tags)}
        return list(
            zip_longest(self.words_at(positions), map(names.__getitem__, tags), fillvalue="")
        )


@dataclass(frozen=True)
class Text:
    """Sentences of words, without whitespace. Each layer has a label per word, or ""."""

    words: Sequence[str]
    starts: Ints
    layers: Mapping[str, Sequence[str]]

    def sentences(self) -> list[slice]:
        return [slice(start, end) for start, end in pairwise(self.starts.tolist())]

    def select(self, sentences: Sequence[slice]) -> "Text":
        def pick(items: Sequence[str]) -> list[str]:
            return [item for sentence in sentences for item in items[sentence]]

        starts = starts_of(sentence.stop - sentence.start for sentence in sentences)
        return Text(pick(self.words), starts, {name: pick(x) for name, x in self.layers.items()})

    def tokens(self) -> Tokens:
        """The words, under keys that hold for this text only."""
        types: Symbols[str] = Symbols(self.words, first=0)
        keys = types.encode(self.words).astype(np.uint64)
        outside = {name: tags for name, tags in self.layers.items() if name.startswith(OUTSIDE)}
        return Tokens(keys, _marks(self.starts), types.__getitem__, None, False, outside)


def _marks(starts: Ints) -> NDArray[np.int8]:
    sent_starts = np.full(starts[-1], -1, np.int8)
    sent_starts[starts[:-1]] = 1
    return sent_starts
