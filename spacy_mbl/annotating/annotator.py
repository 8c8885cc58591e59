"""Running a loaded pipeline over records, and writing them in a format."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_mbl.annotating.given_labels import labelled_doc
from spacy_mbl.annotating.inputs import Record
from spacy_mbl.annotating.models import is_ours
from spacy_mbl.annotating.output_fields import (
    TAG_ARGUMENTS,
    assigned_by,
    given_tags,
    output_fields,
    own_parsers,
)
from spacy_mbl.annotating.tables import annotated_table
from spacy_mbl.corpus.writers.by_format import HEADERS, write_docs
from spacy_mbl.corpus.writers.output_words import AnnotatedDoc, Block, sentences_in, sentences_of
from spacy_mbl.doc.batch import OUTSIDE_TAGS
from spacy_mbl.doc.multiwords import CONTRACTIONS
from spacy_mbl.doc.span_repair import mend_spans
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer

# Until a vocabulary has this many strings, it keeps them and its tokenizer caches them. After that
# it forgets each batch's new words, so that memory stays level.
KEPT_WORDS = 50_000


def level_memory(nlp: Language) -> AbstractContextManager[Any]:
    """Return the context for a batch of an endless stream. No Doc may outlive it."""
    return nlp.memory_zone() if len(nlp.vocab.strings) > KEPT_WORDS else nullcontext()


class Annotator:
    """A pipeline with all that follows from how it is to be used. Only one thread may use that.

    The components in `idle` do not run, and those in `keeping` keep the labels that records bring.
    `keeps_tree` leaves the trees that lines of CoNLL-U have. If the text is `presegmented`, each
    record is one sentence. `fields` has those to write, which by default are all that are set.
    """

    def __init__(
        self,
        nlp: Language,
        format: str,
        *,
        idle: Collection[str] = (),
        keeping: Collection[str] = (),
        flat_tree: bool = False,
        keeps_tree: bool = False,
        presegmented: bool = False,
    ) -> None:
        self.nlp, self.format, self.idle = nlp, format, list(idle)
        self.flat_tree, self.presegmented = flat_tree, presegmented
        with nlp.select_pipes(disable=self.idle):
            self.fields = output_fields(nlp, format)
            self._pipes = [pipe for _, pipe in nlp.pipeline]
            self._is_ours, self._given_tags = is_ours(nlp), given_tags(nlp)
            self._keeps_tags = "token.tag" not in assigned_by(nlp)
            self._keeps_tree = keeps_tree and bool(own_parsers(nlp))
        own = (pipe for name, pipe in nlp.pipeline if name in keeping)
        self._keeping = [pipe for pipe in own if isinstance(pipe, MemoryPipe)]

    def write(self, records: Sequence[Record], *, first: bool = False) -> str:
        """Return the records' output. The `first` batch has any header."""
        texts = [text for record in records if (text := record.text) and text == text.strip()]
        is_tabular = self.format in ("conllu", "columns", "csv")
        if is_tabular and self._is_ours and 0 < len(texts) == len(records):
            docs: Sequence[Doc | None] = [None] * len(texts)
            table = annotated_table(self.nlp, self._pipes, texts, presegmented=self.presegmented)
            columns = sentences_in(table, self.fields)
        else:
            docs = made = self.docs(records)
            is_drawn = self.format == "brackets"
            columns = [[]] * len(docs) if is_drawn else sentences_of(made, self.fields)
        annotated = [
            AnnotatedDoc(
                doc,
                sentences,
                record.number,
                record.tokens is None,
                record.meta,
                self._block(record),
                self.flat_tree,
            )
            for doc, sentences, record in zip(docs, columns, records, strict=True)
        ]
        header = ""
        if first and self.format in HEADERS:
            header = HEADERS[self.format]([field.name for field in self.fields])
        return "".join([header, *write_docs(self.format, annotated)])

    def docs(self, records: Sequence[Record]) -> list[Doc]:
        nlp, texts = self.nlp, [record.text for record in records if record.text is not None]
        tokenized: Iterator[Doc] = map(nlp.make_doc, texts)
        if isinstance(nlp.tokenizer, MemoryTokenizer):
            tokenized = nlp.tokenizer.pipe(texts)
        if self.presegmented:
            tokenized = map(_as_one_sentence, tokenized)
        bare = (next(tokenized) if one.tokens is None else self._doc(one.tokens) for one in records)
        with self._keeping_labels():
            docs = nlp.pipe(bare, disable=self.idle)
            return list(docs if self._is_ours else map(mend_spans, docs))

    @contextmanager
    def _keeping_labels(self) -> Iterator[None]:
        changed = [pipe for pipe in self._keeping if not pipe.keep_labels]
        try:
            for pipe in changed:
                pipe.keep_labels = True
            yield
        finally:
            for pipe in changed:
                pipe.keep_labels = False

    def _block(self, record: Record) -> Block | None:
        if not record.block:
            return None
        return Block(record.block[0], record.block[1], self._keeps_tags, self._keeps_tree)

    def _doc(self, tokens: Mapping[str, Any]) -> Doc:
        """Make a Doc of given tokens. Unless they bring all their labels, it gets only the tags
        that no component sets."""
        if "spaces" not in tokens:
            return labelled_doc(self.nlp.vocab, tokens)
        unwanted = TAG_ARGUMENTS.keys() - {*self._given_tags}
        given = {name: own for name, own in tokens.items() if name not in unwanted}
        records = {OUTSIDE_TAGS: "outside", CONTRACTIONS: "contractions"}
        kept = {key: given.pop(name, None) for key, name in records.items()}
        doc = Doc(self.nlp.vocab, **given)
        doc.user_data.update({key: value for key, value in kept.items() if value})
        return doc


def _as_one_sentence(doc: Doc) -> Doc:
    marks: Any = np.full(len(doc), -1, np.int64)
    marks[:1] = 1
    return doc.from_array(["SENT_START"], marks.view(np.uint64))
