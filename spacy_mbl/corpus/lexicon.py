"""A pronunciation per line: CMUdict, word-tab-phonemes, and Kaldi's or MFA's lexicons."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from spacy_mbl.corpus.roles import ColumnChoices
from spacy_mbl.corpus.sentence import Sentence
from spacy_mbl.io.source import Source

SUFFIXES = {".dict", ".dic", ".lex"}
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_COMMENT = re.compile(r"\s#(\s.*)?$")
_PROBABILITY = re.compile(r"\d*\.\d+(e-?\d+)?|\d+e-\d+")
_ARPABET = re.compile(r"[A-Z]{1,2}|[AEIOU][A-Z][012]")
_HEADER = re.compile(r"(word|grapheme|spelling)s?\s+(phon|pron|ipa|transcr)\w*", re.IGNORECASE)
_SPACES = re.compile(r"[ \t]+")


class Line(NamedTuple):
    """A line of the file: its word, and any probabilities and then the phonemes."""

    number: int
    word: str
    fields: list[str]


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    """Unlike the rows of columns, a lexicon's have short symbols, and more for a longer word."""
    if any(line.startswith(";;;") for line in lines[:3]) or SUFFIXES & {*source.path.suffixes}:
        return True
    lines = list(map(_tabulator(lines), lines))
    lines = [line for line in lines if not line.startswith("#") and not _HEADER.fullmatch(line)]
    cells = [[c for c in line.split("\t")[1:] if c.strip() and not _is_number(c)] for line in lines]
    if 2 * sum(len(some) > 1 for some in cells) > len(lines):
        return False  # tabs separate several labels
    rows = [_split(0, line).fields for line in lines]
    rows = [[field for field in row if not _is_number(field)] for row in rows]
    symbols = [symbol for row in rows for symbol in row]
    if len(symbols) <= len(rows) or sum(len(s) > 3 for s in symbols) > len(symbols) / 5:
        return False
    widths = Counter(map(len, filter(None, rows)))
    usual = max(widths.values())
    return (
        (widths.total() - usual > widths.total() / 5 and widths[1] < widths.total() / 2)
        or all(line.count("\t") == 1 and "-" not in line.split("\t")[1] for line in lines)
        or (all(map(_ARPABET.fullmatch, symbols)) and any(s[-1].isdigit() for s in symbols))
        or (
            not all(map(str.isascii, symbols))
            and all(len(symbol) == 1 or not symbol.isascii() for symbol in symbols)
        )
    )


def read(source: Source, columns: ColumnChoices) -> Iterator[Sentence]:
    if columns:
        raise source.error(None, "a lexicon has no columns to choose from")
    lines = _entries(source)
    # Where every line starts with a number, a plain "1" is a probability and not a phoneme.
    numbered = all(line.fields[0] in ("0", "1") or _is_number(line.fields[0]) for line in lines)
    variants: dict[str, list[tuple[float, str]]] = {}
    for number, word, fields in lines:
        first = int(numbered)
        skipped = first + len(list(takewhile(_is_number, fields[first:])))
        if skipped == len(fields):
            raise source.error(number, f"{word!r} has a probability but no phonemes")
        weight = float(fields[0]) if skipped else 1.0
        variants.setdefault(word, []).append((weight, " ".join(fields[skipped:])))
    unspaced = [line for line in lines if len(line.fields) == 1 and len(line.fields[0]) > 4]
    if 2 * len(unspaced) > len(lines):
        source.warn(unspaced[0].number, "with no spaces, each pronunciation is read as one phoneme")
    for word, weighted in variants.items():
        ranked = sorted(weighted, key=lambda variant: -variant[0])
        yield Sentence([word], {}, pronunciations=list(dict.fromkeys(p for _, p in ranked)))


def _entries(source: Source) -> list[Line]:
    with_tabs = _tabulator([line for _, line in source.sample()])
    lines = [
        _split(number, text)
        for number, text in ((number, with_tabs(line)) for number, line in source.lines())
        if text.strip() and not text.startswith(";;;") and not _HEADER.fullmatch(text.strip())
    ]
    phonemes = {field for line in lines if line.word[:1] != "#" for field in line.fields}
    longest, characters = max(map(len, phonemes), default=0), set("".join(phonemes))
    # "#" starts a comment, unless what follows could be phonemes.
    lines = [
        line
        for line in lines
        if line.word[:1] != "#"
        or (characters & set("".join(line.fields)) and max(map(len, line.fields)) <= longest)
    ]
    if len(lines) > 1 and _is_title(lines[0], lines[1:]):
        source.warn(lines.pop(0).number, "passing over this line, which looks like a title")
    source.check_words([line.word for line in lines], [line.number for line in lines])
    for line in lines:
        if not line.word or not line.fields:
            problem = f"{line.word!r} has no phonemes" if line.word else "the word is empty"
            raise source.error(line.number, problem)
    return lines


def _tabulator(sample: Sequence[str]) -> Callable[[str], str]:
    """What turns a line of this file into plain cells between tabs, if a spreadsheet saved it."""

    def cells(line: str, separator: str) -> list[str]:
        try:
            return next(csv.reader([line.strip(" ")], delimiter=separator, strict=True))
        except csv.Error:
            return [line]

    quoted = all(line.startswith('"') for line in sample)
    for separator in ("\t" * quoted) + (",;" * all("\t" not in line for line in sample)):
        if all(len(cells(line, separator)) == 2 for line in sample):
            return lambda line: "\t".join(cells(line, separator))
    return str


def _is_title(line: Line, others: Sequence[Line]) -> bool:
    longest = max((len(field) for other in others for field in other.fields), default=0)
    return len(others) > 3 and any(len(field) > longest + 1 for field in line.fields)


def _is_number(field: str) -> bool:
    return _PROBABILITY.fullmatch(field) is not None


def _split(number: int, text: str) -> Line:
    text = text.rstrip()
    if "\t" in text:
        word, rest = text.split("\t", 1)
    else:
        word, *others = _SPACES.split(text.lstrip(), 1)
        rest = _COMMENT.sub("", "".join(others))
    return Line(number, _VARIANT.sub("", word.strip()), rest.split())
