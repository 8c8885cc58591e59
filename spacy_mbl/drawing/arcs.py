"""A sentence with its dependency tree, as SVG."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from spacy_mbl.drawing.spans import GAP, LETTER, reads_leftwards, width_of
from spacy_mbl.drawing.templates import render

LEVEL, LABEL_LETTER = 22, 6.7  # pixels: between an arc and the next above it; a letter of a label


class DrawnArc(NamedTuple):
    """A word's head, which for a root is itself, and its relation."""

    head: int
    relation: str
    is_wrong: bool = False


def draw_arcs(words: Sequence[str], tags: Sequence[str], arcs: Sequence[DrawnArc]) -> str:
    """Draw a sentence with an arc for each word. An arc stands above any shorter one under it."""
    widths = [GAP + LETTER * max(map(width_of, pair)) for pair in zip(words, tags, strict=True)]
    for word, (head, relation, _) in enumerate(arcs):
        lacking = 2 * GAP + LABEL_LETTER * width_of(relation) - (widths[word] + widths[head]) / 2
        if abs(head - word) <= 1 and lacking > 0:
            widths[word] += lacking
            widths[head] += lacking * (head != word)
    middles = [edge - width / 2 for edge, width in zip(accumulate(widths), widths, strict=True)]
    if reads_leftwards(words):
        middles = [sum(widths) - middle for middle in middles]
    levels, highest = [0] * len(words), [0] * len(words)  # the latter over the gap after each word
    for word in sorted(range(len(words)), key=lambda word: abs(arcs[word].head - word)):
        first, last = sorted((word, arcs[word].head))
        levels[word] = 1 + max(highest[first:last], default=0)
        highest[first:last] = [levels[word]] * (last - first)
    top = 1 + max(levels, default=0)
    return render(
        "arcs.html",
        rows=list(zip(words, tags, arcs, middles, levels, strict=True)),
        middles=middles,
        base=top * LEVEL + 12,
        level=LEVEL,
        width=sum(widths),
        title=" ".join(words),
    )
