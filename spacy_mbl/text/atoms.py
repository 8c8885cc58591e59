"""Atoms: the smallest pieces of text that a tokenizer joins into tokens.

An atom is a run of digits, a run of letters of one script, or any other character. In a script that
is written without spaces, each letter is one. Combining marks stay with their letter, and an emoji
sequence or a flag is never cut.
"""

import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from itertools import compress
from typing import Any

import numpy as np

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.io.state import Stored
from spacy_mbl.text.kernels.atoms import AtomCutter, Pieces
from spacy_mbl.text.typography import is_emoji

NEW, SPACE, SINGLE, MARK, JOINER, EMOJI, FLAG, FIRST_RUN = range(8)  # the kinds of character
GAPS = ("none", "space", "wide", "blank line")  # after an atom; the text's end is a blank line
NO_GAP, ONE_SPACE, WIDE_GAP, BLANK_LINE = range(len(GAPS))
LONGEST = 1000  # characters of a token; spaCy's lexical attributes are slow on much longer ones
UNSPACED = 0.05  # a script has no spaces if tokens end inside runs after this share of its letters
DIGITS = "digits"
UNSPACED_SCRIPTS = {"CJK", "HIRAGANA", "KATAKANA", "THAI", "LAO", "KHMER", "MYANMAR", "TIBETAN"}


@lru_cache(maxsize=20_000)
def script_of(character: str) -> str:
    """Return the script of a letter or a digit, such as "LATIN" or "CJK"."""
    return DIGITS if character.isdecimal() else unicodedata.name(character, "?").partition(" ")[0]


class Atomizer(Stored):
    """Cuts text into atoms. `unspaced` are the scripts whose letters each are one, and `points` the
    vowel points and loose accents that the corpus writes."""

    def __init__(self) -> None:
        self.unspaced: Symbols[str] = Symbols()
        self.points = ""
        self._runs: Symbols[str] = Symbols(first=FIRST_RUN)
        self._cutter = AtomCutter(LONGEST)

    def fit(self, text: str, token_ends: Ints) -> None:
        starts, ends, _, kinds = self.cut(text).fields()
        n_kinds = FIRST_RUN + len(self._runs)
        ends_before, ends_so_far = (np.searchsorted(token_ends, at) for at in (starts + 1, ends))
        inner_ends = np.bincount(kinds, ends_so_far - ends_before, n_kinds)
        inner_gaps = np.bincount(kinds, ends - starts - 1, n_kinds)
        unspaced = compress(self._runs.symbols, (inner_ends > UNSPACED * inner_gaps)[FIRST_RUN:])
        self.unspaced.add(sorted({*unspaced} - {DIGITS}))
        self._cutter.forget_runs()

    def cut(self, text: str) -> Pieces:
        return self._cutter.cut(text, self._kind_of)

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
