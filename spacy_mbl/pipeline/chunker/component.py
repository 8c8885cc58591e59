"""The `mbl_chunker` component."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from spacy.tokens import Doc, Span, SpanGroup
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import starts_of
from spacy_mbl.corpus.writers.fields import CHUNK, Field
from spacy_mbl.decoding.schemes import OUTSIDE, Chunks, write_labels
from spacy_mbl.doc.batch import read_text
from spacy_mbl.doc.extensions.chunks import (
    ENTITY_COPY,
    add_chunk_extensions,
    chunk_labels,
    gold_chunks,
    is_phrase_type,
    serve_noun_chunks,
)
from spacy_mbl.doc.span_repair import CHUNKS_KEY, MARK, TREES_KEY
from spacy_mbl.pipeline.base.span_labeller import SpanLabeller
from spacy_mbl.pipeline.chunker.factory import ChunkerOptions
from spacy_mbl.tasks.chunking.chunker import Chunker
from spacy_mbl.tasks.chunking.settings import ChunkerSettings
from spacy_mbl.tasks.chunking.span_task import SPANS
from spacy_mbl.text.labelled_text import TAGS, Text
from spacy_mbl.text.token_table import Tokens

ENTITY_ASSIGNS = ["doc.ents", "token.ent_iob", "token.ent_type"]


class MemoryChunker(SpanLabeller[Chunker]):
    """Marks flat spans from memory. docs/chunker.md has the settings.

    >>> import spacy
    >>> from spacy.training import Example
    >>> nlp = spacy.blank("xx")
    >>> _ = nlp.add_pipe("mbl_tagger"), nlp.add_pipe("mbl_chunker")
    >>> gold = {"tags": ["DT", "NN", "VBZ"], "spans": {"chunks": [(0, 7, "NP")]}}
    >>> _ = nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("the cat naps"), gold)] * 9)
    >>> list(nlp("the cat naps").noun_chunks)
    [the cat]
    """

    def _take_options(self, options: Any) -> None:
        super()._take_options(options)
        own: ChunkerOptions = options
        self.spans_key, self.ents, self.set_ents = own.spans_key, own.ents, own.set_ents
        self.noun_labels, self.noun_chunks = own.noun_labels, own.noun_chunks

    @property
    def key(self) -> str | None:
        """The key of its span group, or None if it sets the entities."""
        return None if self.ents else self.spans_key

    @property
    def score_name(self) -> str:
        return "ents" if self.key is None else f"spans_{self.key}"

    def meta(self) -> dict[str, Any]:
        weights = {f"{self.score_name}_{measure}": float(measure == "f") for measure in "fpr"}
        assigns = ["doc.spans"] * (not self.ents) + ENTITY_ASSIGNS * (self.ents or self.set_ents)
        return super().meta() | {"assigns": assigns, "default_score_weights": weights}

    def output_fields(self) -> list[Field]:
        return [CHUNK]

    def published_config(self, docs: Sequence[Doc]) -> dict[str, Any] | None:
        config = super().published_config(docs)
        return config and config | {"ents": self.ents, "spans_key": self.spans_key}

    def select(self, docs: Sequence[Doc]) -> list[Doc]:
        """Return the Docs with spans of its kind. A tree marks base NPs alone, which would teach
        that there are no other chunks."""
        able = [doc for doc in docs if self._gold_spans(doc) is not None]
        able = [doc for doc in able if not self._borrows(doc)] or able
        full = [doc for doc in able if self.ents or TREES_KEY not in doc.spans]
        return full or (able if set(self.labels) <= {"NP"} else [])

    def _borrows(self, doc: Doc) -> bool:
        """Return whether a Doc has only chunks for a finder of entities, or the other way round."""
        if self.ents:
            return not doc.has_annotation("ENT_IOB")
        group = doc.spans.get(self.key, doc.spans.get(CHUNKS_KEY))
        return ENTITY_COPY in group.attrs and not self.set_ents

    def _gold_spans(self, doc: Doc) -> Sequence[Span] | None:
        """Return a Doc's gold spans, if it has any. Once trained, it takes spans of the other kind
        only if its own labels are such."""
        spans = gold_chunks(doc, self.key)
        if spans is not None and self.labels and self._borrows(doc):
            theirs = any(is_phrase_type(span.label_) for span in spans)
            if (spans or not self.ents) and theirs != any(map(is_phrase_type, self.labels)):
                return None
        return spans

    def gold(self, doc: Doc) -> list[Span] | None:
        """Return the chunks that the component should find in an annotated Doc."""
        spans, wanted = self._gold_spans(doc), self.task.settings.labels
        return None if spans is None else [s for s in spans if not wanted or s.label_ in wanted]

    def _fill(self, tokens: Tokens) -> None:
        """Give a table the layers `chunk` and `entity`, as the writers would read them off Docs."""
        own = tokens.without_extra_words()
        sentences = self._sentences(own)
        chunks, n_tokens = self.task.chunks(sentences), len(own.keys)

        def labels_of(some: Chunks) -> list[str]:
            labels = np.full(n_tokens, OUTSIDE, object)
            labels[sentences.positions] = write_labels(
                some, sentences.starts, self.task.types, "IOB2"
            )
            return list(labels[tokens.token_of_row])

        if self.key == CHUNKS_KEY or (self.key is not None and "chunk" not in tokens.layers):
            tokens.layers["chunk"] = labels_of(chunks)
        if self.ents or self.set_ents:
            earlier = np.array(own.layers.get("entity", [OUTSIDE] * n_tokens), object)
            taken = starts_of(earlier[sentences.positions] != OUTSIDE)
            firsts, lasts, types = chunks.spans()
            free = taken[firsts] == taken[lasts + 1]
            new = labels_of(
                Chunks.of_spans(len(chunks.types), firsts[free], lasts[free], types[free])
            )
            earlier = earlier[tokens.token_of_row]
            tokens.layers["entity"] = np.where(earlier == OUTSIDE, new, earlier).tolist()

    def _store(self, doc: Doc, spans: SpanGroup) -> None:
        if self.key is not None:
            spans.name, spans.attrs[MARK] = self.key, True
            doc.spans[self.key] = spans
        if self.ents or self.set_ents:
            # As with spaCy's recogniser, entities that an earlier component set are kept.
            earlier = doc.ents
            taken = {i for span in earlier for i in range(span.start, span.end)}
            free = [span for span in spans if taken.isdisjoint(range(span.start, span.end))]
            doc.set_ents([*earlier, *free])
        # The Doc may be older than the vocabulary's iterator.
        doc.noun_chunks_iterator = doc.vocab.get_noun_chunks  # type: ignore[attr-defined]

    def _has_spans(self, doc: Doc) -> bool:
        if self.key is None:
            return doc.has_annotation("ENT_IOB", require_complete=True)
        return self.key in doc.spans

    def _read(self, docs: Sequence[Doc]) -> Text:
        labels = []
        for doc in docs:
            some = chunk_labels(doc, gold_chunks(doc, self.key))
            if self.ents and doc.has_annotation("ENT_IOB"):
                some = [label if t.ent_iob else "" for label, t in zip(some, doc, strict=True)]
            labels += some
        text = read_text(docs, {TAGS: self.tag_attr}, {SPANS: labels})
        if not any(text.layers[SPANS]):
            source = "doc.ents" if self.ents else f"doc.spans[{self.key!r}]"
            raise ValueError(
                f"{self.name!r} has no labels to learn from: none of the {len(docs)} example(s) "
                f"has a span in {source}. 'spacy convert' puts chunks in doc.ents; for those set "
                "ents = true."
            )
        return text

    def _new_task(self, settings: ChunkerSettings) -> Chunker:
        return Chunker(settings)

    def _add_extensions(self) -> None:
        super()._add_extensions()
        add_chunk_extensions()

    def _prepare(self, vocab: Vocab) -> None:
        super()._prepare(vocab)
        if self.noun_chunks is not False and set(self.noun_labels) & set(self.labels):
            serve_noun_chunks(vocab, self.key, self.noun_labels, over_parse=bool(self.noun_chunks))
