from collections.abc import Iterable

from spacy_mbl.arrays.flat import Ints

def normalize(words: Iterable[str]) -> list[str]:
    """Return each as `plain_word` does."""

def plain_word(word: str) -> str:
    """Compose a word's accents, and leave out its invisible characters unless it has no others."""

def visible(text: str) -> str:
    """Leave out direction marks, soft hyphens, zero-width spaces and the like."""

def usual_points(words: Iterable[str]) -> str:
    """Return the vowel points and loose accents that are common in some different words."""

def without_points(word: str, kept: str) -> str:
    """Leave out the vowel points and loose accents that are not among those `kept`."""

def plain_text(text: str, kept: str) -> tuple[str, Ints | None]:
    """Return a text composed, with nothing invisible and no points but those `kept`. A zero-width
    space between two words becomes a space.

    Unless the text was like that, also return where each character was, and last the old length.
    """
