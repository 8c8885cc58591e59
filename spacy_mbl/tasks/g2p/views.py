"""Stress in a pronunciation, and the views of one that the n-gram models take."""

import re
from collections.abc import Callable, Sequence

# IPA's marks, or a digit after letters as in ARPAbet's AH0. A digit alone is a phoneme in SAMPA.
_STRESS = re.compile(
    "[\N{MODIFIER LETTER VERTICAL LINE}\N{MODIFIER LETTER LOW VERTICAL LINE}]"
    r"|(?<=[A-Za-z])[0-9](?= |$)"
)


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
    "labels": lambda letter, vowel, label: [label],
    "shape": lambda letter, vowel, label: [f"{letter} {label}" if vowel else "C" * bool(label)],
    "consonants": lambda letter, vowel, label: ["V" if vowel else f"{letter} {label}"],
    "frame": lambda letter, vowel, label: [("V" if vowel else label)] if label else [],
    "unstressed": lambda letter, vowel, label: [f"{letter} {without_stress(label)}"],
    "silence": lambda letter, vowel, label: [f"{letter} {min(len(label.split()), 2)}"],
    "accents": lambda letter, vowel, label: [f"{letter} {stress_of(label)}" if vowel else "C"],
    "nuclei": lambda letter, vowel, label: [label] if vowel and label else [],
    "stress": lambda letter, vowel, label: stress_of(label),
}
BACKWARD = "_backward"
