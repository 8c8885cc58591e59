"""A pipeline's lessons as a corpus, to keep or to train on."""

from collections.abc import Iterator, Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_mbl.annotating.output_fields import output_fields
from spacy_mbl.corpus.writers import fields
from spacy_mbl.corpus.writers.conllu import write
from spacy_mbl.corpus.writers.output_words import AnnotatedDoc, sentences_of
from spacy_mbl.doc.batch import LABEL_ATTRS, same_words
from spacy_mbl.doc.dependencies import with_arcs
from spacy_mbl.doc.extensions.chunks import written_chunks
from spacy_mbl.doc.extensions.phonemes import get_phonemes
from spacy_mbl.pipeline.base.component import MemoryPipe
from spacy_mbl.training.teaching import Taught

_PHONEMES = fields.PHONEMES._replace(
    cells_of=lambda doc: [" ".join(get_phonemes(token) or ()) for token in doc]
)


def lesson_docs(nlp: Language, sentences: Sequence[Taught]) -> list[Doc]:
    """Return a Doc for each sentence, with the labels that each component was taught. A lesson of
    the tokenizer alone is left out if others have all of its text."""
    labelled = [one for one in sentences if one.names != ["tokenizer"]]
    pieces = {"".join(one.first.text.split()) for one in labelled}
    docs = []
    for taught in sentences:
        doc = _merged(nlp, taught)
        own = {"".join(part.text.split()) for part in doc.sents} if _marks(doc) else {""}
        if taught.names != ["tokenizer"] or not own <= pieces:
            docs.append(doc)
    return docs


def _marks(doc: Doc) -> bool:
    return doc.has_annotation("SENT_START")


def _merged(nlp: Language, taught: Taught) -> Doc:
    docs = [(learner, lesson.example(nlp.vocab).reference) for learner, lesson in taught.lessons]
    merged = next((doc for _, doc in reversed(docs) if with_arcs([doc])), docs[-1][1])
    for learner, doc in docs:
        if doc is merged or not isinstance(learner, MemoryPipe) or not same_words(doc, merged):
            continue
        assigned = nlp.get_pipe_meta(learner.name).assigns
        attrs: Any = [attr for attr in LABEL_ATTRS if f"token.{attr.lower()}" in assigned]
        if attrs:
            labels: Any = doc.to_array(attrs)
            merged.from_array(attrs, labels)
        for key, group in doc.spans.items():
            if "doc.spans" in assigned and (key not in merged.spans or learner.select([doc])):
                merged.spans[key] = [Span(merged, s.start, s.end, s.label) for s in group]
        if "doc.ents" in assigned and doc.has_annotation("ENT_IOB"):
            merged.set_ents([Span(merged, s.start, s.end, s.label) for s in doc.ents])
        merged.user_data = doc.user_data | merged.user_data
    return merged


def as_conllu(nlp: Language, docs: Sequence[Doc]) -> Iterator[str]:
    """Yield Docs as CoNLL-U, each with only the kinds of label that it has."""
    every = output_fields(nlp, "conllu")
    for number, doc in enumerate(docs, 1):
        has_chunks = written_chunks(doc) is not None or doc.has_annotation("ENT_IOB")
        is_lacking = {
            **dict.fromkeys((fields.HEAD, fields.DEP), not with_arcs([doc])),
            fields.CHUNK: not has_chunks,
            fields.ENTITY: not doc.has_annotation("ENT_IOB"),
        }
        own = [_PHONEMES if f == fields.PHONEMES else f for f in every if not is_lacking.get(f)]
        (sentences,) = sentences_of([doc], own)
        yield from write([AnnotatedDoc(doc, sentences, number, False, None, None, False)])
