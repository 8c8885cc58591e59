from collections.abc import Iterable, Sequence

from spacy_mbl.learners.arrays import Ints
from spacy_mbl.learners.symbols import Symbols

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

    def __init__(self, columns: Iterable[tuple[int, WordColumn, Symbols[str]]]) -> None: ...
    def catch_up(self) -> None:
        """Index the values that were added since, which `fill` would otherwise do."""
    def fill(self, table: Ints, words: Sequence[str]) -> None:
        """Write a row per word. A value that training never met is UNSEEN."""
