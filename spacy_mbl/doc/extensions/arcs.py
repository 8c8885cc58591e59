"""How sure the parser was: `token._.head_confidence`, `dep_confidence` and their alternatives."""

import numpy as np
from spacy.tokens import Doc, Token

from spacy_mbl.doc.extension_registry import register_per_token
from spacy_mbl.doc.extensions.tags import read_row, whole_record
from spacy_mbl.doc.kernels.rows import records
from spacy_mbl.doc.user_data import PARSE
from spacy_mbl.text.labelled_text import ROOT


def has_our_parse(doc: Doc) -> bool:
    return any(records(doc, PARSE))


def get_head_alternatives(token: Token) -> list[tuple[int, float]] | None:
    """Return the likeliest heads as tokens' numbers. The token's own stands for being the root."""
    if (row := read_row(token, PARSE)) is None:
        return None
    ranked = row[2][: len(row[2]) // 2]
    found = [(_token_at(token, step), p) for n, (step, p) in enumerate(ranked) if p or not n]
    return [(i, p) for i, p in found if i is not None]


def _token_at(token: Token, step: int) -> int | None:
    """Return the token that is so many characters on. The record counts in those, and so it holds
    when other tokens are merged or split."""
    start = token.idx + step
    span = token.doc.char_span(start, start + 1, alignment_mode="expand") if start >= 0 else None
    return span.start if span else None


def get_dep_alternatives(token: Token) -> list[tuple[str, float]] | None:
    """Return the likeliest relations to the parser's head, each with the probability that both the
    head and it are right."""
    if (row := read_row(token, PARSE)) is None:
        return None
    _, labels, ranked = row
    step, of_head = ranked[0]
    relations = [(labels[n], p * of_head) for n, p in ranked[len(ranked) // 2 :] if n >= 0]
    return relations if step else [(ROOT, of_head)]


def get_head_confidence(token: Token) -> float | None:
    """Return the probability of the head that the token has now. In a parsed Doc it is always a
    number, as a tag's confidence is."""
    if (alternatives := get_head_alternatives(token)) is None:
        return 0.0 if has_our_parse(token.doc) else None
    return sum((p for i, p in alternatives if i == token.head.i), 0.0)


def get_dep_confidence(token: Token) -> float | None:
    """Return the probability that the token's head and its relation are both right."""
    if (row := read_row(token, PARSE)) is None:
        return 0.0 if has_our_parse(token.doc) else None
    is_as_parsed = token.head.i == _token_at(token, row[2][0][0])
    return dict(get_dep_alternatives(token) or ()).get(token.dep_, 0.0) * is_as_parsed


def dep_confidences(doc: Doc) -> list[float]:
    """Return what `get_dep_confidence` gives each token of a Doc that was just parsed."""
    if (found := whole_record(doc, PARSE)) is None:
        return [0.0] * len(doc)
    _, steps, probs = found
    of_relation = np.where(steps[:, 0] == 0, 1, probs[:, probs.shape[1] // 2])
    return list((probs[:, 0].astype(float) * of_relation).tolist())


def add_arc_extensions() -> None:
    register_per_token("head_confidence", get_head_confidence)
    register_per_token("head_alternatives", get_head_alternatives)
    register_per_token("dep_confidence", get_dep_confidence)
    register_per_token("dep_alternatives", get_dep_alternatives)
