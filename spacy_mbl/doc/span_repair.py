"""Keeping our span groups true to a Doc's tokens, which spaCy does not do.

`retokenize` leaves a group's spans with their old token numbers. Their character offsets still
hold, so the group can be made anew. `Span.as_doc` drops all groups.
"""

import zlib
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import srsly
from numpy.typing import NDArray
from spacy.tokens import Doc, Span, SpanGroup

from spacy_mbl.doc.extension_registry import register

CHUNKS_KEY = "chunks"
TREES_KEY = "brackets"
MARK = "mbl_chunker"  # in the attrs of a span group that a chunker wrote
TOKENS = "mbl_tokens"  # there too: the `tokens_mark` that its spans fit, which spares a slow check

# A span as spaCy stores it. Reading one as a `Span` would take its characters from the tokens.
_STORED = np.dtype(
    [(name, ">u8") for name in ("id", "kb_id", "label")]
    + [(name, ">i4") for name in ("start", "end", "start_char", "end_char")]
)
# For each Doc, the groups that were found true to it, with its tokens' offsets at that time.
_checked: "WeakKeyDictionary[Doc, dict[str, tuple[SpanGroup, list[int]]]]" = WeakKeyDictionary()


def current_group(doc: Doc, key: str, near: range | None = None) -> Any:
    """Return the span group under a key, mended in the Doc if the tokens have changed.

    A getter that is called for each token names the tokens that it needs as `near`. Then only
    those are compared, so its time does not grow with the Doc.
    """
    group = doc.spans[key]
    checked, offsets = _checked.get(doc, {}).get(key, (None, []))
    if checked is group and len(offsets) == len(doc) and near is not None:
        edges = range(max(near.start - 1, 0), min(near.stop + 1, len(doc)))
        if all(doc[i].idx == offsets[i] for i in edges):
            return group
    starts = doc.to_array("IDX")
    if group.attrs.get(TOKENS) != (mark := tokens_mark(starts)):
        doc.spans[key] = _mended(doc, group, nested=key == TREES_KEY)
        doc.spans[key].attrs[TOKENS] = mark
    _checked.setdefault(doc, {})[key] = (doc.spans[key], starts.tolist())
    return doc.spans[key]


def tokens_mark(offsets: NDArray[Any]) -> int:
    """Return a checksum of where a Doc's tokens start."""
    return zlib.crc32(offsets.astype("<u4").tobytes())


def _mended(doc: Doc, group: Any, *, nested: bool) -> Any:
    starts, lengths = doc.to_array(["IDX", "LENGTH"]).reshape(-1, 2).astype(np.int64).T
    spans = np.frombuffer(b"".join(srsly.msgpack_loads(group.to_bytes())["spans"]), _STORED)
    firsts = np.searchsorted(starts, spans["start_char"])
    ends = np.searchsorted(starts, spans["end_char"])
    moved = (firsts != spans["start"]) | (ends != spans["end"])
    inside = spans["end"] > 0
    if moved.any() or ((starts + lengths)[ends[inside] - 1] != spans["end_char"][inside]).any():
        if not nested:
            # A merged token goes to the first chunk that it touches.
            touched = np.searchsorted(starts + lengths, spans["start_char"], side="right")
            firsts = np.where(touched < np.append(0, ends[:-1]), firsts, touched)
        mended = list(_spans(doc, spans, firsts.tolist(), ends.tolist()))
        return SpanGroup(doc, name=group.name, attrs=group.attrs, spans=mended)
    return group


def _spans(doc: Doc, stored: Any, firsts: list[int], ends: list[int]) -> Iterator[Span]:
    """Yield the stored spans that still have a token. Where a merge has made two alike, one is
    enough."""
    before = None
    for (span_id, kb_id, label, *old), first, end in zip(
        stored.tolist(), firsts, ends, strict=True
    ):
        made_alike = before is not None and before[0] == (first, end, label) and before[1] != old
        if first < end and not made_alike:
            before = (first, end, label), old
            yield Span(doc, first, end, label, kb_id=kb_id, span_id=span_id)


def spans_from(group: Any, start: int) -> Iterator[Span]:
    """Yield the spans of an ordered group that start at a token or later."""
    first = bisect_left(group, start, key=lambda span: span.start)
    return map(group.__getitem__, range(first, len(group)))


def mend_spans(doc: Doc) -> Doc:
    """Fit the chunks and trees in `doc.spans` to the tokens, after `retokenize`."""
    for key, group in list(doc.spans.items()):
        if key in (CHUNKS_KEY, TREES_KEY) or MARK in group.attrs:
            current_group(doc, key)
    return doc


def as_doc(span: Span) -> Doc:
    """Return `Span.as_doc`, with the spans that lie inside it and all of spacy-mbl's other
    annotation."""
    whole = mend_spans(span.doc)
    doc = span.as_doc(copy_user_data=True)
    for key in [key for key in doc.user_data if isinstance(key, str) and key.startswith("mbl_")]:
        del doc.user_data[key]  # a gold Doc's notes, which count tokens from its own start
    for key, group in whole.spans.items():
        inside = [
            Span(
                doc, s.start - span.start, s.end - span.start, s.label, kb_id=s.kb_id, span_id=s.id
            )
            for s in group
            if span.start <= s.start and s.end <= span.end
        ]
        doc.spans[key] = SpanGroup(doc, name=group.name, attrs=dict(group.attrs), spans=inside)
        doc.spans[key].attrs[TOKENS] = tokens_mark(doc.to_array("IDX"))
    return doc


def add_group_extensions() -> None:
    register(Doc, "mend_spans", method=mend_spans)
    register(Span, "as_doc", method=as_doc)
