"""Pieces of written text with their spoken words, and the kinds of character in them."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from spacy_mbl.tasks.g2p.writing import APOSTROPHE, is_silent, spell
from spacy_mbl.text.atoms import UNSPACED_SCRIPTS, script_of

GAPS = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"  # within a number
# Kinds of character. An OPENER is a letter that no word runs into.
LETTER, OPENER, DIGIT, SIGN, MUTE = "aA0$."
WORD = re.compile(f"[{LETTER}{OPENER}]{LETTER}*(?:{APOSTROPHE}{LETTER}+)*")  # in kinds


class Piece(NamedTuple):
    """A stretch of text with its spoken `words`: none if it is silent, and None if unknown.

    Unless it is said as written, the words belong to the token with the character `anchor`.
    """

    start: int
    end: int
    words: Sequence[str] | None
    anchor: int | None = None
    is_sure: bool = True
    by_context: bool = False  # if so, the lexicon's entry is for another use, as with "am"


class Written(NamedTuple):
    """The joined text of some tokens, the kind of each character, and the tokens' edges."""

    text: str
    kinds: str
    edges: set[int]

    def word_at(self, at: int) -> str:
        found = WORD.match(self.kinds, at)
        return self.text[at : found.end()] if found else ""

    def word_after(self, end: int) -> str:
        """Return the word that follows a place and one space, or ""."""
        return self.word_at(end + 1) if self.text[end : end + 1] in tuple(GAPS) else ""

    def word_before(self, start: int) -> str:
        """Return the word that one space parts from a place, or ""."""
        if not start or self.text[start - 1] not in GAPS:
            return ""
        return self.text[len(self.kinds[: start - 1].rstrip(LETTER + OPENER)) : start - 1]


def is_currency(character: str) -> bool:
    return unicodedata.category(character) == "Sc"


def is_plain(token: str) -> bool:
    """Return whether it has nothing but letters and punctuation."""
    return token.isalpha() or {DIGIT, SIGN}.isdisjoint(map(_kind, token))


def are_joined(left: str, right: str) -> bool:
    """Return whether two tokens with no space between them are parts of one written word."""
    touching = (left[-1], right[0])
    return all(_kind(c) != MUTE and script_of(c) not in UNSPACED_SCRIPTS for c in touching)


def _kind(character: str) -> str:
    if character.isdecimal():
        return DIGIT
    if unicodedata.category(character)[0] in "LM":
        return LETTER
    if spell([character]) == [APOSTROPHE]:
        return APOSTROPHE
    return MUTE if is_silent(character) else SIGN


def kinds_of(tokens: Sequence[str]) -> str:
    """Return the kind of each character. Punctuation inside a plain token is part of its word."""
    found: list[str] = []
    for before, token in zip(["", *tokens], tokens, strict=False):
        kinds = LETTER * len(token) if token.isalpha() else "".join(map(_kind, token))
        if LETTER in kinds and DIGIT not in kinds and SIGN not in kinds:
            start, end = kinds.find(LETTER), kinds.rfind(LETTER)
            kinds = kinds[:start] + LETTER * (end - start) + kinds[end:]
        opens = before and kinds[0] == LETTER and not are_joined(before, token)
        found.append(OPENER + kinds[1:] if opens else kinds)
    return "".join(found)
