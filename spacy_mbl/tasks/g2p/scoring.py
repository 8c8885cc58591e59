"""Error rates of pronunciations."""

from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from spacy_mbl.tasks.g2p.writing import without_stress


def error_rates(
    found: Sequence[str], gold: Sequence[Sequence[str]], *, stress: bool
) -> tuple[float | None, float | None]:
    """Of words and of phonemes, against each word's closest variant. They are None for no words."""

    def split(pronunciation: str) -> list[str]:
        return (pronunciation if stress else without_stress(pronunciation)).split()

    wrong = edits = length = 0
    for guess, variants in zip(map(split, found), gold, strict=True):
        distance, size = min(
            ((Levenshtein.distance(guess, right), len(right)) for right in map(split, variants)),
            key=lambda pair: pair[0],
        )
        wrong, edits, length = wrong + (distance > 0), edits + distance, length + size
    return (wrong / len(found), edits / max(length, 1)) if found else (None, None)
