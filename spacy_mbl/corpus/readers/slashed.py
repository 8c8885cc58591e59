"""Words with their labels attached, as in "The/DT dog/NN", "The_DT" or "The|DT|B-NP"."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import TypeAlias

from spacy_mbl.corpus.detection import markup
from spacy_mbl.corpus.detection.column_profiles import NEARLY_ALL, Column, spread_sample
from spacy_mbl.corpus.detection.roles import ColumnChoices, choose
from spacy_mbl.corpus.readers.rows import Layout, Row, sample_columns
from spacy_mbl.corpus.readers.sentence_breaks import (
    LONGEST_PART,
    BlockCount,
    is_final,
    sentence_rows,
)
from spacy_mbl.corpus.sentence import Reading
from spacy_mbl.io.source import Source

MARKS = "/_|"
Line: TypeAlias = tuple[int, list[str]]  # its number and its tokens; none at a sentence's end
_TOKEN = re.compile(r"[^ \t]+")


def cut(token: str, mark: str) -> list[str]:
    """Return the word, and the label after the last mark, unless that mark is the label, as in
    "///"."""
    at = len(token) - 2 if len(token) > 2 and token.endswith(2 * mark) else token.rfind(mark)
    return [token[:at], token[at + 1 :]] if at > 0 else [token]


def _lines_of_tokens(lines: Sequence[str]) -> list[list[str]]:
    return [line.split() for line in lines if markup.tag_of(line) is None]


def _find_mark(lines: Sequence[str]) -> str | None:
    """Return the mark between words and their labels, if there is one.

    In columns, the words may have slashes ("1/2"), but not also the labels at the lines' ends.
    Prose and code have the other marks, so what follows those must be like labels.
    """
    split, found = _lines_of_tokens(lines), {}
    tokens, ends = [token for some in split for token in some], [some[-1] for some in split]
    for mark in MARKS:
        labels, last = _labels(tokens, mark), _labels(ends, mark)
        if not labels or 2 * len(labels) < len(tokens) or 2 * len(last) < len(ends):
            continue
        # Columns such as "dog<tab>N_SG" have one mark to two cells.
        nearly_all = len(labels) >= 0.8 * len(tokens)
        rows = all(len(some) == 2 for some in split) and len(split) > 2
        if (mark == "/" and (nearly_all or not rows)) or (nearly_all and _are_labels(labels)):
            found[mark] = len(labels)
    return max(found, key=found.__getitem__, default=None)


def _labels(tokens: Sequence[str], mark: str) -> list[str]:
    """Return the labels that tokens seem to have. An address has none, nor has a quoted
    "/transcription/"."""
    unquoted = (token.removesuffix('"') if token[0] == '"' else token for token in tokens)
    parts = (cut(token, mark) for token in unquoted if not token.startswith(("http:", "https:")))
    return [some[1] for some in parts if some[1:] and some[1]]


def _are_labels(labels: Sequence[str]) -> bool:
    return Column(0, [labels]).has_labels or (
        len(labels) >= 10 and len({*labels}) < 0.8 * len(labels)
    )


def recognizes(source: Source, lines: Sequence[str]) -> bool:
    return _find_mark(lines) is not None


def read(source: Source, choices: ColumnChoices) -> Reading:
    lines = [line for _, line in source.sample()]
    mark, split = _find_mark(lines) or "/", _lines_of_tokens(lines)
    n_marks = Counter(token.count(mark) for some in split for token in some)
    n_labels, times = n_marks.most_common(1)[0] if n_marks else (1, 0)
    n_labels = n_labels if n_labels > 1 and times >= max(3, NEARLY_ALL * n_marks.total()) else 1
    a_word_per_line = len(split) > 2 and sum(len(s) == 1 for s in split) >= NEARLY_ALL * len(split)

    # Where nothing ends a sentence, it is a list of words that each stand alone.
    has_breaks = source.sample()[-1][0] - source.sample()[0][0] >= len(split) if split else False
    a_word_per_line &= has_breaks or any(is_final(cut(some[0], mark)[0]) for some in split)

    def labelled(line: Line) -> list[Row]:
        return _labelled(source, line, mark, n_labels)

    def rows() -> Iterator[Row]:
        return (row for line in _lines(source, mark) for row in labelled(line) or [(line[0], [])])

    def filled() -> Iterator[Line]:
        return (line for line in _lines(source, mark) if line[1])

    count = BlockCount()
    if a_word_per_line:
        columns = sample_columns(count.parts(rows()))
    else:  # only the lines of the sample are taken apart
        parts = (
            (number, some[start : start + LONGEST_PART])
            for number, some in filled()
            for start in range(0, len(some), LONGEST_PART)
        )
        columns = sample_columns(map(labelled, spread_sample(parts, lambda part: len(part[1]))))
    name = f"word{mark}tag, a {'word' if a_word_per_line else 'sentence'} to a line"
    if not columns:
        return Reading(name, "", iter(()))
    layout = Layout(source, columns, [], {"word": 0} | choose(source, choices, [], n_labels + 1))
    found = sentence_rows(rows(), layout, count) if a_word_per_line else map(labelled, filled())
    return Reading(name, layout.description, layout.sentences(found))


def _lines(source: Source, mark: str) -> Iterator[Line]:
    started = False
    for number, line in source.lines():
        tokens = _TOKEN.findall(line)
        if "<utt>" in line:
            tokens = [token for token in tokens if token != "<utt>"]
        is_markup = markup.tag_of(line) is not None
        if not tokens or line.isspace() or is_markup or tokens[0].startswith("-DOCSTART-"):
            yield number, []
        elif not started and mark not in line:
            source.pass_title(number, line)
        else:
            started = True
            yield number, tokens


def _labelled(source: Source, line: Line, mark: str, n_labels: int) -> list[Row]:
    number, tokens = line
    rows = [token.rsplit(mark, n_labels) for token in tokens]
    if n_labels == 1 and not all(map(all, rows)):
        rows = [cut(token, mark) for token in tokens]
    if rows and min(map(len, rows)) <= n_labels:
        token = mark.join(next(cells for cells in rows if len(cells) <= n_labels))
        form = "word" + f"{mark}tag" * n_labels
        raise source.error(number, f"{token!r} is not {form}. For no tag, write word{mark}_.")
    return list(zip(repeat(number), rows))
