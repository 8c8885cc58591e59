"""A user's list of lemmas: a word, perhaps a tag, and the lemma to a line."""

import csv
import re
from pathlib import Path

from spacy_mbl.io.source import Source

_HEADER = re.compile(r"(word|form)s?\W+((\w+)\W+)?lemmas?", re.IGNORECASE)


def read_lemmas(path: Path) -> dict[tuple[str, ...], str]:
    """The lemma of each word, or of each word with a tag."""
    source, entries = Source(path), {}
    lines = [(n, text) for n, line in source.lines() if (text := line.strip()) and text[:2] != "##"]
    separator = next(
        (s for s in ",;" if all(s in text and "\t" not in text for _, text in lines)), None
    )
    for number, text in lines:
        if separator:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        else:
            cells = re.split(r"\s*\t\s*| {2,}", text)
            cells = cells if len(cells) > 1 else text.split()
        if number == lines[0][0] and _HEADER.fullmatch(text.strip('"')):
            continue
        if len(cells) not in (2, 3) or not all(cells):
            raise source.error(
                number, "a line has a word, perhaps a tag, and a lemma, with tabs between"
            )
        entries[tuple(cells[:-1])] = cells[-1]
    return entries
