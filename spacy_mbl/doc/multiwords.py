"""Multiword tokens, such as French "du" for the words "de" and "le".

A Doc's text is always the input, and a spaCy token cannot be empty. So the characters of a
multiword token are dealt out to a spaCy token per word, and the Doc's record has the words' true
forms. Words for which no character is left, as with Portuguese "à", live in the record alone.

A gold Doc from a treebank has the words themselves for tokens, and the written form beside them.
"""

from bisect import bisect_right
from collections.abc import Iterable
from operator import itemgetter
from typing import Any

from spacy.tokens import Doc, Span, Token

from spacy_mbl.doc.extension_registry import register, register_per_token
from spacy_mbl.doc.kernels.rows import located, multiwords_in, records
from spacy_mbl.doc.user_data import BASE_IDS
from spacy_mbl.text.multiwords import Multiword

RECORD = "mbl_multiwords"  # a list of [first character, written form, words, {attribute: labels}]
CONTRACTIONS = "mbl_contractions"  # in a gold Doc's `user_data`: (start, end, written form) of each


def stored_multiwords(doc: Doc) -> list[Multiword]:
    """Return those that the tokenizer made, in order."""
    if not any(records(doc, RECORD)):
        return []
    cells: Any = doc.to_array(BASE_IDS)
    return multiwords_in(doc, cells, RECORD)


def multiwords(doc: Doc) -> list[Multiword]:
    """Return the multiword tokens of a gold Doc, or those that the tokenizer made."""
    gold = doc.user_data.get(CONTRACTIONS, ())
    return stored_multiwords(doc) or [
        Multiword(start, end, text, [token.text for token in doc[start:end]], {})
        for start, end, text in gold
    ]


def word_tokens(doc: Doc, stored: Iterable[Multiword]) -> list[int]:
    """Return the number of each word's token, given the Doc's `stored_multiwords`. Whitespace is no
    word, and a word with no token of its own has that of the word before."""
    n_extra = {one.end - 1: len(one.extra_words) for one in stored}
    visible = (token.i for token in doc if not token.is_space)
    return [i for i in visible for _ in range(1 + n_extra.get(i, 0))]


def _around(token: Token) -> Multiword | None:
    for shift, record in records(token.doc, RECORD):
        if at := bisect_right(record, token.idx - shift, key=itemgetter(0)):
            offset, text, words, _ = entry = record[at - 1]
            if token.idx - shift >= offset + len(text):
                continue
            near: Any = token.doc[max(token.i - len(words), 0) : token.i + len(words)]
            for found in located(near.to_array(BASE_IDS), [(shift, [entry])]):
                if token.i < (end := near.start + found.end):
                    return found._replace(start=near.start + found.start, end=end)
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
