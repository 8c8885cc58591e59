"""What runs in a worker: a shard's records in, the shard's output out, both as bytes."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import starmap
from threading import Lock
from typing import Any

import srsly
from spacy.language import Language
from spacy.tokens import Doc, DocBin

from spacy_mbl.annotating.inputs import Record
from spacy_mbl.annotating.models import is_ours, load
from spacy_mbl.annotating.output_fields import (
    TAG_ARGUMENTS,
    assigned_by,
    given_tags,
    output_fields,
    own_parsers,
)
from spacy_mbl.annotating.tables import annotated_table
from spacy_mbl.corpus.writers.by_format import HEADERS, write_docs
from spacy_mbl.corpus.writers.output_words import (
    AnnotatedDoc,
    Block,
    sentences_in,
    sentences_of,
)
from spacy_mbl.doc.batch import OUTSIDE_TAGS
from spacy_mbl.doc.multiwords import CONTRACTIONS
from spacy_mbl.doc.span_repair import mend_spans
from spacy_mbl.io.garbage import no_collection
from spacy_mbl.pipeline.tokenizer.component import MemoryTokenizer

# Until a vocabulary has this many strings, it keeps them and its tokenizer caches them. After that
# it forgets each shard's new words, so that memory stays level.
KEPT_WORDS = 50_000
_LOCK = Lock()  # threads of one worker share a pipeline, whose memory zone is not thread-safe


@dataclass(frozen=True)
class Job:
    """What every shard of one run has in common: the model, the user's code, and the output
    format."""

    model: str
    fingerprint: str  # of the model, so that no worker goes on with one that has changed
    code: str | None
    format: str
    flat_tree: bool = False
    reparse: bool = False


def annotate_shard(job: Job, payload: bytes, first: bool) -> bytes:
    return annotate_records(job, list(starmap(Record, srsly.msgpack_loads(payload))), first)


def annotate_records(job: Job, records: Sequence[Record], first: bool) -> bytes:
    with _LOCK, no_collection():
        nlp = load(job.model, job.fingerprint, job.code, job.format != "spacy")
        idle = own_parsers(nlp) if job.flat_tree and job.format == "conllu" else []
        with (
            nlp.select_pipes(disable=idle),
            nlp.memory_zone() if len(nlp.vocab.strings) > KEPT_WORDS else nullcontext(),
        ):
            return _write(nlp, job, records, first=first)


def _write(nlp: Language, job: Job, records: Sequence[Record], *, first: bool) -> bytes:
    keep_tags, fields = "token.tag" not in assigned_by(nlp), output_fields(nlp, job.format)
    texts = [text for record in records if (text := record.text) and text == text.strip()]
    if (
        job.format in ("conllu", "columns", "csv")
        and is_ours(nlp)
        and 0 < len(texts) == len(records)
    ):
        docs: Sequence[Doc | None] = [None] * len(texts)
        columns = sentences_in(annotated_table(nlp, texts), fields)
    else:
        docs = made = _annotated(nlp, records)
        if job.format == "spacy":
            for doc, record in zip(made, records, strict=True):
                doc.user_data.update({} if record.meta is None else {"meta": record.meta})
            return DocBin(store_user_data=True, docs=made).to_bytes()
        columns = [[]] * len(docs) if job.format == "brackets" else sentences_of(made, fields)
    keeps_tree = bool(own_parsers(nlp)) and not job.reparse
    annotated = [
        AnnotatedDoc(
            doc,
            sentences,
            record.number,
            record.tokens is None,
            record.meta,
            Block(record.block[0], record.block[1], keep_tags, keeps_tree)
            if record.block
            else None,
            job.flat_tree,
        )
        for doc, sentences, record in zip(docs, columns, records, strict=True)
    ]
    header = (
        HEADERS[job.format]([field.name for field in fields])
        if first and job.format in HEADERS
        else ""
    )
    text = "".join([header, *write_docs(job.format, annotated)])
    return text.encode("utf-8", "backslashreplace")


def _annotated(nlp: Language, records: Sequence[Record]) -> list[Doc]:
    kept = given_tags(nlp)
    texts = [record.text for record in records if record.text is not None]
    tokenized: Iterator[Doc] = map(nlp.make_doc, texts)
    if isinstance(nlp.tokenizer, MemoryTokenizer):
        tokenized = nlp.tokenizer.pipe(texts)
    docs = nlp.pipe(
        next(tokenized) if record.tokens is None else _doc(nlp, record.tokens, kept)
        for record in records
    )
    return list(docs if is_ours(nlp) else map(mend_spans, docs))


def _doc(nlp: Language, tokens: Mapping[str, Any], tags: Collection[str]) -> Doc:
    """Make a Doc of given tokens. Of their labels it gets the kinds in `tags`."""
    given = {name: own for name, own in tokens.items() if name in tags or name not in TAG_ARGUMENTS}
    kept = {OUTSIDE_TAGS: given.pop("outside", None), CONTRACTIONS: given.pop("contractions", None)}
    doc = Doc(nlp.vocab, **given)
    doc.user_data.update({key: value for key, value in kept.items() if value})
    return doc
