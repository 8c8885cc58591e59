"""Multiword tokens, such as French "du" for the words "de" and "le", as rows of the token table."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import Prefix

from spacy_mbl.features.kernels.edits import lower


class Multiword(NamedTuple):
    """A multiword token, whose words are the spaCy tokens from `start` to `end`, and any more.

    `extra` has the labels of those further words, by attribute.
    """

    start: int
    end: int
    text: str
    words: Sequence[str]
    extra: dict[str, list[str]]

    @property
    def extra_words(self) -> Sequence[str]:
        return self.words[self.end - self.start :]


@lru_cache(maxsize=2**16)
def deal(text: str, words: tuple[str, ...]) -> tuple[str, ...]:
    """Cut text into a piece per word, as far as its letters last. A mark stays with its letter."""
    letters: list[str] = []
    for character in text:
        if letters and (unicodedata.category(character)[0] == "M" or character.isspace()):
            letters[-1] += character
        else:
            letters.append(character)
    left, last_pieces = list(words[: len(letters)]), []
    while len(left) > 1 and len(letters) - (size := len(left[-1])) >= len(left) - 1:
        if lower(tail := "".join(letters[-size:])) != lower(left[-1]):
            break
        last_pieces.append(tail)
        del left[-1], letters[-size:]
    pieces = []
    for number, word in enumerate(left[:-1], 1):
        shared = Prefix.similarity(lower(word), lower("".join(letters)))
        size = min(max(shared, 1), len(letters) - (len(left) - number))
        pieces.append("".join(letters[:size]))
        del letters[:size]
    return (*pieces, "".join(letters), *reversed(last_pieces))
