"""Reading chunks from Docs: as gold spans, as `doc.noun_chunks` and as `token._.chunk_tag`."""

import re
import warnings
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import Any

from spacy.tokens import Doc, Span, Token
from spacy.util import filter_spans

from spacy_mbl.doc.extension_registry import register_per_span, register_per_token
from spacy_mbl.doc.extensions.arcs import has_our_parse
from spacy_mbl.doc.extensions.drawings import chunk_drawing
from spacy_mbl.doc.extensions.noun_phrases import NounChunkIterator, ParsedNounChunks
from spacy_mbl.doc.span_repair import CHUNKS_KEY, MARK, current_group, spans_from
from spacy_mbl.drawing.notebooks import Drawing, Drawings

ENTITY_COPY = (
    "mbl_entities"  # in the attrs of a span group that a reader filled with a file's entities
)
_PHRASE_TYPE = re.compile(r"|[A-Z]{1,2}P|AD[JV]P|[NVP][CX]|VG[A-Z]*|SBAR|PRT|CONJP", re.IGNORECASE)


def is_phrase_type(label: str) -> bool:
    """Return whether a span's label is such as NP or VP, and so no entity's."""
    return _PHRASE_TYPE.fullmatch(label) is not None


def gold_chunks(doc: Doc, key: str | None) -> Sequence[Span] | None:
    """Return the spans under `key`, or with None the entities.

    If the Doc has no such annotation, they are the spans under the default key, where a corpus
    reader puts them.
    """
    if key is None and doc.has_annotation("ENT_IOB"):
        return doc.ents
    key = key if key is not None and key in doc.spans else CHUNKS_KEY
    if key not in doc.spans:
        return None
    return list(current_group(doc, key) if MARK in doc.spans[key].attrs else doc.spans[key])


def chunk_labels(doc: Doc, spans: Sequence[Span] | None) -> list[str]:
    """Return an IOB2 label per token, or "" if the Doc is not annotated. Chunks begin at words."""
    if spans is None:
        return [""] * len(doc)
    labels = ["O"] * len(doc)
    if any(a.end > b.start for a, b in pairwise(spans)):
        flat = filter_spans(spans)
        if len(flat) < len(spans):
            warnings.warn("Chunks cannot overlap, so only the longest are used.", stacklevel=2)
        spans = flat
    for span in spans:
        first = next((token.i for token in span if not token.is_space), span.end)
        if first < span.end:
            inside = f"I-{span.label_}"
            labels[first : span.end] = ["B" + inside[1:]] + [inside] * (span.end - first - 1)
    return labels


@dataclass(frozen=True)
class NounChunks:
    """A vocabulary's noun chunk iterator. It is no closure, so that it can be pickled."""

    key: str | None
    labels: Sequence[str]
    from_parse: NounChunkIterator | None  # the language's own, for a Doc of spaCy's parser

    def __call__(self, part: Doc | Span) -> Iterator[tuple[int, int, int]]:
        doc = part.doc
        unchunked = self.key is not None and self.key not in doc.spans
        if self.from_parse is not None and doc.has_annotation("DEP") and not has_our_parse(doc):
            yield from self.from_parse(part)
        elif unchunked and len(doc):
            raise ValueError(
                f"The Doc has no doc.spans[{self.key!r}]. Run the chunker on it first."
            )
        elif not unchunked:
            start, end = (0, len(doc)) if isinstance(part, Doc) else (part.start, part.end)
            spans = (
                doc.ents if self.key is None else current_group(doc, self.key, range(start, end))
            )
            for span in spans_from(spans, start):
                if span.end > end:
                    break
                if span.label_ in self.labels:
                    yield span.start, span.end, span.label


def serve_noun_chunks(
    vocab: Any, key: str | None, labels: Sequence[str], *, over_parse: bool
) -> None:
    present = vocab.get_noun_chunks
    from_parse = present.from_parse if isinstance(present, NounChunks) else present
    if isinstance(from_parse, ParsedNounChunks):
        from_parse = from_parse.of_language
    vocab.get_noun_chunks = NounChunks(key, labels, None if over_parse else from_parse)


def serve_noun_chunks_from_trees(vocab: Any) -> None:
    """Let our parser's trees give the noun chunks, unless a chunker does."""
    if not isinstance(vocab.get_noun_chunks, NounChunks | ParsedNounChunks):
        vocab.get_noun_chunks = ParsedNounChunks(vocab.get_noun_chunks)


def written_chunks(doc: Doc, near: range | None = None) -> Any:
    """Return the default span group, or else the first that a chunker wrote, or None."""
    written = (key for key, group in doc.spans.items() if MARK in group.attrs)
    key = CHUNKS_KEY if CHUNKS_KEY in doc.spans else next(written, None)
    return None if key is None else current_group(doc, key, near)


def get_chunk_tag(token: Token) -> str | None:
    spans = written_chunks(token.doc, range(token.i, token.i + 1))
    if spans is None:
        return None
    after = bisect_right(spans, token.i, key=lambda span: span.start)
    if not after or (span := spans[after - 1]).end <= token.i:
        return "O"
    return f"{'B' if span.start == token.i else 'I'}-{span.label_}"


def get_chunk_drawing(part: Span) -> Drawing:
    """Draw a span's chunks, or its entities if the Doc has no chunks."""
    spans = written_chunks(part.doc, range(part.start, part.end))
    later = spans_from(part.doc.ents if spans is None else spans, part.start)
    return chunk_drawing(part, takewhile(lambda span: span.start < part.end, later))


def add_chunk_extensions() -> None:
    register_per_span("chunk_drawing", get_chunk_drawing, Drawings)
    register_per_token("chunk_tag", get_chunk_tag)
