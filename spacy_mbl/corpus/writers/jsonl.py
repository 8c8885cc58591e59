"""Writing JSON lines, with a Doc to a line."""

import json
from collections.abc import Iterator
from typing import Any

from spacy_mbl.corpus.writers.output_words import AnnotatedDoc, OutputSentence


def write(annotated: AnnotatedDoc) -> Iterator[str]:
    doc, meta, sentences = annotated.doc, annotated.meta, list(map(_columns, annotated.sentences))
    assert doc is not None
    groups = {**doc.spans, **({"ents": doc.ents} if doc.has_annotation("ENT_IOB") else {})}
    spans = {
        name: [[span.start_char, span.end_char, span.label_] for span in some]
        for name, some in groups.items()
    }
    line = {"text": doc.text, "meta": json.loads(meta or "{}"), "sentences": sentences}
    yield json.dumps({**line, "spans": spans}, ensure_ascii=False) + "\n"


def _columns(sentence: OutputSentence) -> dict[str, Any]:
    columns: dict[str, Any] = {**sentence.columns, "space": [gap and " " for gap in sentence.gaps]}
    if found := [
        [first, first + size, text] for first, (size, text) in sentence.multiwords.items()
    ]:
        columns["multiwords"] = found
    return columns
