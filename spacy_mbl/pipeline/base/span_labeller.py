"""The base of the components that read tags and write spans."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, SpanGroup
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_mbl.arrays.flat import Indices, Ints
from spacy_mbl.arrays.kernels.pointers import take
from spacy_mbl.doc.batch import Batch, add_label
from spacy_mbl.doc.extensions.heads import HEAD_RULES, add_head_extension
from spacy_mbl.doc.kernels.rows import has_gaps
from spacy_mbl.doc.span_repair import add_group_extensions
from spacy_mbl.doc.spans import span_groups
from spacy_mbl.explanations.base import Explained
from spacy_mbl.explanations.suspects import Suspect
from spacy_mbl.features.sentence_reader import Sentences
from spacy_mbl.io.progress import Progress
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.base.examples import with_seen_tags
from spacy_mbl.pipeline.base.options import SpanOptions
from spacy_mbl.pipeline.base.taggers import held_out_tags_before, require_tags
from spacy_mbl.pipeline.lessons.lesson import Lesson
from spacy_mbl.tasks.chunking.span_task import SpanTask
from spacy_mbl.text.labelled_text import TAGS, Text
from spacy_mbl.text.token_table import Tokens

SpanTaskType = TypeVar("SpanTaskType", bound=SpanTask[Any])
Found: TypeAlias = tuple[Sentences, tuple[Indices, Indices, Ints]]  # as `SpanTask.spans` has them


class SpanLabeller(MemoryPipe[SpanTaskType]):
    """Runs a `SpanTask`. A subclass says how gold spans are read, and where new ones go."""

    def _take_options(self, options: SpanOptions) -> None:
        self.tag_attr = options.tag_attr

    def _read(self, docs: Sequence[Doc]) -> Text:
        """Return the words with the layers TAGS and SPANS. Docs with no spans at all are an
        error."""
        raise NotImplementedError

    def _store(self, doc: Doc, spans: SpanGroup) -> None:
        raise NotImplementedError

    def _has_spans(self, doc: Doc) -> bool:
        """Return whether a Doc is labelled already with the kind of spans that it finds."""
        return False

    @property
    def labels(self) -> tuple[str, ...]:
        return () if self._task is None else tuple(self._task.types.symbols)

    def meta(self) -> dict[str, Any]:
        needs_tags = self._task is None or self._task.needs_tags
        return {"requires": [f"token.{self.tag_attr.lower()}"] * needs_tags}

    def suspects(self) -> Sequence[Suspect]:
        return self.task.suspects

    def published_config(self, docs: Sequence[Doc]) -> dict[str, Any] | None:
        if not any(doc.has_annotation(self.tag_attr) for doc in docs):
            return None
        return {"factory": self.declaration.name, "preset": "paper", "tag_attr": self.tag_attr}

    def _predict(self, tokens: Tokens) -> Found:
        sentences = self._sentences(tokens)
        return sentences, self.task.spans(sentences)

    def _write(self, batch: Batch, found: Found) -> None:
        sentences, (firsts, lasts, types) = found
        groups = span_groups(batch, sentences.positions, firsts, lasts, take(self._keys, types))
        for doc, group in zip(batch.docs, groups, strict=True):
            group.attrs[HEAD_RULES] = (self.tag_attr, self.task.heads)
            if not (self.keep_labels and self._has_spans(doc)):
                self._store(doc, group)
        # A span group does not keep its Doc alive, and `nlp(text).spans[key]` should be of use.
        self._latest_doc = batch.docs[-1]

    def _write_empty(self, doc: Doc) -> None:
        self._store(doc, SpanGroup(doc))

    def _explain(self, doc: Doc, i: int) -> Explained:
        sentences = self._sentences(self._batch([doc]).tokens)
        return self.task.explain(sentences, sentences.word_of(i))

    def _fit(
        self, task: SpanTaskType, docs: Sequence[Doc], nlp: Language | None, progress: Progress
    ) -> None:
        text = self._read(docs)
        if task.needs_tags:
            tags = self._training_tags(text, nlp, progress)
            text = replace(text, layers={**text.layers, TAGS: tags})
        task.fit(text, progress)

    def _learn(self, examples: Sequence[Example]) -> None:
        self.task.learn(self._read([with_seen_tags(eg, [self.tag_attr]) for eg in examples]))

    def _lessons_for_good(self) -> Iterable[Lesson]:
        return map(Lesson.for_good, self.task.reader.corrections.sentences)

    def _add_extensions(self) -> None:
        add_head_extension()
        add_group_extensions()

    def _prepare(self, vocab: Vocab) -> None:
        self._keys = np.array([add_label(vocab, label) for label in self.labels], np.uint64)

    def _training_tags(self, text: Text, nlp: Language | None, progress: Progress) -> Sequence[str]:
        if not any(tags := held_out_tags_before(self.name, self.tag_attr, text, nlp, progress)):
            raise ValueError(
                f"{self.name!r} learns from tags, but no word of its examples has a "
                f"{self.tag_attr}. Add tags to the corpus, or put a trained mbl_tagger before it "
                "in the pipeline."
            )
        return tags

    def _batch(self, docs: Sequence[Doc]) -> Batch:
        return Batch(docs, [self.tag_attr] * self.task.needs_tags)

    def _sentences(self, tokens: Tokens) -> Sentences:
        """Read a table that has a row per token."""
        task = self.task
        tokens.tags = tokens.columns[self.tag_attr] if task.needs_tags else None
        if tokens.tags is not None and has_gaps(tokens.tags):
            require_tags(self.name, self.tag_attr, tokens)
        return task.reader.read(tokens)
