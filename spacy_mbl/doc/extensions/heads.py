"""`span._.head`. A span group carries its component's head rules, so stored Docs have them too."""

from collections.abc import Sequence

from spacy.tokens import Span, Token

from spacy_mbl.doc.extension_registry import register
from spacy_mbl.doc.extensions.tags import label_of
from spacy_mbl.doc.extensions.trees import get_children
from spacy_mbl.doc.span_repair import MARK, TREES_KEY, current_group, spans_from
from spacy_mbl.tasks.chunking.heads import HeadRules, can_be_head, choose_head

HEAD_RULES = "mbl_head_rules"  # in a group's attrs: the attribute that has the tags, and the rules


def get_head(span: Span) -> Token | None:
    """Return the word that heads a chunk, a constituent or a sentence. A parse knows better, if
    any."""
    doc = span.doc
    if not len(span):
        return None
    if span[0].has_dep():
        return span.root
    chunkers = [key for key, group in doc.spans.items() if MARK in group.attrs]
    if TREES_KEY in doc.spans and not any(_is_in(span, key) for key in chunkers):
        return _head_in_tree(span)
    key = next((key for key in chunkers if _is_in(span, key)), None)
    return _choose(span, _words(span), key)[0]


def _is_in(span: Span, key: str) -> bool:
    group = current_group(span.doc, key, range(span.start, span.end))
    first = next(spans_from(group, span.start), None)
    return first is not None and (first.start, first.end, first.label) == (
        span.start,
        span.end,
        span.label,
    )


def _words(span: Span) -> list[Span]:
    return [span.doc[i : i + 1] for i in range(span.start, span.end)]


def _head_in_tree(span: Span) -> Token:
    group = current_group(span.doc, TREES_KEY, range(span.start, span.end))
    if not span.label:  # a sentence has its root's label
        root = next((s for s in spans_from(group, span.start) if s.end <= span.end), span)
        span = root if root.text.strip() == span.text.strip() else span
    while len(span) > 1:
        children = [child for child in get_children(span) if child != span]
        span = _choose(span, children or _words(span), TREES_KEY)
    return span[0]


def _choose(parent: Span, children: Sequence[Span], key: str | None) -> Span:
    rules: HeadRules
    attrs = {} if key is None else parent.doc.spans[key].attrs
    attr, rules = attrs.get(HEAD_RULES, ("TAG", {}))
    able = [child for child in children if can_be_head(child.text)] or children
    categories = [child.label_ or label_of(child[0], attr) for child in able]
    return able[choose_head(rules, parent.label_, categories)]


def add_head_extension() -> None:
    register(Span, "head", getter=get_head)
