"""How words and pronunciations are written.

A spelling is a word reduced to its letters. A pronunciation is phonemes joined by single spaces.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

Entry: TypeAlias = tuple[str, str]  # a spelling and a pronunciation
Scored: TypeAlias = Sequence[tuple[str, float]]  # pronunciations and probabilities, the best first
Answer: TypeAlias = tuple[str, Scored]  # after one of the sources below

USER, LEXICON, GUESS, UNRELIABLE, SILENT = "user", "lexicon", "guess", "unreliable", "silent"

_ALIKE = str.maketrans(
    {
        "\N{GREEK SMALL LETTER FINAL SIGMA}": "\N{GREEK SMALL LETTER SIGMA}",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
        "\N{HYPHEN}": "-",
        "\N{SOFT HYPHEN}": None,
    }
)
# IPA's marks, or a digit after letters as in ARPAbet's AH0. A digit alone is a phoneme in SAMPA.
_STRESS = re.compile(
    "[\N{MODIFIER LETTER VERTICAL LINE}\N{MODIFIER LETTER LOW VERTICAL LINE}]"
    r"|(?<=[A-Za-z])[0-9](?= |$)"
)


def spell(words: Iterable[str]) -> list[str]:
    """Lower case, with marks as letters of their own and Hangul's syllables taken apart."""
    return [
        word.lower()
        if word.isascii()
        else unicodedata.normalize("NFKD", word).lower().translate(_ALIKE)
        for word in words
    ]


def is_silent(word: str) -> bool:
    """Whether it is all punctuation and whitespace."""
    return all(c.isspace() or unicodedata.category(c) in _SILENT for c in word)


_SILENT = {"Pc", "Pd", "Ps", "Pe", "Pi", "Pf", "Po", "Cf"}


def without_stress(pronunciation: str) -> str:
    return " ".join(_STRESS.sub("", pronunciation).split())


def stress_of(pronunciation: str) -> list[str]:
    return _STRESS.findall(pronunciation)


# The ways in which an n-gram model can see a pronunciation. Each gives the symbols for a letter,
# whether that is a vowel, and its phonemes.
VIEWS: dict[str, Callable[[str, bool, str], Sequence[str]]] = {
    "pairs": lambda letter, vowel, label: [f"{letter} {label}"],
    "vowels": lambda letter, vowel, label: [f"{letter} {label}"] if vowel else [],
    "phonemes": lambda letter, vowel, label: label.split(),
    "rhythm": lambda letter, vowel, label: [label if vowel else ""] if label else [],
    "stress": lambda letter, vowel, label: stress_of(label),
}
BACKWARD = "_backward"
