"""Columns that follow from a word's spelling alone, and the registry for a user's own."""

import re
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import partial
from typing import TypeAlias, TypeVar

import catalogue

from spacy_mbl.features.kernels.spelling import Capital, Case, Digit, Hyphen, Length, Letters, Shape

Column: TypeAlias = Callable[[Sequence[str]], Sequence[str]]
WordFunction = TypeVar("WordFunction", bound=Callable[[str], object])

_registry = catalogue.create("spacy_mbl", "columns", entry_points=True)
_wordings: dict[str, str | None] = {}


class ColumnGroup:
    """Columns that one function works out together. They ask in turn, so its answer is kept."""

    def __init__(
        self, names: Sequence[str], describe: Callable[[Sequence[str]], Sequence[Sequence[str]]]
    ) -> None:
        self.columns = {name: partial(self._values, n) for n, name in enumerate(names)}
        self._describe = describe
        self.forget()

    def forget(self) -> None:
        self._words: list[str] = []
        self._answer: Sequence[Sequence[str]] = [()] * len(self.columns)

    def _values(self, number: int, words: Sequence[str]) -> Sequence[str]:
        if self._words != words:
            self._answer, self._words = self._describe(words), list(words)
        return self._answer[number]


_PLAIN: dict[str, Column] = {
    "word": Letters(),
    "lower": Letters(lowered=True),
    "shape": Shape(),
    "case": Case(),
    "length": Length(),
    "capital": Capital(),
    "hyphen": Hyphen(),
    "digit": Digit(),
}
_NUMBERED: dict[str, Callable[[int], Column]] = {
    "prefix": lambda n: Letters(stop=n, lowered=True),
    "suffix": lambda n: Letters(-n, lowered=True),
    "first": lambda n: Letters(n - 1, n),
    "last": lambda n: Letters(-n, 1 - n) if n > 1 else Letters(-1),
}
NUMBERED_NAME = re.compile(f"({'|'.join(_NUMBERED)})([1-9][0-9]?)")


def register_column(name: str, says: str | None = None) -> Callable[[WordFunction], WordFunction]:
    """Make a function of a word available in templates. Its results are compared as strings.

    `says` puts it into words for explanations, with `{item}` for such as "the word before".

    Examples:
        >>> @register_column("vowels", says="{item} has the vowels {value}")
        ... def vowels(word: str) -> str:
        ...     return "".join(letter for letter in word if letter in "aeiou")
    """
    if not (name.isascii() and name.isidentifier()):
        raise ValueError(f"A column's name has only letters, digits and '_', unlike {name!r}.")
    if name in _PLAIN or NUMBERED_NAME.fullmatch(name):
        raise ValueError(f"The column {name!r} is built in. Choose another name.")

    def register(function: WordFunction) -> WordFunction:
        _registry.register(name, func=function)
        _wordings[name] = says
        return function

    return register


def registered_wording(name: str) -> str | None:
    return _wordings.get(name)


def spelling_column(name: str, *, others: Iterable[str] = ()) -> Column:
    """Find a column. `others` are the task's further columns, for the error message."""
    if name in _PLAIN:
        return _PLAIN[name]
    if match := NUMBERED_NAME.fullmatch(name):
        return _NUMBERED[match[1]](int(match[2]))
    if name in _registry:
        function = _registry.get(name)
        return lambda words: [str(function(word)) for word in words]
    names = [*_PLAIN, *(f"{stem}1" for stem in _NUMBERED), *others, *_registry.get_all()]
    hint = "".join(f" Did you mean {close!r}?" for close in get_close_matches(name, names, 1))
    raise ValueError(
        f"There is no column {name!r}.{hint} There are: {', '.join(names)}. If it is your own, "
        "import the code that calls spacy_mbl.register_column first (--code on the command line)."
    )
