"""Examples of wrongly labelled words, for the report."""

from collections.abc import Sequence
from typing import Any

from spacy.tokens import Token

from spacy_mbl.explanations.base import Explained
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.scoring import Mistake

N_EXAMPLES = 3  # of each kind of error
CONTEXT = 25  # words on each side of an error


def some_mistakes(tokens: Sequence[Token], pipe: MemoryPipe[Any] | None) -> list[Mistake]:
    """Return a few of the tokens in their sentences, with the component's explanations."""
    examples = tokens[:: max(len(tokens) // N_EXAMPLES, 1)][:N_EXAMPLES]
    return [_in_context(t, pipe.explain(t.doc, t.i) if pipe else None) for t in examples]


def _in_context(token: Token, why: Explained | None) -> Mistake:
    doc = token.doc
    start, end = max(token.i - CONTEXT, 0), min(token.i + 1 + CONTEXT, len(doc))
    if doc.has_annotation("SENT_START"):
        start, end = max(start, token.sent.start), min(end, token.sent.end)
    before, after = (
        "".join(t.text_with_ws for t in s) for s in (doc[start : token.i], doc[token.i + 1 : end])
    )
    return Mistake(before, token.text, token.whitespace_ + after, why)
