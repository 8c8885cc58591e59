"""`span._.drawing` and `span._.chunk_drawing`: characters in a terminal, pictures in a notebook."""

from collections.abc import Iterable
from functools import partial

from spacy.tokens import Span

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.drawing.notebooks import Drawing
from spacy_mbl.drawing.spans import Bracket, draw_chunks, draw_tree


def words_and_brackets(part: Span, spans: Iterable[Span]) -> tuple[list[str], list[Bracket]]:
    """Return a span's words and brackets, without whitespace and without spans that reach out of
    it."""
    before = starts_of(not token.is_space for token in part).tolist()
    brackets = [
        Bracket(before[span.start - part.start], before[span.end - part.start], span.label_)
        for span in spans
        if part.start <= span.start and span.end <= part.end
    ]
    words = [token.text for token in part if not token.is_space]
    return words, [bracket for bracket in brackets if bracket.start < bracket.end]


def tree_drawing(text: str, part: Span, spans: Iterable[Span]) -> Drawing:
    words, brackets = words_and_brackets(part, spans)
    tags = [token.tag_ or token.pos_ for token in part if not token.is_space]
    return Drawing.of(text, partial(draw_tree, words, tags, brackets))


def chunk_drawing(part: Span, spans: Iterable[Span]) -> Drawing:
    words, chunks = words_and_brackets(part, spans)
    marked = [word if word.isprintable() else repr(word) for word in words]
    for start, end, label, _ in chunks:
        marked[start] = f"[{label} {marked[start]}"
        marked[end - 1] += "]"
    return Drawing.of(" ".join(marked), partial(draw_chunks, words, chunks))
