"""A user's table of symbols and abbreviations: the written form, and the words to say for it."""

import re
from pathlib import Path

from spacy_mbl.corpus.detection.separators import csv_cells, unquoted
from spacy_mbl.io.source import Source
from spacy_mbl.tasks.g2p.verbalizing.phrases import unknown_part

HEADER = ("written", "spoken")
_COMMENT = re.compile(r"#[ #][^\t]*")


def read_spoken_forms(path: Path) -> dict[str, str]:
    """Read a table of spoken forms. A tab, spaces or, in a .csv file, a comma or semicolon follow
    the written form."""
    source, forms, step = Source(path), {}, 1
    for number, line in source.lines():
        cells = _cells(line, is_csv=".csv" in map(str.lower, path.suffixes))
        if not any(cells) or _COMMENT.fullmatch(line.lstrip()):
            continue
        if {cell.lower() for cell in cells[:2]} == {*HEADER}:
            step = 1 if cells[0].lower() == HEADER[0] else -1
            continue
        written, *rest = cells[:2][::step]
        problem = check_spoken_form(written, rest[0]) if rest else f"{written!r} has no words"
        if problem:
            raise source.error(number, problem)
        forms[written] = rest[0]
    if not forms:
        raise source.error(None, "it holds no spoken forms")
    return forms


def check_spoken_form(written: object, spoken: object) -> str | None:
    """Return what is wrong with an entry, if anything."""
    if not isinstance(written, str) or written.split() != [written]:
        return f"a written form is text with no space in it, unlike {written!r}"
    if not isinstance(spoken, str) or not any(map(str.isalpha, spoken)):
        return f"{written!r} is said as {spoken!r}, which has no words"
    if (part := unknown_part(written, spoken)) is not None:
        return f"{written} has no part {{{part}}}"
    return None


def _cells(line: str, *, is_csv: bool) -> list[str]:
    if "\t" in line.strip():
        cells = line.strip().split("\t")
        if all(unquoted(cell) != cell for cell in cells):
            cells = list(map(unquoted, cells))
    elif is_csv:  # the words may have a comma, so the first mark counts
        mark = next((c for c in line[1:] + line[:1] if c in ",;"), ",")
        cells = csv_cells(line, mark, strict=False) or []
    else:
        cells = line.split(maxsplit=1)
    return [cell.strip() for cell in cells]
