"""Splitting the lines of a token-per-row file into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from spacy_mbl.io.source import Source

Row: TypeAlias = tuple[int, list[str]]  # a line's number and cells; none at a sentence's end

SEPARATORS = {"\t": "tabs", ",": "commas", ";": "semicolons", " ": "spaces"}
_BREAK = re.compile(r'[\s,;]*|\s*"?(<utt>|-DOCSTART-)"?([\s,;].*)?')
_COMMENT = re.compile(r"#\t*[\w. ]+=[^\t]*")


class Table:
    """The rows of a file. Its separator is the one that gives the most lines the same number of
    cells."""

    def __init__(self, source: Source) -> None:
        self.source = source
        lines = [line for _, line in source.sample() if not _BREAK.fullmatch(line)]
        lines = [line for line in lines if not _COMMENT.fullmatch(line)]
        self._quoted = all(line.startswith('"') for line in lines)
        fits = {separator: self._fit(lines, separator) for separator in SEPARATORS}
        self.separator = max(fits, key=lambda separator: fits[separator][0])
        n_fitting, self.width = fits[self.separator]
        if lines and 2 * n_fitting < len(lines):
            raise source.error(
                source.sample()[0][0],
                "this is not CoNLL-U, word/tag lines, or columns with a word and its labels",
            )

    def _fit(self, lines: Sequence[str], separator: str) -> tuple[int, int]:
        widths = Counter(len(self._split(line, separator) or ()) for line in lines)
        return max(((n, width) for width, n in widths.items() if width > 1), default=(0, 2))

    def _split(self, line: str, separator: str) -> list[str] | None:
        if separator == " ":
            return re.split("[ \t]+", line.strip(" \t"))
        # Between tabs a quote is a word, except in the forms that only a spreadsheet writes.
        if separator == "\t" and not self._quoted and not line.startswith('""""\t'):
            return [cell.strip(" ") for cell in re.split("\t+", line.rstrip(" \t"))]
        try:
            cells = next(
                csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True)
            )
        except csv.Error:
            return None
        return [cell.strip(" ") for cell in cells]

    def rows(self) -> Iterator[Row]:
        started = False
        for number, line in self.source.lines():
            if self._is_break(line):
                yield number, []
                continue
            cells = self._cells(line.rstrip(" "))
            if (
                cells is not None
                and len(cells) == self.width
                and (started or cells[1:].count("") < self.width - 1)
            ):
                started = True
                yield number, cells
            elif _COMMENT.fullmatch(line):
                continue
            elif not started and self._is_title(cells):
                self.source.warn(number, f"passing over {line.strip()!r}, which looks like a title")
            elif cells is None:
                raise self.source.error(number, "a quotation mark is not closed")
            else:
                raise self.source.error(
                    number,
                    f"it has {len(cells)} column(s), where the file has {self.width}, separated by "
                    f"{SEPARATORS[self.separator]}. Write _ for a missing label, and use tabs if "
                    "words have spaces.",
                )

    def _is_break(self, line: str) -> bool:
        # A comma with the tag "," is a word unless commas separate the cells.
        marked = _BREAK.fullmatch(line)
        return bool(marked and (marked[1] or not line.replace(self.separator, "").strip()))

    def _is_title(self, cells: list[str] | None) -> bool:
        return cells is not None and (len(cells) > 1 or " " in cells[0] or self.separator != " ")

    def _cells(self, line: str) -> list[str] | None:
        """A line's cells, trying the other ways that people space them."""
        if self.separator == "\t" and '"' not in line and line.count("\t") == self.width - 1:
            return [cell.strip(" ") for cell in line.split("\t")]  # keeps empty cells
        cells = self._split(line, self.separator)
        if cells is not None and len(cells) != self.width and self.separator in " \t":
            gaps = ["[ \t]{2,}|\t"] if "\t" in line else ["  +", " +"]
            for gap in gaps:
                if len(other := re.split(gap, line.strip(" \t"))) == self.width:
                    return other
        return cells
