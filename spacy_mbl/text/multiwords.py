"""Multiword tokens, such as French "du" for the words "de" and "le", as rows of the token table."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import Prefix

from spacy_mbl.text.kernels.edits import lower
from spacy_mbl.text.kernels.plain import plain_word, visible, without_points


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
    if "".join(words) == text and all(word and _is_letter(word[0]) for word in words[1:]):
        return words
    letters: list[str] = []
    for character in text:
        if letters and not (_is_letter(character) and visible(letters[-1]).strip()):
            letters[-1] += character
        else:
            letters.append(character)
    left, last_pieces = list(words[: len(letters)]), []
    while len(left) > 1 and len(letters) - (size := len(left[-1])) >= len(left) - 1:
        if _read(tail := "".join(letters[-size:])) != _read(left[-1]):
            break
        last_pieces.append(tail)
        del left[-1], letters[-size:]
    pieces = []
    for number, word in enumerate(left[:-1], 1):
        shared = Prefix.similarity(_read(word), _read("".join(letters)))
        size = min(max(shared, 1), len(letters) - (len(left) - number))
        pieces.append("".join(letters[:size]))
        del letters[:size]
    return (*pieces, "".join(letters), *reversed(last_pieces))


def _is_letter(character: str) -> bool:
    return unicodedata.category(character)[0] != "M" and bool(visible(character).strip())


def _read(text: str) -> str:
    return lower(without_points(plain_word(text), ""))
