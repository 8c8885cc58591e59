"""A sentence with its chunks as HTML, or with its tree as SVG."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from spacy_mbl.drawing.templates import render

LETTER, GAP, ROW = 8.5, 14, 38  # pixels: a letter of the monospaced font, between words, per level


class Bracket(NamedTuple):
    """A chunk or a constituent, over the words from `start` up to `end`."""

    start: int
    end: int
    label: str
    is_wrong: bool = False


@dataclass
class Node:
    """A constituent, or a word with its tag for a label. `height` counts levels above the tags."""

    label: str
    word: str | None = None
    is_wrong: bool = False
    x: float = 0
    height: int = 0
    children: list["Node"] = field(default_factory=list)


def draw_chunks(words: Sequence[str], chunks: Sequence[Bracket]) -> str:
    """Draw a sentence's chunks as HTML. The chunks are in order, and do not overlap."""
    runs: list[tuple[Sequence[str], Bracket | None]] = []
    done = 0
    for chunk in chunks:
        runs += [(words[done : chunk.start], None), (words[chunk.start : chunk.end], chunk)]
        done = chunk.end
    runs.append((words[done:], None))
    return render("chunks.html", runs=runs, direction="rtl" if reads_leftwards(words) else "ltr")


def draw_tree(words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket]) -> str:
    """Draw a sentence's tree as SVG. The brackets are in the order in which they open."""
    widths = [GAP + LETTER * max(map(width_of, pair)) for pair in zip(words, tags, strict=True)]
    for start, end, label, _ in brackets:
        lacking = GAP + LETTER * width_of(label) - sum(widths[start:end])
        if lacking > 0:
            widths[start:end] = [width + lacking / (end - start) for width in widths[start:end]]
    middles = [edge - width / 2 for edge, width in zip(accumulate(widths), widths, strict=True)]
    if reads_leftwards(words):
        middles = [sum(widths) - middle for middle in middles]
    nodes = [Node(tag, word, x=x) for word, tag, x in zip(words, tags, middles, strict=True)]
    highest = dict(enumerate(nodes))  # by its first word, each node that has no parent yet
    for start, end, label, is_wrong in reversed(brackets):
        if children := [highest.pop(i) for i in range(start, end) if i in highest]:
            x, height = (children[0].x + children[-1].x) / 2, max(c.height for c in children) + 1
            highest[start] = Node(label, None, is_wrong, x, height, children)
            nodes.append(highest[start])
    top = max((node.height for node in nodes), default=0)
    title = " ".join(words)
    return render("tree.html", nodes=nodes, top=top, row=ROW, width=sum(widths), title=title)


def width_of(text: str) -> int:
    """Return a text's width, in letters of a monospaced font."""
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in spacing)


def reads_leftwards(words: Sequence[str]) -> bool:
    kinds = [unicodedata.bidirectional(word[0]) for word in words if word]
    return kinds.count("R") + kinds.count("AL") > kinds.count("L")
