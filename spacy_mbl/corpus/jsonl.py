"""JSON lines, with a Doc to a line."""

import json
import re
from collections.abc import Iterator
from typing import Any
from unicodedata import normalize

from spacy_mbl.corpus.output import AnnotatedDoc, OutputSentence
from spacy_mbl.corpus.text import checked
from spacy_mbl.io.source import Source


def read(source: Source, *, learned: bool) -> Iterator[tuple[str, str]]:
    """Each line's text, and its other keys as JSON."""
    yield from (
        _parse(source, number, line, learned) for number, line in source.lines() if line.strip()
    )


def _parse(source: Source, number: int, line: str, learned: bool) -> tuple[str, str]:
    fields = parse_line(source, number, line)
    if not isinstance(text := fields.pop("text", None), str):
        raise source.error(number, 'a line needs an object with a string under "text"')
    check_text(source, number, text)
    return checked(source, number, normalize("NFC", text), learned=learned), json.dumps(fields)


def parse_line(source: Source, number: int, line: str) -> dict[str, Any]:
    try:
        fields = json.loads(line)
    except (RecursionError, ValueError) as error:
        cause = f"this is not JSON with an object to a line ({getattr(error, 'msg', error)})"
        raise source.error(number, cause) from None
    if not isinstance(fields, dict):
        raise source.error(number, "a line needs an object, in braces")
    return fields


def check_text(source: Source, number: int, text: str) -> None:
    if re.search("[\ud800-\udfff]", text):
        raise source.error(number, "the text has half of a surrogate pair")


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
