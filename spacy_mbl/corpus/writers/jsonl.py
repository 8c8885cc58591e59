"""Writing JSON lines, with a Doc to a line."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from spacy.tokens import Doc

from spacy_mbl.corpus.writers.output_words import AnnotatedDoc, OutputSentence


def write(annotated: AnnotatedDoc) -> Iterator[str]:
    assert annotated.doc is not None
    found = doc_as_json(annotated.doc, annotated.sentences)
    line = {"text": found["text"], "meta": json.loads(annotated.meta or "{}"), **found}
    yield json.dumps(line, ensure_ascii=False) + "\n"


def doc_as_json(doc: Doc, sentences: Sequence[OutputSentence]) -> dict[str, Any]:
    groups = {**doc.spans, **({"ents": doc.ents} if doc.has_annotation("ENT_IOB") else {})}
    spans = {
        name: [[span.start_char, span.end_char, span.label_] for span in some]
        for name, some in groups.items()
    }
    return {"text": doc.text, "sentences": list(map(_columns, sentences)), "spans": spans}


def _columns(sentence: OutputSentence) -> dict[str, Any]:
    columns: dict[str, Any] = {**sentence.columns, "space": [gap and " " for gap in sentence.gaps]}
    if found := [
        [first, first + size, text] for first, (size, text) in sentence.multiwords.items()
    ]:
        columns["multiwords"] = found
    return columns
