from collections.abc import Iterable, Sequence

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.arrays.symbols import Symbols

class WordColumn:
    """A column whose value follows from one word, and which a kernel works out."""

    def value(self, word: str) -> str: ...
    def __call__(self, words: Iterable[str]) -> list[str]: ...

class Letters(WordColumn):
    """A slice of each word, as Python takes it."""

    def __init__(self, start: int = 0, stop: int = ..., *, lowered: bool = False) -> None: ...

class Shape(WordColumn): ...
class Case(WordColumn): ...
class Length(WordColumn): ...
class Capital(WordColumn): ...
class Hyphen(WordColumn): ...
class Digit(WordColumn): ...

def shape_of(word: str) -> str:
    """Return the word's runs of capitals, other letters, digits and marks, as in "Xx-d"."""

class WordCoder:
    """Codes words in some columns of a table. Each column comes after its number in the table, and
    before the values that it had in training."""

    def __init__(
        self,
        of_words: Iterable[tuple[int, WordColumn, Symbols[str]]],
        of_tags: Iterable[tuple[int, Symbols[str]]] = (),
    ) -> None: ...
    def catch_up(self) -> None:
        """Index the values that were added since, which `encode` would otherwise do."""
    def encode(self, n_columns: int, words: Sequence[str], *tags: Sequence[str]) -> Ints:
        """Return a row per word, given its tags of each kind. A value that training never met is
        UNSEEN, and any other column is 0."""
