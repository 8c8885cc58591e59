"""The `mbl_chunker` component."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc, Span, SpanGroup, Token
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.core.explanations import Explanation
from spacy_mbl.core.options import check_choice
from spacy_mbl.core.storage import State
from spacy_mbl.pipeline import trees
from spacy_mbl.pipeline.base import MemoryPipe
from spacy_mbl.pipeline.chunks import (
    MARK,
    chunk_labels,
    get_chunk_tag,
    gold_chunks,
    serve_noun_chunks,
)
from spacy_mbl.pipeline.docs import Batch, add_label, read_text
from spacy_mbl.pipeline.spans import span_groups
from spacy_mbl.pipeline.tagged import tagged_batch, training_tags, with_seen_tags
from spacy_mbl.tasks.chunking.chunker import CHUNKS, Chunker, Chunking
from spacy_mbl.tasks.chunking.settings import ChunkerSettings
from spacy_mbl.tasks.suspects import Suspect
from spacy_mbl.tasks.tagged import TAGS
from spacy_mbl.tasks.text import Progress, Text


class MemoryChunker(MemoryPipe[Chunker]):
    """Marks flat spans from memory. docs/chunker.md has the settings.

    >>> import spacy
    >>> nlp = spacy.blank("xx")
    >>> _ = nlp.add_pipe("mbl_tagger"), nlp.add_pipe("mbl_chunker")
    >>> gold = {"tags": ["DT", "NN", "VBZ"], "spans": {"chunks": [(0, 7, "NP")]}}
    >>> _ = nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("the cat naps"), gold)] * 9)
    >>> list(nlp("the cat naps").noun_chunks)
    [the cat]
    """

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        settings: ChunkerSettings,
        *,
        spans_key: str,
        ents: bool,
        tag_attr: str,
        noun_labels: Sequence[str],
        noun_chunks: bool | None,
    ) -> None:
        super().__init__(vocab, name)
        check_choice("tag_attr", tag_attr, ("TAG", "POS", "MORPH"))
        self.settings = settings
        self.key = None if ents else spans_key
        self.tag_attr = tag_attr
        self.noun_labels = noun_labels
        self.noun_chunks = noun_chunks

    @property
    def labels(self) -> tuple[str, ...]:
        return () if self._task is None else tuple(self._task.types.symbols)

    @property
    def score_name(self) -> str:
        return "ents" if self.key is None else f"spans_{self.key}"

    def select(self, docs: Sequence[Doc]) -> list[Doc]:
        """A tree marks base NPs alone, which would teach that there are no other chunks."""
        able = [doc for doc in docs if gold_chunks(doc, self.key) is not None]
        full = [doc for doc in able if trees.KEY not in doc.spans]
        return full or (able if set(self.labels) <= {"NP"} else [])

    def suspects(self) -> Sequence[Suspect]:
        return self.task.suspects

    def gold(self, doc: Doc) -> list[Span] | None:
        """The chunks that the component should find in an annotated Doc."""
        spans, wanted = gold_chunks(doc, self.key), self.task.settings.labels
        return None if spans is None else [s for s in spans if not wanted or s.label_ in wanted]

    def set_annotations(self, batch: Batch, chunking: Chunking) -> None:
        firsts, lasts, types = chunking.chunks.spans()
        groups = span_groups(batch, chunking.reading.layout, firsts, lasts, self._keys[types])
        for doc, group in zip(batch.docs, groups, strict=True):
            self._write(doc, group)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        annotated = [eg for eg in examples if self.gold(eg.reference) is not None]
        return Scorer.score_spans(
            annotated, self.score_name, getter=lambda doc, _: self.gold(doc) or []
        )

    def _write(self, doc: Doc, spans: SpanGroup) -> None:
        if self.key is not None:
            spans.name, spans.attrs = self.key, {MARK: True}
            doc.spans[self.key] = spans
        elif earlier := doc.ents:
            # As with spaCy's recogniser, entities that an earlier component set are kept.
            taken = {i for span in earlier for i in range(span.start, span.end)}
            free = [span for span in spans if taken.isdisjoint(range(span.start, span.end))]
            doc.set_ents([*earlier, *free])
        else:
            doc.set_ents(list(spans))
        # The Doc may be older than the vocabulary's iterator.
        doc.noun_chunks_iterator = doc.vocab.get_noun_chunks  # type: ignore[attr-defined]

    def _batch(self, docs: Sequence[Doc]) -> Batch:
        return tagged_batch(docs, self.tag_attr if self.task.input.needs_tags else None, self.name)

    def _annotate(self, docs: Sequence[Doc]) -> None:
        batch = self._batch(docs)
        self.set_annotations(batch, self.task.chunk(batch.tokens))

    def _annotate_empty(self, doc: Doc) -> None:
        self._write(doc, SpanGroup(doc))

    def _explain(self, doc: Doc, i: int) -> Explanation:
        return self.task.explain(self._batch([doc]).tokens, i)

    def _fit(self, docs: Sequence[Doc], nlp: Language | None, progress: Progress) -> Chunker:
        chunker, text = Chunker(self.settings), self._read(docs)
        if not any(label.startswith("B") for label in text.layers[CHUNKS]):
            raise self._no_labels(docs)
        if chunker.input.needs_tags:
            tags = training_tags(text, self.tag_attr, self.name, nlp, progress)
            text = replace(text, layers={**text.layers, TAGS: tags})
        chunker.fit(text, progress)
        return chunker

    def _learn(self, examples: Sequence[Example]) -> None:
        docs = [with_seen_tags(example, self.tag_attr) for example in examples]
        text = self._read(docs)
        if not any(text.layers[CHUNKS]):
            raise self._no_labels(docs)
        self.task.learn(text)

    def _read(self, docs: Sequence[Doc]) -> Text:
        labels = []
        for doc in docs:
            some = chunk_labels(doc, gold_chunks(doc, self.key))
            if self.key is None and doc.has_annotation("ENT_IOB"):
                some = [
                    label if token.ent_iob else "" for label, token in zip(some, doc, strict=True)
                ]
            labels += some
        return read_text(docs, {TAGS: self.tag_attr}, {CHUNKS: labels})

    def _no_labels(self, docs: Sequence[Doc]) -> ValueError:
        source = "doc.ents" if self.key is None else f"doc.spans[{self.key!r}]"
        return ValueError(
            f"{self.name!r} has no labels to learn from: none of the {len(docs)} example(s) has a "
            f"span in {source}. 'spacy convert' puts chunks in doc.ents; for those set ents = true."
        )

    def _build(self, state: State) -> Chunker:
        return Chunker.from_state(state)

    def _prepare(self, vocab: Vocab) -> None:
        self._keys = np.array([add_label(vocab, label) for label in self.labels], np.uint64)
        Token.set_extension("chunk_tag", getter=get_chunk_tag, force=True)
        if self.noun_chunks is not False and set(self.noun_labels) & set(self.labels):
            serve_noun_chunks(vocab, self.key, self.noun_labels, over_parse=bool(self.noun_chunks))
