"""`token._.phonemes`, `token._.phonemes_source` and `token._.phonemes_alternatives`.

A Doc's record maps the text of each token to its source and its scored pronunciations.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

from spacy.tokens import Doc, Token

from spacy_mbl.doc.extensions import register_per_token
from spacy_mbl.doc.records import record_key, records
from spacy_mbl.tasks.g2p.writing import LEXICON, USER, Answer

RECORD = "mbl_phonemes"


def store_answers(doc: Doc, answers: dict[str, Answer]) -> None:
    doc.user_data[record_key(RECORD)] = answers


def answers_in(doc: Doc) -> dict[str, Answer]:
    """What `store_answers` wrote to this very Doc."""
    return cast(dict[str, Answer], doc.user_data.get(record_key(RECORD), {}))


def store_listing(doc: Doc, listing: Mapping[str, Sequence[str]]) -> None:
    """Mark a Doc's words with their right pronunciations."""
    scored = {word: [(p, 1 / len(some)) for p in some] for word, some in listing.items()}
    store_answers(doc, {word: (LEXICON, some) for word, some in scored.items()})
    add_phoneme_extensions()


def read_listing(docs: Iterable[Doc]) -> dict[str, list[str]]:
    """The pronunciations that a user set on Docs, or else those from a lexicon. No guess counts."""
    listing: dict[str, list[str]] = {}
    for doc in docs:
        for record in dict(records(doc, RECORD)).values():
            wanted = USER if any(source == USER for source, _ in record.values()) else LEXICON
            for word, (source, scored) in record.items():
                if source == wanted:
                    listing.setdefault(word, []).extend(p for p, _ in scored)
    return listing


def join_phonemes(word: str, phonemes: str | Sequence[str]) -> str:
    symbols = phonemes.split() if isinstance(phonemes, str) else list(phonemes)
    if not symbols or not all(isinstance(s, str) and s.split() == [s] for s in symbols):
        raise ValueError(
            f"The pronunciation of {word!r} is {phonemes!r}, but must be one or more phonemes "
            "with no whitespace in them."
        )
    return " ".join(symbols)


def answer_of(token: Token) -> Any:
    text = token.text
    return next((record[text] for _, record in records(token.doc, RECORD) if text in record), None)


def best_of(answer: Answer) -> str:
    """The likeliest pronunciation, or "" for none."""
    return answer[1][0][0] if answer[1] else ""


def get_phonemes(token: Token) -> list[str] | None:
    answer = answer_of(token)
    return None if answer is None else best_of(answer).split()


def set_phonemes(token: Token, phonemes: str | Sequence[str]) -> None:
    record = token.doc.user_data.setdefault(record_key(RECORD), {})
    record[token.text] = (USER, [(join_phonemes(token.text, phonemes), 1.0)])


def get_source(token: Token) -> str | None:
    answer = answer_of(token)
    return None if answer is None else str(answer[0])


def get_phoneme_alternatives(token: Token) -> list[tuple[list[str], float]] | None:
    answer = answer_of(token)
    return None if answer is None else [(text.split(), prob) for text, prob in answer[1]]


def add_phoneme_extensions() -> None:
    register_per_token("phonemes", get_phonemes, setter=set_phonemes)
    register_per_token("phonemes_source", get_source)
    register_per_token("phonemes_alternatives", get_phoneme_alternatives)
