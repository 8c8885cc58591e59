"""The pronunciations that Docs teach: the entries of lexicons, and the marks set on tokens."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from spacy.tokens import Doc, Token

from spacy_mbl.doc.extensions.phonemes import (
    MARKS,
    RECORD,
    add_phoneme_extensions,
    at_offsets,
    get_phonemes,
    store_answers,
)
from spacy_mbl.doc.kernels.rows import records
from spacy_mbl.doc.user_data import record_key
from spacy_mbl.tasks.g2p.verbalizing.pieces import are_joined
from spacy_mbl.tasks.g2p.writing import LEXICON, USER

TIES = "mbl_phoneme_ties"  # the record of a lexicon's pronunciations by word and tag


def store_listing(
    doc: Doc, listing: Mapping[str, Sequence[str]], ties: Mapping[str, Mapping[str, str]]
) -> None:
    """Make a Doc's words the entries of a lexicon."""
    scored = {word: [(p, 1 / len(some)) for p in some] for word, some in listing.items()}
    store_answers(doc, {word: (LEXICON, some) for word, some in scored.items()}, {})
    if ties:
        doc.user_data[record_key(TIES)] = ties
    add_phoneme_extensions()


def entries_in(docs: Iterable[Doc]) -> dict[str, list[str]]:
    """Return the entries of lexicons. Of an annotated Doc they are the user's own, or else the
    listed words, and none if a token of it was marked."""
    listing: dict[str, list[str]] = {}
    for doc in docs:
        for record in () if has_marks(doc) else dict(records(doc, RECORD)).values():
            wanted = USER if any(source == USER for source, _ in record.values()) else LEXICON
            for word, (source, scored) in record.items():
                if source == wanted:
                    listing.setdefault(word, []).extend(p for p, _ in scored)
    return listing


def ties_in(docs: Iterable[Doc]) -> dict[str, dict[str, str]]:
    return {word: t for doc in docs for _, ties in records(doc, TIES) for word, t in ties.items()}


def has_marks(doc: Doc) -> bool:
    return next(records(doc, MARKS), None) is not None


def marks_in(doc: Doc) -> dict[int, str]:
    """Return the pronunciations that were set on tokens, by the tokens' places."""
    marked = (at_offsets(doc, *record) for record in records(doc, MARKS))
    return dict(sorted((token.i, sounds) for some in marked for token, (_, sounds) in some))


def marked_words(doc: Doc) -> Iterator[tuple[range, str, str]]:
    """Yield the tokens, text and pronunciation of each word with a mark. It is a whole written word
    if all of its tokens have their phonemes."""
    end = 0
    for i, sounds in marks_in(doc).items():
        if i < end:
            continue
        start, end = i, i + 1
        while start and _goes_on(doc[start - 1]):
            start -= 1
        while _goes_on(doc[end - 1]):
            end += 1
        parts = [(token.text, get_phonemes(token)) for token in doc[start:end]]
        if all(own is not None or not any(map(str.isalnum, text)) for text, own in parts):
            sounds = " ".join(phoneme for _, own in parts for phoneme in own or ())
        else:
            start, end = i, i + 1
        yield range(start, end), doc[start:end].text, sounds


def read_listing(docs: Iterable[Doc]) -> dict[str, list[str]]:
    """Return both the entries and the marked words of Docs. No guess counts."""
    docs = list(docs)
    listing = entries_in(docs)
    for doc in docs:
        for _, word, sounds in marked_words(doc):
            listing.setdefault(word, []).append(sounds)
    return listing


def _goes_on(token: Token) -> bool:
    is_last = token.i + 1 == len(token.doc)
    return not (is_last or token.whitespace_) and are_joined(token.text, token.nbor().text)
