"""Text as the tasks take it: a stream of tokens to annotate, or labelled words to learn from."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.learners.arrays import Bools, Indices, Ints, Keys, starts_of
from spacy_mbl.learners.symbols import number_symbols

TAGS = "tags"  # the layer of a Text that has its words' tags
OUTSIDE_PREFIX = "outside."  # starts the name of a layer of tags that another tool gave


def normalize(words: Iterable[str]) -> list[str]:
    """Make composed and decomposed accents the same word."""
    return [word if word.isascii() else unicodedata.normalize("NFC", word) for word in words]


@dataclass(frozen=True)
class Tokens:
    """The tokens of a batch of documents, end to end, whitespace included."""

    keys: Keys  # (tokens,), equal for equal words
    sent_starts: NDArray[np.int8]  # 1 yes, -1 no, 0 not known; 1 at the start of each document
    text_of: Callable[[int], str]  # from the key of a word or tag
    tags: Keys | None = None  # (tokens,)
    lasting: bool = True  # whether a key means the same word in other batches
    outside: Mapping[str, Sequence[str]] = field(default_factory=dict)  # tags, by layer
    spaces_of: Callable[[], Bools] | None = None  # few batches need it, so it is read on demand

    def select(self, positions: Indices | slice, starts: Ints) -> "Tokens":
        """Some of the tokens, in sentences with these starts."""
        keys, own_tags = self.keys[positions], None if self.tags is None else self.tags[positions]
        outside = {
            name: np.array(tags, object)[positions].tolist() for name, tags in self.outside.items()
        }
        return Tokens(
            keys,
            _marks(starts),
            self.text_of,
            own_tags,
            self.lasting,
            outside,
            lambda: self.spaces()[positions],
        )

    def spaces(self) -> Bools:
        """Whether a space follows each token."""
        return self.spaces_of() if self.spaces_of else np.ones(len(self.keys), np.bool_)

    def respelled(self, places: Mapping[str, Indices]) -> "Tokens":
        """With other words at some places."""
        keys, words = self.keys.copy(), {}
        for word, some in places.items():
            keys[some] = key = hash(word) % 2**63
            words[key] = word
        return replace(self, keys=keys, text_of=lambda key: words.get(key) or self.text_of(key))

    def words_at(self, positions: Ints | Indices) -> list[str]:
        return normalize(map(self.text_of, self.keys[positions].tolist()))

    def tags_at(self, positions: Ints | Indices) -> list[str]:
        """The tokens' tags, or none if they have none."""
        keys = [] if self.tags is None else self.tags[positions].tolist()
        names = {key: self.text_of(key) for key in set(keys)}
        return list(map(names.__getitem__, keys))


@dataclass(frozen=True)
class Text:
    """Sentences of words, without whitespace. Each layer has a label per word, or ""."""

    words: Sequence[str]
    starts: Ints  # of the sentences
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
        types, rows = number_symbols(self.words)
        keys = rows.astype(np.uint64)
        outside = {
            name: tags for name, tags in self.layers.items() if name.startswith(OUTSIDE_PREFIX)
        }
        return Tokens(keys, _marks(self.starts), types.__getitem__, None, False, outside)


def _marks(starts: Ints) -> NDArray[np.int8]:
    sent_starts = np.full(starts[-1], -1, np.int8)
    sent_starts[starts[:-1]] = 1
    return sent_starts


def code_points(text: str) -> NDArray[np.uint32]:
    """One for each character, a lone surrogate too."""
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
