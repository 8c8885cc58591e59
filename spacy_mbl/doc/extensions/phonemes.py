"""`token._.phonemes`, and its `phonemes_source`, `phonemes_alternatives` and `spoken`.

One record of a Doc maps the text of each token to its source and its scored pronunciations. Two
more come before it, for single tokens: what a token says in its context, and what a user has set.
Those map the token's offset, as text, to its own text and then the rest.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, cast

from spacy.tokens import Doc, Token

from spacy_mbl.doc.extension_registry import register_per_token
from spacy_mbl.doc.kernels.rows import records
from spacy_mbl.doc.user_data import record_key
from spacy_mbl.tasks.g2p.writing import SILENT, USER, Answer, Said, best_of, in_a_row

RECORD, IN_CONTEXT, MARKS = "mbl_phonemes", "mbl_phonemes_in_context", "mbl_phoneme_marks"
_KEYS = tuple(map(record_key, (RECORD, IN_CONTEXT, MARKS)))


def store_answers(doc: Doc, answers: dict[str, Answer], in_context: dict[str, Any]) -> None:
    """Write both records, in place of all that the Doc had. What a token says `in_context` is its
    text, its source, its scored pronunciations and its spoken words."""
    user_data = doc.user_data
    for key in [k for k in user_data if isinstance(k, tuple) and (*k[:2], 0, None) in _KEYS]:
        del user_data[key]
    user_data[_KEYS[0]] = answers
    if in_context:
        user_data[_KEYS[1]] = in_context


def answers_in(doc: Doc) -> dict[str, Answer]:
    """Return what `store_answers` wrote to this very Doc."""
    return cast(dict[str, Answer], doc.user_data.get(_KEYS[0], {}))


def phonemes_in(doc: Doc) -> list[str]:
    """Return the best pronunciation of each token of a Doc that was just annotated, or ""."""
    by_text, by_offset = answers_in(doc), doc.user_data.get(_KEYS[1], {})
    found = [best_of(by_text[t]) if (t := token.text) in by_text else "" for token in doc]
    for token, (_, source, scored, _) in at_offsets(doc, 0, by_offset):
        found[token.i] = best_of((source, scored))
    return found


def join_phonemes(word: str, phonemes: str | Sequence[str]) -> str:
    symbols = phonemes.split() if isinstance(phonemes, str) else list(phonemes)
    if not symbols or not all(isinstance(s, str) and s.split() == [s] for s in symbols):
        raise ValueError(
            f"The pronunciation of {word!r} is {phonemes!r}, but must be one or more phonemes "
            "with no whitespace in them."
        )
    return " ".join(symbols)


def at_offsets(doc: Doc, shift: int, record: Mapping[str, Any]) -> Iterator[tuple[Token, Any]]:
    """Yield the entries of a record whose tokens the Doc still has."""
    for offset, entry in record.items():
        start = int(offset) + shift
        span = doc.char_span(start, start + len(entry[0])) if start >= 0 else None
        if span is not None and len(span) == 1:
            yield span[0], entry


def _entry(token: Token, name: str) -> Any:
    for shift, record in records(token.doc, name):
        if (entry := record.get(str(token.idx - shift))) and entry[0] == token.text:
            return entry[1:]
    return None


def _said(token: Token) -> Any:
    """Return the token's source, its scored pronunciations and its spoken words, or None."""
    text, said = token.text, _entry(token, IN_CONTEXT)
    if mark := _entry(token, MARKS):
        return USER, [(mark[0], 1.0)], said[2] if said else [text]
    for _, record in () if said else records(token.doc, RECORD):
        if answer := record.get(text):
            return *answer, [] if answer[0] == SILENT else [text]
    return said


def get_phonemes(token: Token) -> list[str] | None:
    said = _said(token)
    return None if said is None else best_of(said).split()


def set_phonemes(token: Token, phonemes: str | Sequence[str]) -> None:
    mark = (token.text, join_phonemes(token.text, phonemes))
    token.doc.user_data.setdefault(_KEYS[2], {})[str(token.idx)] = mark


def get_source(token: Token) -> str | None:
    said = _said(token)
    return None if said is None else str(said[0])


def get_phoneme_alternatives(token: Token) -> list[tuple[list[str], float]] | None:
    said = _said(token)
    return None if said is None else [(text.split(), prob) for text, prob in said[1]]


def get_spoken(token: Token) -> list[str] | None:
    said = _said(token)
    return None if said is None else list(said[2])


def written_words(doc: Doc) -> Iterator[tuple[str, Answer]]:
    """Yield the stretches between spaces of an annotated Doc, without the punctuation around them.

    Those whose words are all said by another, as in "5 €", are left out.
    """
    stretch: list[tuple[Token, Said]] = []
    for token in doc:
        if (said := _said(token))[0] != SILENT:
            stretch.append((token, said))
        if token.whitespace_ or token.is_space or token.i + 1 == len(doc):
            if any(said[2] for _, said in stretch):
                text = doc[stretch[0][0].i : stretch[-1][0].i + 1].text
                yield text, in_a_row([said for _, said in stretch])[:2]
            stretch = []


def add_phoneme_extensions() -> None:
    register_per_token("phonemes", get_phonemes, setter=set_phonemes)
    register_per_token("phonemes_source", get_source)
    register_per_token("phonemes_alternatives", get_phoneme_alternatives)
    register_per_token("spoken", get_spoken)
