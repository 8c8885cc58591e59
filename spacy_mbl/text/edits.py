"""Edit scripts: what turns a word into another form, in a way that carries over to other words."""

from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from spacy_mbl.text.kernels.edits import apply_edit

_ESCAPES = str.maketrans({mark: f"%{ord(mark):X}" for mark in "%>~"})


class Edit(NamedTuple):
    """Replace a word's start and its end, and keep the stem between them.

    An edit that is `whole` keeps nothing, and so fits only the word that it was made from.
    """

    old_start: str
    new_start: str
    old_end: str
    new_end: str
    whole: bool = False

    @classmethod
    def between(cls, word: str, form: str, least_stem: int = 1) -> "Edit":
        """Return the edit that turns a word into a form. The stem is the longest stretch that the
        two share."""
        if form.startswith(word) or word.startswith(form):
            at, there, size = 0, 0, min(len(word), len(form))
        else:
            at, there, size = SequenceMatcher(None, word, form, autojunk=False).find_longest_match()
        if size < min(least_stem, len(word)):
            return cls(word, form, "", "", whole=True)
        return cls(word[:at], form[:there], word[at + size :], form[there + size :])

    @classmethod
    @lru_cache(maxsize=2**12)
    def parse(cls, script: str) -> "Edit":
        start, stem, end = script.partition("~")
        (old_start, new_start), (old_end, new_end) = (
            map(unquote, (part or ">").split(">")) for part in (start, end)
        )
        return cls(old_start, new_start, old_end, new_end, whole=not stem)

    @property
    def script(self) -> str:
        """The edit as text, such as "ge>~t>en", in which "~" is the stem."""
        start, end = (
            f"{old.translate(_ESCAPES)}>{new.translate(_ESCAPES)}" if old or new else ""
            for old, new in ((self.old_start, self.new_start), (self.old_end, self.new_end))
        )
        return start if self.whole else f"{start}~{end}"

    def steps(self) -> list[str]:
        """Return the edit's steps in words, such as "drop ge-" and "-t to -en"."""
        if self.whole:
            return [f"{self.old_start} to {self.new_start}"]
        starts = (part and f"{part}-" for part in (self.old_start, self.new_start))
        ends = (part and f"-{part}" for part in (self.old_end, self.new_end))
        return [
            f"{old} to {new}" if old and new else f"drop {old}" if old else f"add {new}"
            for old, new in (starts, ends)
            if old or new
        ]

    def apply(self, word: str) -> str | None:
        """Return the form, or None if the edit does not fit the word."""
        return apply_edit(self, word)
