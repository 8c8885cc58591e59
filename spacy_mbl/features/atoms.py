"""Atoms: the smallest pieces of text that a tokenizer joins into tokens.

An atom is a run of digits, a run of letters of one script, or any other character. In a script that
is written without spaces, each letter is one. Combining marks stay with their letter, and an emoji
sequence or a flag is never cut.
"""

import sys
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.features.kernels import atoms as kernel
from spacy_mbl.features.text import code_points
from spacy_mbl.features.typography import is_emoji
from spacy_mbl.io.state import Stored
from spacy_mbl.learners.arrays import Bools, Indices, Ints, Keys, starts_of
from spacy_mbl.learners.sequences import Origin
from spacy_mbl.learners.symbols import Symbols

NEW, SPACE, SINGLE, MARK, JOINER, EMOJI, FLAG, FIRST_RUN = range(8)  # the kinds of character
GAPS = ("none", "space", "wide", "blank line")  # after an atom; the text's end is a blank line
NO_GAP, ONE_SPACE, WIDE_GAP, BLANK_LINE = range(len(GAPS))
LONGEST = 1000  # characters of a token; spaCy's lexical attributes are slow on much longer ones
UNSPACED = 0.05  # a script has no spaces if tokens end inside runs after this share of its letters
DIGITS = "digits"


@dataclass(frozen=True)
class Pieces:
    """Stretches of a text, in order, with only whitespace between them."""

    text: str
    points: NDArray[np.uint32]  # (characters,): the text's code points
    starts: Ints  # (pieces,)
    ends: Ints  # (pieces,)
    gaps: Ints  # (pieces,): places in GAPS

    def __len__(self) -> int:
        return len(self.starts)

    def keys(self) -> Keys:
        """Equal for pieces with equal text."""
        return kernel.keys_of(self.points, self.starts, self.ends)

    def texts(self, places: Ints | Indices | slice = slice(None)) -> list[str]:
        stretches = map(slice, self.starts[places].tolist(), self.ends[places].tolist())
        return list(map(self.text.__getitem__, stretches))

    def origin(self, piece: int) -> Origin:
        start, end = self._written_before[[self.starts[piece], self.ends[piece]]].tolist()
        return Origin("character", start, end)

    @cached_property
    def _written_before(self) -> Ints:
        """At each place, the number of characters that are not whitespace."""
        return starts_of(not character.isspace() for character in self.text)

    def joined(self, ends_here: Bools) -> "Pieces":
        """Longer pieces, which end just where these are marked. The last one must be."""
        lasts = np.flatnonzero(ends_here)
        firsts = np.concatenate([[0], lasts[:-1] + 1])[: len(lasts)]
        return Pieces(
            self.text, self.points, self.starts[firsts], self.ends[lasts], self.gaps[lasts]
        )


def script_of(character: str) -> str:
    """Such as "LATIN" or "CJK", for a letter or a digit."""
    return DIGITS if character.isdecimal() else unicodedata.name(character, "?").partition(" ")[0]


class Atomizer(Stored):
    """Cuts text into atoms. `unspaced` are the scripts whose letters each are one."""

    def __init__(self) -> None:
        self.unspaced: Symbols[str] = Symbols()
        self._runs: Symbols[str] = Symbols(first=FIRST_RUN)
        self._kinds = np.zeros(sys.maxunicode + 1, np.uint16)  # filled as characters occur

    def fit(self, text: str, token_ends: Ints) -> None:
        runs = self.cut(text)
        kinds, n_kinds = self.kinds_at(runs), FIRST_RUN + len(self._runs)
        ends_before, ends_so_far = (
            np.searchsorted(token_ends, at) for at in (runs.starts + 1, runs.ends)
        )
        inner_ends = np.bincount(kinds, ends_so_far - ends_before, n_kinds)
        inner_gaps = np.bincount(kinds, runs.ends - runs.starts - 1, n_kinds)
        unspaced = compress(self._runs.symbols, (inner_ends > UNSPACED * inner_gaps)[FIRST_RUN:])
        self.unspaced.add(sorted({*unspaced} - {DIGITS}))
        self._kinds[self._kinds >= FIRST_RUN] = NEW

    def cut(self, text: str) -> Pieces:
        points = code_points(text)
        if not (kinds := self._kinds.take(points)).all():
            for point in np.unique(points[kinds == NEW]).tolist():
                self._kinds[point] = self._kind_of(chr(point))
        return Pieces(text, points, *kernel.cut(points, self._kinds, LONGEST))

    def kinds_at(self, pieces: Pieces) -> NDArray[np.uint16]:
        """The kind of each piece's first character."""
        return self._kinds.take(pieces.points.take(pieces.starts))

    def _kind_of(self, character: str) -> int:
        category, point = unicodedata.category(character), ord(character)
        if character.isspace():
            return SPACE
        if character == "\N{ZERO WIDTH JOINER}":
            return JOINER
        is_invisible_mark = category == "Cf" and character not in "\N{ZERO WIDTH SPACE}\ufeff"
        is_skin_tone = 0x1F3FB <= point <= 0x1F3FF
        if category[0] == "M" or is_invisible_mark or is_skin_tone:
            return MARK
        if is_emoji(character):
            return FLAG if 0x1F1E6 <= point <= 0x1F1FF else EMOJI
        if category[0] != "L" and category != "Nd":
            return SINGLE
        if (script := script_of(character)) == "MODIFIER":  # such as the Hawaiian okina
            script = "LATIN"
        return (
            SINGLE
            if script in self.unspaced.codes
            else int(self._runs.encode([script], grow=True)[0])
        )

    def parts(self) -> Mapping[str, Any]:
        return {"unspaced": self.unspaced}
