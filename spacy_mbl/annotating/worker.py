"""What runs in a worker: a shard's records in, the shard's output out, both as bytes."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache
from threading import Lock

import srsly
from spacy.language import Language
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc, DocBin

from spacy_mbl.annotating.inputs import Record
from spacy_mbl.corpus.formats import WRITERS
from spacy_mbl.corpus.output import OUTPUT_FIELDS, AnnotatedDoc, sentences_of
from spacy_mbl.doc.batch import OUTSIDE_TAGS
from spacy_mbl.io.limits import MAX_LINE
from spacy_mbl.pipeline.chunker import MemoryChunker
from spacy_mbl.pipeline.g2p import MemoryG2P
from spacy_mbl.pipeline.loading import load_pipeline

# Until a vocabulary has this many words, it keeps them and its tokenizer caches them. After that
# it forgets each shard's new words, so that memory stays level.
KEPT_WORDS = 50_000
_ASSIGNS = {"tag": "token.tag", "upos": "token.pos", "feats": "token.morph", "lemma": "token.lemma"}
_LOCK = Lock()  # threads of one worker share a pipeline, whose memory zone is not thread-safe


@dataclass(frozen=True)
class Job:
    """What every shard of one run has in common: the model, the user's code, and the output
    format."""

    model: str
    fingerprint: str  # of the model, so that no worker goes on with one that has changed
    code: str | None
    format: str


@lru_cache(maxsize=1)
def load(model: str, fingerprint: str, code: str | None) -> Language:
    nlp = load_pipeline(model, code)
    nlp.max_length = MAX_LINE
    return nlp


def annotate_shard(job: Job, payload: bytes, first: bool) -> bytes:
    records = [Record(*fields) for fields in srsly.msgpack_loads(payload)]
    with _LOCK:
        nlp = load(job.model, job.fingerprint, job.code)
        with nlp.memory_zone() if len(nlp.vocab) > KEPT_WORDS else nullcontext():
            return _write(nlp, job.format, records, first=first)


def _write(nlp: Language, format: str, records: Sequence[Record], *, first: bool) -> bytes:
    assigns = {what for name in nlp.pipe_names for what in nlp.get_pipe_meta(name).assigns}
    tagless = _ASSIGNS["tag"] not in assigns
    docs = nlp.pipe(_doc(nlp, record, keep_tags=tagless) for record in records)
    if format == "spacy":
        stored = DocBin(store_user_data=True)
        for doc, record in zip(docs, records, strict=True):
            doc.user_data.update({} if record.meta is None else {"meta": record.meta})
            stored.add(doc)
        return stored.to_bytes()
    kinds = {"chunk": MemoryChunker, "phonemes": MemoryG2P}
    present = {
        name for name, kind in kinds.items() if any(isinstance(p, kind) for _, p in nlp.pipeline)
    }
    present |= {"word", "tag", *(name for name, what in _ASSIGNS.items() if what in assigns)}
    fields = [name for name in OUTPUT_FIELDS if name in present]
    pieces = ["\t".join(fields) + "\n"] if first and format == "columns" else []
    sentencizer = Sentencizer()
    split = [doc if doc.has_annotation("SENT_START") else sentencizer(doc) for doc in docs]
    columns = [[]] * len(split) if format == "brackets" else sentences_of(split, fields)
    for doc, sentences, record in zip(split, columns, records, strict=True):
        pieces += WRITERS[format].write(AnnotatedDoc(doc, sentences, record.meta))
    return "".join(pieces).encode("utf-8", "backslashreplace")


def _doc(nlp: Language, record: Record, *, keep_tags: bool) -> Doc:
    if record.tokens is None:
        return nlp.make_doc(record.text or "")
    given = dict(record.tokens)
    outside, tags = given.pop("outside", None), given.pop("tags")
    doc = Doc(nlp.vocab, tags=tags if keep_tags else None, **given)
    if outside:
        doc.user_data[OUTSIDE_TAGS] = outside
    return doc
