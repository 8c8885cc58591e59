"""Writing CSV for people, in which a spreadsheet takes no word for a formula."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

from spacy_mbl.corpus.writers.output_words import AnnotatedDoc

# A cell that starts like a formula gets an apostrophe first. So does one that looks as if it had.
_LIKE_A_FORMULA = re.compile(r"(?='*[-=+@\t\r])")


def header(fields: Sequence[str]) -> str:
    """Return the first row. Without a byte-order mark, Excel would not read it as UTF-8."""
    return "\ufeff" + ",".join([*fields, "sentence"]) + "\r\n"


def write(doc: AnnotatedDoc) -> Iterator[str]:
    """Yield a Doc's rows. A column names each word's sentence, since a blank row would end a
    spreadsheet's table."""
    for number, sentence in enumerate(doc.sentences, 1):
        text = io.StringIO()
        columns = [map(_guarded, cells) for cells in sentence.columns.values()]
        rows = zip(*columns, strict=True)
        csv.writer(text).writerows([*row, f"d{doc.number}s{number}"] for row in rows)
        yield text.getvalue()


def _guarded(cell: str) -> str:
    cell = " ".join(cell.splitlines())
    return f"'{cell}" if _LIKE_A_FORMULA.match(cell) else cell
