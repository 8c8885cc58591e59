from collections.abc import Callable, Iterable, Sequence

_Word = tuple[str, str, str, str]  # its text, POS, tag and features
_Key = tuple[str, ...]  # a word's text, and some of its tags

class LemmaLexicon:
    """The lemmas of words with all of their tags, with their coarsest one, and alone.

    The user's `own` come first. Whitespace, and a word longer than `longest`, is its own lemma.
    """

    own: dict[_Key, str]
    def __init__(self, longest: int) -> None: ...
    def add(self, entries: Iterable[tuple[tuple[_Word, str], int]]) -> None:
        """Count words with their lemmas, so many times."""
    def counts_of(self, key: _Key) -> dict[str, int]: ...
    def look_up(self, word: _Word, stand_in: Callable[[str], str]) -> tuple[str, str, _Key] | None:
        """Return the lemma, its source and the key that it stands under, or None for a new word.
        `stand_in` gives the form in which training knew a word with marks."""
    def lemmas(self, words: Sequence[_Word], stand_in: Callable[[str], str]) -> list[str | None]:
        """Return just the lemma of each word, or None."""
