"""The ways in which a column can write spans, and each one's way to labels such as B-NP."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import TypeAlias

from spacy_mbl.decoding.schemes import CHUNK_LABEL, OUTSIDE

Notation: TypeAlias = Callable[[Sequence[str]], list[str]]  # from a sentence's cells to labels

MOST_BARE_TYPES = 200
_PREFIXED = re.compile(f"{CHUNK_LABEL.pattern}|M-.+")
_AFFIXED = re.compile(r"(?P<first>[BIESLU])_(?P<after>.+)|(?P<before>.+)[-_](?P<last>[BIESLU])")
_STARRED = re.compile(r"(\([^\s()*]+)*\*\)*|(\([^\s()*]+)+\)+")
_OPENING = re.compile(r"\(([^()*]+)")


def notation_of(values: Counter[str]) -> Notation | None:
    """Return the notation of a column's spans, if it has any. Most values must fit, and not all, so
    that a malformed label is reported as one."""

    def count(pattern: re.Pattern[str]) -> int:
        return sum(n for value, n in values.items() if pattern.fullmatch(value))

    n_outside, n_cells = values[OUTSIDE], values.total()
    if not n_cells:
        return None
    if count(_STARRED) > 0.9 * n_cells and any("*" in value for value in values):
        return starred
    # Tags such as "S" or "I" alone do not make a column one of spans.
    typed = any(value[1:2] == "-" and _PREFIXED.fullmatch(value) for value in values)
    marked = typed or (n_outside and not values.keys().isdisjoint("BI"))
    if n_outside == n_cells or (marked and 2 * count(_PREFIXED) >= n_cells):
        return prefixed
    if n_outside and count(_AFFIXED) + n_outside == n_cells:
        return respelled
    return respelled if 2 * n_outside > n_cells and len(values) <= MOST_BARE_TYPES else None


def prefixed(cells: Sequence[str]) -> list[str]:
    """Read labels such as B-NP. Some write M for the middle of a span."""
    return ["I" + cell[1:] if cell.startswith("M-") else cell for cell in cells]


def respelled(cells: Sequence[str]) -> list[str]:
    """Read labels such as B_PER, PER-B or a bare PER, where touching words of one type are one
    span."""
    labels = []
    for cell in cells:
        if affixed := _AFFIXED.fullmatch(cell):
            place, name = affixed["first"] or affixed["last"], affixed["after"] or affixed["before"]
            labels.append(f"{place}-{name}")
        else:
            labels.append(cell if cell in ("", "_", OUTSIDE) else f"I-{cell}")
    return labels


def starred(cells: Sequence[str]) -> list[str]:
    """Read brackets around a star that stands for the word, as in CoNLL-2012. The outermost
    count."""
    labels, depth, name = [], 0, ""
    for cell in cells:
        opened = _OPENING.findall(cell)
        if depth <= 0 and opened:
            labels.append(f"B-{(name := opened[0])}")
        else:
            labels.append(f"I-{name}" if depth > 0 else OUTSIDE)
        depth += len(opened) - cell.count(")")
    return labels


def depth_of(cells: Sequence[str]) -> int:
    return max(accumulate(1 if c == "(" else -1 for c in "".join(cells) if c in "()"), default=0)


def unbalanced(cells: Sequence[str]) -> int | None:
    """Return the first starred cell that is malformed or closes too much, or the last if any is
    open."""
    depth = 0
    for i, cell in enumerate(cells):
        depth += cell.count("(") - cell.count(")")
        if depth < 0 or not _STARRED.fullmatch(cell):
            return i
    return len(cells) - 1 if depth else None


def constituents(cells: Sequence[str]) -> list[tuple[int, int, str]]:
    """Return the start, end and label of each of some balanced starred brackets, as they open."""
    spans: list[tuple[int, int, str]] = []
    unclosed = []
    for i, cell in enumerate(cells):
        for label in _OPENING.findall(cell):
            unclosed.append(len(spans))
            spans.append((i, i, label))
        for _ in range(cell.count(")")):
            start, _, label = spans[place := unclosed.pop()]
            spans[place] = (start, i + 1, label)
    return spans
