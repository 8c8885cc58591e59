"""What a text's lines say about its sentences: hard-wrapped lines go on, headings and lists end."""

import re
from collections.abc import Iterator
from itertools import pairwise

LEAST_WIDTH = 25  # characters; a paragraph of shorter lines shows no margin
SHORT = 0.8  # a line is short if the next word would have fitted in this share of the width
_BULLET = re.compile(r"\s*([-*\u2022\u25e6\u2013]|\d{1,2}[.)]|[a-z]\))\s+\S")
_PARAGRAPH = re.compile(r"^[^\S\n]*\S.*(?:\n[^\S\n]*\S.*)+", re.MULTILINE)  # of several lines


def deliberate_breaks(text: str) -> Iterator[int]:
    """Yield the places of the line breaks inside paragraphs that a writer chose, and no margin
    forced."""
    for paragraph in _PARAGRAPH.finditer(text):
        lines, at = paragraph[0].split("\n"), paragraph.start()
        width = max(len(line.rstrip()) for line in lines)
        bullets = [bool(_BULLET.match(line)) for line in lines] + [False]
        uses_case = not paragraph[0].islower()
        # Short lines that each start with a capital, and have no stop, are headings or an address.
        are_titles = all(
            line.lstrip()[0].isupper() and line.rstrip()[-1].isalnum() for line in lines
        )
        for number, (line, following) in enumerate(pairwise(lines)):
            at += len(line)
            next_word = following.split(None, 1)[0]
            had_room = len(line.rstrip()) + 1 + len(next_word) <= SHORT * width
            is_short = had_room if width >= LEAST_WIDTH else are_titles
            goes_on = uses_case and next_word[0].islower()
            in_list = bullets[number] or bullets[number + 2] or line.rstrip().endswith(":")
            if (is_short and not goes_on) or (bullets[number + 1] and in_list):
                yield at
            at += 1
