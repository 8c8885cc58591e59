"""What runs in a worker: a shard's records in, the shard's output out, both as bytes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import starmap
from threading import Lock

import srsly
from spacy.tokens import Doc, DocBin

from spacy_mbl.annotating.annotator import Annotator, level_memory
from spacy_mbl.annotating.inputs import Record
from spacy_mbl.annotating.models import load
from spacy_mbl.annotating.output_fields import (
    own_parsers,
)
from spacy_mbl.io.garbage import no_collection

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
    keep_labels: bool = False


def annotate_shard(job: Job, payload: bytes, first: bool) -> bytes:
    return annotate_records(job, list(starmap(Record, srsly.msgpack_loads(payload))), first)


def annotate_records(job: Job, records: Sequence[Record], first: bool) -> bytes:
    with _LOCK, no_collection():
        nlp = load(job.model, job.fingerprint, job.code, job.format != "spacy")
        parsers = own_parsers(nlp)
        replacing = parsers if job.reparse else []
        annotator = Annotator(
            nlp,
            job.format,
            idle=parsers if job.flat_tree and job.format == "conllu" else [],
            keeping={*nlp.pipe_names} - {*replacing} if job.keep_labels else (),
            flat_tree=job.flat_tree,
            keeps_tree=not (job.reparse or job.keep_labels),
        )
        with level_memory(nlp):
            if job.format == "spacy":
                return _doc_bin(annotator.docs(records), records)
            return annotator.write(records, first=first).encode("utf-8", "backslashreplace")


def _doc_bin(docs: Sequence[Doc], records: Sequence[Record]) -> bytes:
    for doc, record in zip(docs, records, strict=True):
        doc.user_data.update({} if record.meta is None else {"meta": record.meta})
    return DocBin(store_user_data=True, docs=docs).to_bytes()
