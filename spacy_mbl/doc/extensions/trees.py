"""Reading trees from a Doc: the extensions of spans, and gold brackets.

The span group holds everything: its order is that of the opening brackets.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import Any

from spacy.tokens import Doc, Span, Token

from spacy_mbl.doc.extension_registry import register, register_per_span
from spacy_mbl.doc.extensions.drawings import tree_drawing
from spacy_mbl.doc.span_repair import TREES_KEY, current_group
from spacy_mbl.drawing.notebooks import Drawing, Drawings

ROOT = "ROOT"
UNTAGGED = "_"
_BRACKETS = dict(zip(("-LRB-", "-RRB-", "-LSB-", "-RSB-", "-LCB-", "-RCB-"), "()[]{}", strict=True))
_UNESCAPED = {**_BRACKETS, r"\/": "/", r"\*": "*"}
_ESCAPE = re.compile("|".join(map(re.escape, _UNESCAPED)))
_ESCAPES = str.maketrans({bracket: name for name, bracket in _BRACKETS.items()})


def unescape(word: str) -> str:
    return _ESCAPE.sub(lambda match: _UNESCAPED[match[0]], word)


def escape(text: str) -> str:
    """Make a word or label one item of a bracketed tree."""
    text = re.sub(r"\s", "_", text.translate(_ESCAPES)) or UNTAGGED
    return text + " " if text.endswith("\\") else text  # or it would escape the bracket after it


def _group(span: Span) -> Any:
    if TREES_KEY not in span.doc.spans:
        raise ValueError(f"The Doc has no doc.spans[{TREES_KEY!r}]. Run mbl_brackets on it first.")
    return current_group(span.doc, TREES_KEY, range(span.start, span.end))


def _inside(span: Span) -> list[Span]:
    """Return the constituents within a span. For a constituent, it is the first of them."""
    group = _group(span)
    first = bisect_left(group, span.start, key=lambda other: other.start)
    end = bisect_left(group, span.end, key=lambda other: other.start)
    found = [other for i in range(first, end) if (other := group[i]).end <= span.end]
    same = [i for i, other in enumerate(found) if _equal(other, span)]
    return found[same[0] :] if same else found


def _equal(one: Span, other: Span) -> bool:
    return (one.start, one.end, one.label) == (other.start, other.end, other.label)


def _words(span: Span) -> list[Token]:
    return [token for token in span if not token.is_space]


def _walk(span: Span) -> Iterator[tuple[int, Span | Token]]:
    """Yield constituents and words in reading order, with their depths under one root."""
    words, pending = _words(span), _inside(span)[::-1]
    if words and not (
        pending and pending[-1].start <= words[0].i and words[-1].i < pending[-1].end
    ):
        pending.append(Span(span.doc, span.start, span.end, ROOT))
    ends: list[int] = []
    for word in words:
        while ends and ends[-1] <= word.i:
            ends.pop()
        while pending and pending[-1].start <= word.i:
            yield len(ends), (opened := pending.pop())
            ends.append(opened.end)
        yield len(ends), word


def _tag(token: Token) -> str:
    return token.tag_ or token.pos_


def get_parse_string(span: Span) -> str:
    pieces, n_open = [], 0
    for depth, node in _walk(span):
        pieces.append(")" * (n_open - depth))
        if isinstance(node, Span):
            pieces.append(f" ({escape(node.label_)}")
        else:
            pieces.append(f" ({escape(_tag(node))} {escape(node.text)})")
        n_open = depth + isinstance(node, Span)
    return "".join(pieces)[1:] + ")" * n_open


def get_drawing(span: Span) -> Drawing:
    """Draw a span's tree with a line per node. It is built from the end, where it is known which
    siblings follow."""
    lines: list[str] = []
    followed: list[bool] = []  # per depth
    for depth, node in reversed(nodes := list(_walk(span))):
        followed = (followed + [False] * (depth + 1))[: depth + 1]
        branch = "".join("│  " if more else "   " for more in followed[1:depth])
        branch += ("├─ " if followed[depth] else "└─ ") if depth else ""
        followed[depth] = True
        text = node.label_ if isinstance(node, Span) else f"{_tag(node)} {node.text}".lstrip()
        lines.append(branch + (text if text.isprintable() else repr(text)))
    constituents = (node for _, node in nodes if isinstance(node, Span))
    return tree_drawing("\n".join(reversed(lines)), span, constituents)


def get_children(span: Span) -> list[Span]:
    """Return a span's children: constituents, and unlabelled spans for words.

    A Span cannot tell two constituents with the same words and label apart, so walking treats them,
    and any between them, as one.
    """
    if not span.label and len(span) == 1:
        return []
    nodes = list(_walk(span))
    same = [depth for depth, node in nodes if isinstance(node, Span) and _equal(node, span)]
    below = max(same, default=0) + 1
    return [
        node if isinstance(node, Span) else span.doc[node.i : node.i + 1]
        for depth, node in nodes
        if depth == below
    ]


def get_parent(span: Span) -> Span | None:
    group = _group(span)
    parent, sentence_start = None, span.start
    while sentence_start and not span.doc[sentence_start].is_sent_start:
        sentence_start -= 1
    for i in range(bisect_right(group, span.start, key=lambda other: other.start) - 1, -1, -1):
        other = group[i]
        if _equal(other, span):
            parent = None  # what came so far lies inside it
        elif other.end >= span.end and parent is None:
            parent = other
        if parent is not None and (parent.start, parent.end) != (span.start, span.end):
            break
        if other.end < sentence_start:
            break
    return parent


def gold_marks(doc: Doc, spans: Sequence[Span]) -> list[str]:
    """Return each token's brackets, in the form of `tasks.brackets.trees.write_marks`."""
    opens: list[list[str]] = [[] for _ in doc]
    closes = [0] * len(doc)
    ends: list[int] = []
    for span in sorted(spans, key=lambda span: (span.start, -span.end)):
        while ends and ends[-1] <= span.start:
            ends.pop()
        if ends and span.end > ends[-1]:
            raise ValueError(f"The bracket around {span.text[:50]!r} crosses another one.")
        ends.append(span.end)
        first, last = span.start, span.end - 1
        while first <= last and doc[first].is_space:
            first += 1
        while first <= last and doc[last].is_space:
            last -= 1
        if first <= last:
            opens[first].append("_".join(span.label_.split()) or "X")
            closes[last] += 1
    return ["\t".join([str(n), *labels]) for n, labels in zip(closes, opens, strict=True)]


def add_tree_extensions() -> None:
    register_per_span("parse_string", get_parse_string)
    register_per_span("drawing", get_drawing, Drawings)
    register(Span, "children", getter=get_children)
    register(Span, "parent", getter=get_parent)
