"""TiMBL's files of cases: a line for each, with its values and then its class."""

import re
from collections.abc import Collection
from typing import NamedTuple

from spacy_mbl.corpus.detection.separators import fit_of
from spacy_mbl.io.source import Source

SEPARATORS = {"c4.5": ",", "columns": None, "tabbed": "\t"}
_UNESCAPED_COMMA = re.compile(r"(?<!\\),")


class CaseFile(NamedTuple):
    """The cases in a file. `lines` has each case's line number."""

    format: str
    rows: list[list[str]]
    labels: list[str]
    lines: list[int]

    def written(self, predicted: Collection[str]) -> str:
        """Return the cases as TiMBL writes them, with the prediction after each case."""
        join = (SEPARATORS[self.format] or " ").join
        cases = zip(self.rows, self.labels, predicted, strict=True)
        return "".join(f"{join([*row, label, own])}\n" for row, label, own in cases)


def read_cases(source: Source, format: str | None = None, width: int | None = None) -> CaseFile:
    """Read a file of cases. `width` is the number of features, by default that of the first
    case."""
    format = format or _detect(source)
    found = CaseFile(format, [], [], [])
    for number, line in source.lines():
        if not line.strip():
            continue
        *row, label = _split(line, format)
        width = len(row) if width is None else width
        if not row:
            raise source.error(number, f"a case needs values and a class, in the format {format}")
        if len(row) != width:
            raise source.error(
                number, f"it has {len(row)} values before its class, and not {width}"
            )
        if not label:
            raise source.error(number, "it has no class")
        found.rows.append(row)
        found.labels.append(label)
        found.lines.append(number)
    if not found.rows:
        raise source.error(None, "it holds no cases")
    return found


def _split(line: str, format: str) -> list[str]:
    if format == "columns":
        return line.split()
    if format == "tabbed":
        return [cell.strip(" ") for cell in line.rstrip().split("\t")]
    *row, label = map(str.strip, _UNESCAPED_COMMA.split(line))
    return [*row, label[:-1].rstrip() if label.endswith(".") and len(label) > 1 else label]


def _detect(source: Source) -> str:
    """Return the format that cuts most of the first lines into the same number of cells.

    Words can be commas, and values can have spaces after their commas.
    """
    lines = [line for _, line in source.sample()]

    fits = [fit_of(lines, format, _split) for format in ("c4.5", "tabbed", "columns")]
    return max(fits, key=lambda fit: (fit.n_fitting, fit.width)).separator
