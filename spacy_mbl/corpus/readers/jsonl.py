"""JSON lines, with a Doc to a line."""

import json
import re
from collections.abc import Iterator
from typing import Any
from unicodedata import normalize

from spacy_mbl.corpus.readers.text import checked
from spacy_mbl.io.source import Source


def read(source: Source, *, learned: bool) -> Iterator[tuple[str, str]]:
    """Yield each line's text, and its other keys as JSON."""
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
