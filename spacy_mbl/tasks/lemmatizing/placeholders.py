"""Lemmas that stand for "not known", and so teach nothing."""

from collections import defaultdict
from collections.abc import Sequence

WORDS_FOR_NONE = ("unknown", "<unknown>", "none", "null", "nan", "na", "n/a", "unk", "<unk>")
LEAST_WORDS = 2


def placeholders_in(words: Sequence[str], lemmas: Sequence[str]) -> dict[str, str]:
    """Return each with one of its words. A placeholder has no letters or digits, or is a word for
    none, and several words have it that are spelled nothing like it."""
    having = defaultdict(list)
    for word, lemma in dict.fromkeys(zip(words, lemmas, strict=True)):
        could_be = lemma.lower() in WORDS_FOR_NONE or not any(map(str.isalnum, lemma))
        if lemma and could_be and word[0].isalpha() and word[0].lower() != lemma[0].lower():
            having[lemma].append(word)
    # A word for none may be a true lemma too, of a few irregular forms.
    return {
        lemma: some[0]
        for lemma, some in having.items()
        if len(some) >= LEAST_WORDS * (10 if lemma.isalpha() and len(lemma) < 5 else 1)
    }
