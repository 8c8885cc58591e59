"""`token._.tag_known`, `token._.tag_confidence` and `token._.tag_alternatives`.

They read the Doc's record. Each row of it names its token's offset and text, so that after
`retokenize` a changed token has no details instead of another token's.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from spacy.tokens import Doc, Token

from spacy_mbl.arrays.flat import Floats, Ints, Ranking
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.doc.batch import Batch
from spacy_mbl.doc.extension_registry import register_per_token
from spacy_mbl.doc.kernels.details import store_rankings
from spacy_mbl.doc.kernels.rows import records
from spacy_mbl.doc.user_data import record_key
from spacy_mbl.tasks.tagging.tagger import Tagging

# A record is the labels, the number of alternatives, and rows of these little-endian fields,
# then the alternatives' labels (int32) and their probabilities (float32). A word with no token of
# its own may have a row too, which follows that token's and has the same offset.
OFFSET, CHECK, KNOWN, N_FIELDS = range(4)
WHITESPACE = -1  # in place of KNOWN


def record_name(attr: str) -> str:
    return f"mbl_{attr.lower()}_details"


def store_details(
    batch: Batch, key: Any, labels: Sequence[str], tagging: Tagging, ranking: Ranking
) -> None:
    """Write a record to each Doc, with the `labels` that the ranking has for each word."""
    positions = tagging.sentences.positions
    store_rankings(batch.docs, key, labels, batch.tokens, positions, tagging.known, ranking)


def _rows_in(data: bytes, width: int) -> Ints:
    return np.frombuffer(data, "<i4").reshape(-1, N_FIELDS + 2 * width)


def read_details(token: Token, name: str) -> tuple[bool, list[tuple[str, float]]] | None:
    if (row := read_row(token, name)) is None:
        return None
    is_known, labels, ranked = row
    return is_known, [(labels[n], p) for n, p in ranked if n >= 0]


def read_row(token: Token, name: str) -> tuple[bool, Sequence[str], list[tuple[int, float]]] | None:
    """Return whether a token is known, its record's labels, and its numbers with probabilities."""
    for shift, (labels, width, data) in records(token.doc, name):
        rows = _rows_in(data, width)
        at = bisect_left(rows[:, OFFSET], token.idx - shift)
        if at < len(rows) and rows[at, OFFSET] == token.idx - shift:
            row = rows[at]
            if (int(row[CHECK]) - token.orth) % 2**32 or row[KNOWN] == WHITESPACE:
                return None
            numbers, probs = row[N_FIELDS:-width].tolist(), row[-width:].view("<f4").tolist()
            ranked = zip(numbers, probs, strict=True)
            return bool(row[KNOWN]), labels, [(n, min(p, 1.0)) for n, p in ranked]
    return None


def whole_record(doc: Doc, name: str) -> tuple[Sequence[str], Ints, Floats] | None:
    """Return a record's labels, and each token's numbers and probabilities, if the Doc is as it was
    when the record was written. Whitespace has no probability."""
    if (record := doc.user_data.get(record_key(name))) is None:
        return None
    labels, width, data = record
    rows = _rows_in(data, width)
    if len(rows) > len(doc):
        rows = rows[np.diff(rows[:, OFFSET], prepend=-1) > 0]
    probs = np.where(rows[:, [KNOWN]] == WHITESPACE, 0, rows.view("<f4")[:, -width:])
    return labels, rows[:, N_FIELDS:-width], probs.clip(max=1)


def label_of(token: Token, attr: str) -> str:
    """Return the label, or "" for none. A word that is known to have no features has the MORPH
    "_"."""
    value = getattr(token, attr.lower())
    key: int = value.key if attr == "MORPH" else value
    return token.vocab.strings[key]


def get_known(attr: str, token: Token) -> bool | None:
    details = read_details(token, record_name(attr))
    return None if details is None else details[0]


def get_alternatives(attr: str, token: Token) -> list[tuple[str, float]] | None:
    details = read_details(token, record_name(attr))
    return None if details is None else details[1]


def get_confidence(attr: str, token: Token) -> float | None:
    """Return the probability of the label that the token has now, whoever set it.

    In a tagged Doc it is always a number, so that a `Matcher` can compare it: 0 for a token that
    was not judged, as whitespace is not.
    """
    alternatives = get_alternatives(attr, token)
    if alternatives is None:
        return 0.0 if any(records(token.doc, record_name(attr))) else None
    return dict(alternatives).get(label_of(token, attr), 0.0)


def confidences(attr: str, doc: Doc) -> list[float]:
    """Return what `get_confidence` gives each token of a Doc that was just tagged."""
    if (found := whole_record(doc, record_name(attr))) is None:
        return [0.0] * len(doc)
    labels, numbers, probs = found
    codes = Symbols(labels, first=0).encode([label_of(token, attr) for token in doc])
    return list((probs * (numbers == codes[:, None])).sum(axis=1).tolist())


def add_tag_extensions(attr: str) -> None:
    getters = {"known": get_known, "confidence": get_confidence, "alternatives": get_alternatives}
    for name, getter in getters.items():
        register_per_token(f"{attr.lower()}_{name}", partial(getter, attr))
