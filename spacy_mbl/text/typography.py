"""Marks as people type them. One that training never met takes the part of a mark that it did."""

import unicodedata
from collections.abc import Iterable, Sequence
from itertools import filterfalse

from rapidfuzz import fuzz, process

from spacy_mbl.text.kernels.plain import usual_points, without_points
from spacy_mbl.text.kernels.strings import with_stand_ins

OPENING, CLOSING = "\N{LEFT DOUBLE QUOTATION MARK}", "\N{RIGHT DOUBLE QUOTATION MARK}"
STRAIGHT = '"'
_APOSTROPHES = ["'", "\u2019", "\u02bc", "\u00b4"]
_OPENING = [OPENING, "``", "\u00ab", "\u201e", "\u300c", STRAIGHT, "\u2018", "`"]
_CLOSING = [CLOSING, "''", "\u00bb", "\u300d", STRAIGHT, "\u2019", "'"]
# Marks that stand for each other, the most alike first. A mark looks in the first list that has it.
_ALIKE = (
    [*_APOSTROPHES, *_CLOSING],
    ["\u2018", "`", "\u201a", "\u2039", "'", *_OPENING],
    [STRAIGHT, "\uff02"],
    ["-", "\u2010", "\u2011", "\u2212", "\u2013", "--", "\u2014"],
    ["...", "\u2026", "\u2026\u2026", ". . .", "..", "."],
    ["(", "-LRB-", "\uff08", "[", "-LSB-", "{", "-LCB-"],
    [")", "-RRB-", "\uff09", "]", "-RSB-", "}", "-RCB-"],
    [".", "\u3002", "\uff0e", "\u0964", "\u06d4", "\u0589", "\u1362"],
    [",", "\uff0c", "\u3001", "\u060c"],
    ["?", "\uff1f", "\u061f", "!", "\uff01", ".", "\u3002"],
    [":", "\uff1a", ";", "\uff1b", "\u061b", ",", "\uff0c"],
)
ALTERNATIVES: dict[str, Sequence[str]] = {
    mark: marks for marks in reversed(_ALIKE) for mark in marks
}
ALTERNATIVES |= dict.fromkeys(_OPENING[:5], _OPENING) | dict.fromkeys(_CLOSING[:4], _CLOSING)
ALTERNATIVES |= dict.fromkeys(["--", "\u2013", "\u2014", "\u2015"], ("--", "\u2014", "\u2013", "-"))
# By its Unicode category, a mark whose alternatives serve any other.
_TYPICAL = {"Ps": "(", "Pe": ")", "Pi": OPENING, "Pf": CLOSING, "Pd": "--", "Sc": "$"}
STOPS = ".!?\u2026\u3002\uff01\uff1f\u061f\u06d4\u0964\u0589\u1362"  # that may end a sentence
LONGEST_COMPARED = 20  # characters


class StandIns:
    """Gives a word with unseen marks the form in which training knew it. `known` are its words,
    and `points` the vowel points that are common in them."""

    def __init__(self, known: Iterable[str]) -> None:
        known = list(known)
        self.points = usual_points(known)
        self._known = {word.lower(): word for word in filterfalse(str.isalnum, known)}
        self._punctuation = sorted(filter(is_punctuation, self._known.values()))
        self._characters = set("".join(self._known))
        # A corpus that tells opening quotes from closing ones needs that done for straight ones.
        self.pairs_quotes = STRAIGHT not in self._known and self.of(OPENING) != self.of(CLOSING)

    def __call__(self, words: Sequence[str]) -> list[str]:
        return with_stand_ins(words, self.of)

    def of(self, word: str) -> str:
        """Return the stand-in of a word that is not all letters and digits."""
        if word.lower() in self._known or word.isspace() or not self._known:
            return word
        word = without_points(word, self.points) or word
        if word.isalnum() or word.lower() in self._known:
            return word
        if (alike := self._first_known(ALTERNATIVES.get(word, ()))) is not None:
            return alike
        for mark in filter(ALTERNATIVES.__contains__, dict.fromkeys(word)):
            if mark not in ".,:;?!":
                for other in ALTERNATIVES[mark]:
                    if (
                        other != "."
                        and (respelled := word.replace(mark, other)).lower() in self._known
                    ):
                        return respelled
            if mark not in self._characters:
                usual = (other for other in ALTERNATIVES[mark] if other in self._characters)
                word = word.replace(mark, next(usual, mark))
        return self._nearest(word) if is_punctuation(word) else word

    def _nearest(self, word: str) -> str:
        """Return the known punctuation that shares the most characters, or else one of its kind."""
        start = word[:LONGEST_COMPARED]
        if found := process.extractOne(start, self._punctuation, scorer=fuzz.ratio, score_cutoff=1):
            return str(found[0])
        typical = _TYPICAL.get(unicodedata.category(word[0]), ":")
        return (
            self._first_known([*ALTERNATIVES.get(typical, [typical]), *ALTERNATIVES[":"]]) or word
        )

    def _first_known(self, marks: Iterable[str]) -> str | None:
        return next((self._known[m.lower()] for m in marks if m.lower() in self._known), None)


def is_punctuation(word: str) -> bool:
    """Return whether a word has no letter or digit. Symbols count, but no emoji does."""
    if not word or word[0].isalnum():
        return False
    return all(unicodedata.category(c)[0] in "PS" and not is_emoji(c) for c in word)


def is_emoji(character: str) -> bool:
    point = ord(character)
    return 0x1F000 <= point <= 0x1FAFF or 0x2600 <= point <= 0x27BF or 0x2B00 <= point <= 0x2BFF
