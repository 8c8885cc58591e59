"""Multiword tokens, such as French "du" for the words "de" and "le".

A Doc's text is always the input, and a spaCy token cannot be empty. So the characters of a
multiword token are dealt out to a spaCy token per word, and the Doc's record has the words' true
forms. Words for which no character is left, as with Portuguese "à", live in the record alone.

A gold Doc from a treebank has the words themselves for tokens, and the written form beside them.
"""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from rapidfuzz.distance import Prefix
from spacy.tokens import Doc, Span, Token

from spacy_mbl.doc.extensions import register, register_per_token
from spacy_mbl.doc.records import records
from spacy_mbl.features.edits import lower

RECORD = "mbl_multiwords"  # a list of [first character, written form, words, {attribute: labels}]
CONTRACTIONS = "mbl_contractions"  # in a gold Doc's `user_data`: (start, end, written form) of each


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


def stored_multiwords(doc: Doc) -> list[Multiword]:
    """Those that the tokenizer made, in order."""
    shifted = sorted(dict(records(doc, RECORD)).items()) if doc.user_data else ()
    if not shifted:
        return []
    offsets, lengths = doc.to_array(["IDX", "LENGTH"]).reshape(-1, 2).T
    starts, ends = offsets.tolist(), (offsets + lengths).tolist()
    found = []
    for shift, record in shifted:
        for start, text, words, extra in record:  # as `_locate` does, at a tenth of the cost
            first = bisect_left(starts, start + shift)
            end = first + len(deal(text, tuple(words)))
            edges = (starts[first], ends[end - 1]) if end <= len(starts) else None
            if edges == (start + shift, start + shift + len(text)):
                found.append(Multiword(first, end, text, words, extra))
    return found


def _locate(doc: Doc, shift: int, entry: Sequence[Any]) -> Multiword | None:
    """None if the Doc is a part that lacks it, or `retokenize` has changed its tokens."""
    start, text, words, extra = entry
    span = doc.char_span(start + shift, start + shift + len(text)) if start + shift >= 0 else None
    if span is None or len(span) != len(deal(text, tuple(words))):
        return None
    return Multiword(span.start, span.end, text, words, extra)


def multiwords(doc: Doc) -> list[Multiword]:
    """Those of a gold Doc or of the tokenizer's."""
    gold = doc.user_data.get(CONTRACTIONS, ())
    return stored_multiwords(doc) or [
        Multiword(start, end, text, [token.text for token in doc[start:end]], {})
        for start, end, text in gold
    ]


def _around(token: Token) -> Multiword | None:
    for shift, record in records(token.doc, RECORD):
        if at := bisect_right(record, token.idx - shift, key=itemgetter(0)):
            found = _locate(token.doc, shift, record[at - 1])
            if found is not None and token.i < found.end:
                return found
    return None


def get_form(token: Token) -> str:
    found = _around(token)
    return token.text if found is None else found.words[token.i - found.start]


def get_multiword(token: Token) -> Span | None:
    found = _around(token)
    return None if found is None else token.doc[found.start : found.end]


def get_extra_words(token: Token) -> list[dict[str, str]]:
    if (found := _around(token)) is None or token.i != found.end - 1:
        return []
    return [
        {"form": form, **{attr.lower(): labels[number] for attr, labels in found.extra.items()}}
        for number, form in enumerate(found.extra_words)
    ]


def add_multiword_extensions() -> None:
    register_per_token("form", get_form)
    register_per_token("extra_words", get_extra_words)
    register(Token, "multiword", getter=get_multiword)
