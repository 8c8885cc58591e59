"""A user's list of lemmas: a word, perhaps a tag, and the lemma to a line."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from spacy_mbl.corpus.detection.separators import csv_cells, fit_of, unquoted
from spacy_mbl.io.source import Source

_COMMENT = re.compile(r"#[ #][^\t]*")
_WORD, _LEMMA = (re.compile(f"({name})s?", re.IGNORECASE) for name in ("word|form|token", "lemma"))


def read_lemmas(path: Path) -> dict[tuple[str, ...], str]:
    """Return the lemma of each word, or of each word with a tag."""
    source, entries = Source(path), {}
    stripped = ((number, line.strip()) for number, line in source.lines())
    lines = [(number, text) for number, text in stripped if text and not _COMMENT.fullmatch(text)]
    split, order = _splitter([text for _, text in lines]), None
    for number, text in lines:
        cells = [unquoted(cell.strip()) for cell in split(text)]
        if number == lines[0][0] and (order := _order_in_header(cells)):
            continue
        if order and len(cells) == len(order):
            cells = [cells[column] for column in order]
        if len(cells) == 3 and not cells[1]:
            del cells[1]
        if len(cells) not in (2, 3) or not all(cells):
            cause = "a line has a word, perhaps a tag, and a lemma, separated as in the other lines"
            raise source.error(number, cause)
        entries[tuple(cells[:-1])] = cells[-1]
    return entries


def _splitter(lines: Sequence[str]) -> Callable[[str], list[str]]:
    """Return one way to split all lines, so that a title does not pass for an entry."""
    if any("\t" in line for line in lines):
        return lambda line: line.split("\t")
    for mark in ",;":
        if 2 * fit_of(lines, mark).n_parted > len(lines):
            return lambda line: csv_cells(line, mark, strict=False) or [line]
    return re.compile(" {2,}" if all("  " in line for line in lines) else " +").split


def _order_in_header(cells: Sequence[str]) -> list[int] | None:
    """Return the columns of the word, any tag and the lemma, if these cells are a header."""
    ranks = [0 if _WORD.fullmatch(cell) else 2 if _LEMMA.fullmatch(cell) else 1 for cell in cells]
    return sorted(range(len(cells)), key=ranks.__getitem__) if {0, 2} <= {*ranks} else None
