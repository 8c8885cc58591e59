"""How words and pronunciations are written.

A spelling is a word reduced to its letters. A pronunciation is phonemes joined by single spaces.
"""

import unicodedata
from collections.abc import Iterable, Sequence
from math import prod
from typing import TypeAlias

from spacy_mbl.tasks.g2p.views import without_stress
from spacy_mbl.text.kernels.plain import visible

Entry: TypeAlias = tuple[str, str]  # a spelling and a pronunciation
Scored: TypeAlias = Sequence[tuple[str, float]]  # pronunciations and probabilities, the best first
Answer: TypeAlias = tuple[str, Scored]  # after one of the sources below
Said: TypeAlias = tuple[str, Scored, Sequence[str]]  # an answer, and the words that are spoken

USER, LEXICON, GUESS, UNRELIABLE, SILENT = "user", "lexicon", "guess", "unreliable", "silent"
CONTEXT = "context"  # the source of a homograph's reading
BY_DOUBT = (SILENT, USER, LEXICON, CONTEXT, GUESS, UNRELIABLE)
APOSTROPHE = "'"  # in a spelling

_ALIKE = str.maketrans(
    {
        "\N{GREEK SMALL LETTER FINAL SIGMA}": "\N{GREEK SMALL LETTER SIGMA}",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
        "\N{HYPHEN}": "-",
    }
)


def spell(words: Iterable[str]) -> list[str]:
    """Lower case, with marks as letters of their own and Hangul's syllables taken apart."""
    return [
        word.lower()
        if word.isascii()
        else unicodedata.normalize("NFKD", visible(word) or word).lower().translate(_ALIKE)
        for word in words
    ]


def is_silent(word: str) -> bool:
    """Return whether a word is all punctuation and whitespace."""
    return all(
        c.isspace() or (unicodedata.category(c) in _SILENT and c not in _SPOKEN) for c in word
    )


_SILENT = {"Pc", "Pd", "Ps", "Pe", "Pi", "Pf", "Po", "Cf"}
_SPOKEN = "&%@#§¶\N{PER MILLE SIGN}\N{ARABIC PERCENT SIGN}\N{FULLWIDTH PERCENT SIGN}"


def best_of(answer: Answer) -> str:
    """Return the likeliest pronunciation, or "" for none."""
    return answer[1][0][0] if answer[1] else ""


def merged(scored: Iterable[tuple[str, float]]) -> Scored:
    """Return equal pronunciations as one, and the likeliest first."""
    sums: dict[str, float] = {}
    for pronunciation, prob in scored:
        sums[pronunciation] = sums.get(pronunciation, 0.0) + prob
    return sorted(sums.items(), key=lambda item: -item[1])


def in_a_row(parts: Sequence[Said]) -> Said:
    """Join the answers for several words, with only their best pronunciations and the most doubtful
    source."""
    if len(parts) == 1:
        return parts[0]
    best = [scored[0] for _, scored, _ in parts if scored]
    sounds = " ".join(filter(None, (pronunciation for pronunciation, _ in best)))
    return (
        max((source for source, _, _ in parts), key=BY_DOUBT.index),
        [(sounds, prod(prob for _, prob in best))] if best else [],
        [word for *_, words in parts for word in words],
    )


def trimmed(answer: Answer, n: int, *, stress: bool) -> Answer:
    source, scored = answer
    if not stress:
        scored = merged((without_stress(pronunciation), prob) for pronunciation, prob in scored)
    return source, scored[:n]
