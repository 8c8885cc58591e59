"""Splitting a stretch of text into words, by a label that carries over to other forms.

A label is "multiword" or "tokens", and then an edit script from the text in lower case to its
words with tabs between them. The second kind is for tokens whose boundary lies inside an atom.
"""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from spacy_mbl.text.edits import Edit
from spacy_mbl.text.kernels.edits import lower

WHOLE = "one word"  # the label of text that is not split
MULTIWORD, TOKENS = "multiword", "tokens"
WORD_ENDS = "\t\n"  # in a form: after a word of a multiword token, and after a token
LEAST_STEM = 3  # a label that keeps less, as that of "du", would fit too many words


class Split(NamedTuple):
    """The words of a stretch of text. If it is no multiword token, they spell the text."""

    words: Sequence[str]
    is_multiword: bool

    @property
    def form(self) -> str:
        return lower(WORD_ENDS[not self.is_multiword].join(self.words))

    def label(self, text: str) -> str:
        if len(self.words) == 1 and not self.is_multiword:
            return WHOLE
        edit = Edit.between(lower(text), lower("\t".join(self.words)), LEAST_STEM)
        return f"{MULTIWORD if self.is_multiword else TOKENS} {edit.script}"


def words_in(form: str) -> list[str]:
    return form.replace(WORD_ENDS[1], WORD_ENDS[0]).split(WORD_ENDS[0])


@lru_cache(maxsize=2**16)
def apply_split(label: str, text: str, usual: str) -> Split | None:
    """Return the text's words in its own case and marks, or None if the label does not fit it.

    `usual` is the text's stand-in.
    """
    if label == WHOLE:
        return Split([text], False)
    kind, _, script = label.partition(" ")
    edited = Edit.parse(script).apply(lower(usual))
    return None if edited is None else _as_written(edited.split("\t"), kind, text, usual)


@lru_cache(maxsize=2**16)
def apply_form(form: str, text: str, usual: str) -> Split | None:
    """Split a text as `apply_split` does, given the words in lower case. It is None if they are not
    several."""
    kind = MULTIWORD if WORD_ENDS[0] in form else TOKENS
    return _as_written(words, kind, text, usual) if len(words := words_in(form)) > 1 else None


def _as_written(words: list[str], kind: str, text: str, usual: str) -> Split | None:
    if "".join(words) == lower(usual) and len(usual) == len(text):
        edges = pairwise(accumulate(map(len, words), initial=0))
        words = [text[start:end] for start, end in edges]
    elif kind != MULTIWORD:
        return None
    elif text.isupper() and len(text) > 1:
        words = list(map(str.upper, words))
    elif text[0].isupper():
        words[0] = words[0][:1].upper() + words[0][1:]
    cuts_a_letter = any(not word or unicodedata.category(word[0])[0] == "M" for word in words[1:])
    is_blank = not all(map(str.strip, words))
    return (
        None if is_blank or (cuts_a_letter and kind == TOKENS) else Split(words, kind == MULTIWORD)
    )
