"""Splitting the lines of a token-per-row file into cells."""

import re
from collections.abc import Iterator, Sequence

from spacy_mbl.corpus.detection import markup
from spacy_mbl.corpus.detection.separators import Fit, csv_cells, fit_of, unguarded
from spacy_mbl.corpus.readers.rows import Row
from spacy_mbl.io.source import Source

SEPARATORS = {"\t": "tabs", ",": "commas", ";": "semicolons", " ": "spaces"}
WIDE = 11  # from here on, CoNLL-2008 to 2012 add a column for each predicate of a sentence
_BREAK = re.compile(r'[\s,;]*|\s*"?(<utt>|-DOCSTART-)"?([\s,;].*)?')
_COMMENT = re.compile(r"#\t*[\w. ]+=[^\t]*|#\s*(begin|end) document\b.*")
_DECLARED = re.compile(r"#\s*global\.columns\s*=(.*)")


class Table:
    """The rows of a file. Its separator is the one that gives the most lines the same number of
    cells.

    `fit` is the share of the first lines that have that number. `declared` has the columns' names
    from a comment, as in CoNLL-U Plus. `glued` gathers the lines with no space after their word.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.glued: set[int] = set()
        self.first_line = 0  # those before it are titles
        sample = source.sample()
        self.is_vertical = markup.is_marked_up(line for _, line in sample)
        self.declared = next((m[1].split() for _, s in sample if (m := _DECLARED.match(s))), [])
        self._commented = _has_comments(sample)
        lines = [
            line
            for _, line in sample
            if not (_BREAK.fullmatch(line) or _COMMENT.fullmatch(line))
            and not (self._commented and line.startswith("#"))
            and not (self.is_vertical and markup.tag_of(line) is not None)
        ]
        self._quoted = all(line.startswith('"') for line in lines)
        ragged = list(filter(None, (self._ragged_fit(lines, separator) for separator in "\t ")))
        fits = {separator: fit_of(lines, separator, self._split) for separator in SEPARATORS}
        fits |= {fit.separator: fit for fit in ragged}
        best = max(fits.values(), key=lambda fit: fit.n_fitting)
        self.separator, self.width, n_fitting, _ = best
        self._ragged = best in ragged
        if self.is_vertical and 2 * sum(len(line.split()) == 1 for line in lines) > len(lines):
            n_fitting, self.width, self.separator = len(lines), 1, "\t"
        self._last_cells = {(self._split(line, self.separator) or [""])[-1] for line in lines[1:]}
        self.fit = n_fitting / len(lines) if lines else 1.0

    def _ragged_fit(self, lines: Sequence[str], separator: str) -> Fit | None:
        """Return the fit of wide rows whose width varies by sentence, if most rows are such."""
        rows = [self._split(line, separator) or [] for line in lines]
        wide = [len(row) for row in rows if len(row) >= WIDE and any(map(str.isdecimal, row[:3]))]
        is_ragged = 2 * len(wide) > len(rows)
        return Fit(separator, max(wide), len(wide), len(wide)) if is_ragged else None

    def _split(self, line: str, separator: str) -> list[str] | None:
        if separator == " ":
            return re.split("[ \t]+", line.strip(" \t"))
        # Between tabs a quote is a word, except in the forms that only a spreadsheet writes.
        if separator == "\t" and not self._quoted and not line.startswith('""""\t'):
            return [cell.strip(" ") for cell in re.split("\t+", line.rstrip(" \t"))]
        cells = csv_cells(line, separator)
        return cells and list(map(unguarded, cells))

    def rows(self) -> Iterator[Row]:
        last_row, width = 0, 0  # the width of this sentence's rows, once it has one
        for number, line in self.source.lines():
            if number < self.first_line:
                continue
            if self.is_vertical and (tag := markup.tag_of(line)) is not None:
                self.glued.update([last_row] * (tag == markup.GLUE))
                if not markup.ends_sentence(tag):
                    continue
                line = ""
            if self._is_break(line):
                width = 0
                yield number, []
                continue
            cells = self._cells((markup.unescape(line) if self.is_vertical else line).rstrip(" "))
            if cells and not any(cells):
                width = 0
                yield number, []
                continue
            if cells and self._ragged and not width and len(cells) >= WIDE:
                expected = len(cells)
            else:
                expected = width or self.width
            fits = cells is not None and len(cells) == expected
            if line[0] == "#" and self._is_comment(line, fits=fits, opens=not width):
                continue
            if cells and fits and (last_row or self.width == 1 or any(cells[1:])):
                last_row, width = number, expected
                yield number, (cells + ["_"] * self.width)[: self.width] if self._ragged else cells
            elif not last_row and self._is_title(cells):
                self.source.pass_title(number, line)
            elif cells is None:
                raise self.source.error(number, "a quotation mark is not closed")
            else:
                raise self.source.error(
                    number,
                    f"it has {len(cells)} column(s), where the file has {expected}, separated by "
                    f"{SEPARATORS[self.separator]}. Write _ for a missing label, and use tabs if "
                    "words have spaces.",
                )

    def _is_comment(self, line: str, *, fits: bool, opens: bool) -> bool:
        """Return whether a line is a comment. A "#" can be a word too, so a comment is no row, or
        stands where others do."""
        if opens and line[1:2].isspace() and (self._commented or not fits):
            return True
        return _COMMENT.fullmatch(line) is not None and (not fits or " document" in line)

    def _is_break(self, line: str) -> bool:
        # A comma with the tag "," is a word unless commas separate the cells.
        marked = _BREAK.fullmatch(line)
        return bool(marked and (marked[1] or not line.replace(self.separator, "").strip()))

    def _is_title(self, cells: list[str] | None) -> bool:
        if cells and len(cells) > self.width and cells[-1] in self._last_cells:
            return False  # it is a row whose word has the separator in it
        return cells is not None and (len(cells) > 1 or " " in cells[0] or self.separator != " ")

    def _cells(self, line: str) -> list[str] | None:
        """Return a line's cells, trying the other ways that people space them."""
        if self.separator == "\t" and '"' not in line and line.count("\t") == self.width - 1:
            return [cell.strip(" ") for cell in line.split("\t")]  # keeps empty cells
        cells = self._split(line, self.separator)
        if self._ragged and cells and len(cells) >= WIDE:
            return cells
        if cells is not None and len(cells) != self.width and self.separator in " \t":
            gaps = ["[ \t]{2,}|\t"] if "\t" in line else ["  +", " +"]
            for gap in gaps:
                if len(other := re.split(gap, line.strip(" \t"))) == self.width:
                    return other
        return cells


def _has_comments(sample: Sequence[tuple[int, str]]) -> bool:
    """Return whether most sentences follow a line that starts with "#" and a space or tab."""
    numbers = {number for number, _ in sample}
    openers = [line for number, line in sample if number - 1 not in numbers]
    n_comments = sum(line[0] == "#" and line[1:2].isspace() for line in openers)
    return n_comments > max(1, len(openers) / 2)
