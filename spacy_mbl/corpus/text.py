"""Plain text, with a Doc to a line or to a paragraph."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from spacy_mbl.io.limits import MAX_LINE, MAX_TOKEN
from spacy_mbl.io.source import Source

_LONG_TOKEN = re.compile(rf"(?<!\S)\S{{{MAX_TOKEN + 1}}}")


def read(source: Source, *, paragraphs: bool) -> Iterator[str]:
    lines = ((number, checked(source, number, line.strip())) for number, line in source.lines())
    for filled, group in groupby(lines, lambda item: bool(item[1])):
        if filled and paragraphs:
            yield _join(source, group)
        elif filled:
            yield from (line for _, line in group)


def _join(source: Source, lines: Iterable[tuple[int, str]]) -> str:
    kept, size = [], 0
    for number, line in lines:
        kept.append(line)
        if (size := size + len(line) + 1) > MAX_LINE:
            raise source.error(number, f"the paragraph has over {MAX_LINE:,} characters")
    return " ".join(kept)


def checked(source: Source, number: int, text: str) -> str:
    # spaCy's tokenizer takes quadratic time over such a run.
    if len(text) > MAX_TOKEN and _LONG_TOKEN.search(text):
        raise source.error(number, f"it has over {MAX_TOKEN:,} characters in a row with no space")
    return text
