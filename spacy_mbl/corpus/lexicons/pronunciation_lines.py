"""Finding the word and the pronunciation in each line of a lexicon, whatever else it has."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from spacy_mbl.corpus.detection.roles import ColumnChoices, choose, describe
from spacy_mbl.corpus.detection.separators import best_fit, csv_cells
from spacy_mbl.corpus.lexicons import ipa
from spacy_mbl.io.source import Source

ROLES = ("word", "phonemes")
TAG = "tag"  # the heading of a column that ties pronunciations to tags
PROBABILITY = re.compile(r"\d*\.\d+(e-?\d+)?|\d+e-\d+")
_NUMBER = re.compile(rf"\d+|{PROBABILITY.pattern}")
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_COMMENT = re.compile(r"\s#(\s.*)?$")
_HEADINGS = {
    "word": re.compile(r"(word|grapheme|spelling|token|form|headword|entry|ortho\w*)s?", re.I),
    "phonemes": re.compile(r"(phon|pron|ipa|transcr|arpabet|x?-?sampa)\w*", re.IGNORECASE),
}
_CELL = re.compile(r'[^\s,;"]+')
_SPACES = re.compile(r"[ \t]+")


class Line(NamedTuple):
    """A line of the file: its word, and any numbers before the phonemes and then those."""

    number: int
    word: str
    fields: list[str]
    tag: str = ""


class LineFormat:
    """Where a lexicon has its words and pronunciations, judged from some of its lines.

    `header` has the cells of a line that names the columns. `places` are those of the two among a
    line's cells: all cells if the header or the user names them, and else those that are no
    numbers. `evidence` is the share of lines with a plain transcription in its place.
    """

    def __init__(self, source: Source, lines: Sequence[str], choices: ColumnChoices) -> None:
        lines = [line for line in lines if not line.startswith((";;;", "#"))] or lines
        # Lines above a header are its title.
        heads = (i for i, line in enumerate(lines[:5]) if len(_roles_in(_CELL.findall(line))) == 2)
        self.titles = lines[: next(heads, 0)]
        lines = lines[len(self.titles) :]
        self._separator = _spreadsheet_separator(lines)
        rows = list(map(self.cells, lines))
        named = {} if not rows else _roles_in(rows[0])
        by_name = any(isinstance(column, str) for column in choices.values())
        self.header = rows.pop(0) if rows and (len(named) == 2 or by_name) else []
        self.width = max(map(len, [self.header, *rows]))
        named = (named if self.header else {}) | choose(
            source, choices, self.header, self.width, ROLES
        )
        headings = [cell.lower() for cell in self.header]
        self._tag_at = headings.index(TAG) if TAG in headings else None
        self._all_cells = bool(named)
        self._has_ids = bool(rows) and all(len(row) > 2 and row[0].isdecimal() for row in rows)
        texts = [[row[place] for place in self._candidates(row)] for row in rows]
        self.n_texts = Counter(map(len, texts)).most_common(1)[0][0] if texts else 2
        shares = [
            sum(_is_transcription(row[place]) for row in texts if place < len(row)) / len(texts)
            for place in range(max(self.n_texts, 2) if texts else 0)
        ] or [0.0, 0.0]
        # The word comes first, unless only that column is like phonemes.
        later = max(range(1, len(shares)), key=shares.__getitem__)
        sounds = named.get("phonemes", 0 if shares[0] > 0.5 + shares[later] else later)
        self.places = (named.get("word", int(sounds == 0)), sounds)
        self.evidence = shares[sounds] if sounds < len(shares) else 0.0
        # Where tabs part the phonemes too, no one cell is a transcription.
        self._joined = not named and not self.evidence and len(set(map(len, texts))) > 1
        first = self._candidates(rows[0]) if rows else []
        roles = {r: first[p] for r, p in zip(ROLES, self.places, strict=True) if p < len(first)}
        roles |= {} if self._tag_at is None else {TAG: self._tag_at}
        self.description = describe(roles, self.header, len(self.header or [*rows, []][0]))

    def cells(self, text: str) -> list[str]:
        text = text.rstrip()
        if self._separator:
            return [cell.strip() for cell in csv_cells(text, self._separator) or [text]]
        if "\t" in text:
            first, *others = (cell.strip() for cell in text.split("\t"))
            return [first, *others]
        word, *rest = _SPACES.split(text.lstrip(), 1)
        return [word, _COMMENT.sub("", "".join(rest))]

    def _candidates(self, cells: Sequence[str]) -> list[int]:
        """Return the places of the cells that may be the word or the phonemes. Either can be a
        number."""
        if self._all_cells:
            return list(range(len(cells)))
        first = int(self._has_ids)
        texts = [
            at
            for at in range(first + 1, len(cells))
            if cells[at] and not _NUMBER.fullmatch(cells[at])
        ]
        return [first, *(texts or [first + 1] * (len(cells) == first + 2))]

    def split(self, number: int, text: str) -> Line:
        cells = self.cells(text)
        candidates, (word_at, sounds_at) = self._candidates(cells), self.places
        if max(self.places) >= len(candidates):
            return Line(number, cells[0], [])
        word_at, sounds_at = candidates[word_at], candidates[sounds_at]
        numbers = [cell for cell in cells[word_at + 1 : sounds_at] if _NUMBER.fullmatch(cell)]
        sounds = cells[word_at + 1 :] if self._joined else [*numbers, cells[sounds_at]]
        tag = "" if self._tag_at is None else "".join(cells[self._tag_at :][:1]).strip("_")
        return Line(number, _VARIANT.sub("", cells[word_at]), " ".join(sounds).split(), tag)


def _roles_in(cells: Sequence[str]) -> dict[str, int]:
    return {
        role: place
        for place, cell in reversed(list(enumerate(cells)))
        for role, heading in _HEADINGS.items()
        if heading.fullmatch(cell)
    }


def _is_transcription(cell: str) -> bool:
    symbols = [symbol for symbol in cell.split() if not PROBABILITY.fullmatch(symbol)]
    spaced = len(symbols) > 1 and sum(len(symbol) <= 3 for symbol in symbols) >= 0.8 * len(symbols)
    return spaced or ipa.has_ipa_letters(cell) or bool(ipa.transcriptions(cell))


def _spreadsheet_separator(lines: Sequence[str]) -> str | None:
    """Return what gives every line the same number of cells, if a spreadsheet saved the file."""
    quoted = all(line.startswith('"') for line in lines)
    separators = ("\t" * quoted) + (",;" * all("\t" not in line for line in lines))
    if not (lines and separators):
        return None
    fit = best_fit([line.rstrip(" ") for line in lines], separators)
    return fit.separator if fit.n_fitting == len(lines) else None
