"""Plain text, with a Doc to a line or to a paragraph."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from spacy_mbl.io.limits import MAX_LINE, MAX_TOKEN
from spacy_mbl.io.source import Source
from spacy_mbl.text.kernels.plain import visible

_LONG_TOKEN = re.compile(rf"(?<!\S)\S{{{MAX_TOKEN + 1}}}")


def read(source: Source, *, paragraphs: bool, learned: bool) -> Iterator[str]:
    """Yield a file's texts. The learned tokenizer takes runs of any length, and reads the line
    breaks in a paragraph."""
    lines = (
        (number, checked(source, number, line.strip(), learned=learned))
        for number, line in source.lines()
    )
    for filled, group in groupby(lines, lambda item: bool(visible(item[1]).strip())):
        if filled and paragraphs:
            yield _join(source, group, "\n" if learned else " ")
        elif filled:
            yield from (line for _, line in group)


def _join(source: Source, lines: Iterable[tuple[int, str]], gap: str) -> str:
    kept, size = [], 0
    for number, line in lines:
        kept.append(line)
        if (size := size + len(line) + 1) > MAX_LINE:
            raise source.error(number, f"the paragraph has over {MAX_LINE:,} characters")
    return gap.join(kept)


def checked(source: Source, number: int, text: str, *, learned: bool) -> str:
    """Refuse a very long run with no space, over which spaCy's tokenizer takes quadratic time."""
    if not learned and len(text) > MAX_TOKEN and _LONG_TOKEN.search(text):
        raise source.error(number, f"it has over {MAX_TOKEN:,} characters in a row with no space")
    return text
