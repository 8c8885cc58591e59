"""Turning words into rows of feature values, once per word type."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.core.arrays import Ints, Keys
from spacy_mbl.core.kernels.table import KeyTable
from spacy_mbl.core.sequences import Sequences
from spacy_mbl.core.storage import State, unpack_strings
from spacy_mbl.core.symbols import Symbols

CACHED_WORDS = 100_000

Word = TypeVar("Word", bound=Hashable)  # a string, or a string with its tag


class WordColumns(Generic[Word]):
    """Named columns, with the codes of the values that each had in training."""

    def __init__(self, functions: Mapping[str, Callable[[Sequence[Word]], Sequence[str]]]) -> None:
        self.functions = dict(functions)
        self.numbers = {name: number for number, name in enumerate(functions)}
        self.symbols: dict[str, Symbols[str]] = {name: Symbols() for name in functions}

    def encode(self, words: Sequence[Word], *, grow: bool = False) -> Ints:
        table = np.empty((len(words), len(self.functions)), np.int32)
        for number, (name, function) in enumerate(self.functions.items()):
            table[:, number] = self.symbols[name].encode(function(words), grow=grow)
        return table

    def sequences(self, words: Sequence[Word], starts: Ints) -> tuple[list[Word], Sequences]:
        """Code text to learn from. Return its word types, which are the table's rows, as well."""
        types: Symbols[Word] = Symbols(words, first=0)
        table = self.encode(types.symbols, grow=True)
        return types.symbols, Sequences(table, types.encode(words), starts)

    def to_state(self) -> State:
        return {name: symbols.symbols for name, symbols in self.symbols.items()}

    def restore(self, state: State) -> None:
        self.symbols = {name: Symbols(unpack_strings(state[name])) for name in self.functions}


class WordCache(Generic[Word]):
    """Arrays with a row per word type, found by the word's 64-bit key.

    It starts afresh once it has gained CACHED_WORDS, so it never exceeds that by more than a batch.
    """

    def __init__(self, describe: Callable[[list[Word]], Sequence[NDArray[Any]]]) -> None:
        self._describe = describe
        self.reset()

    def __len__(self) -> int:
        return len(self._rows)

    def reset(self, keys: Keys | None = None, arrays: Sequence[NDArray[Any]] = ()) -> None:
        """Forget all words. From now on, start with these keys and their rows."""
        self._start = (np.empty(0, np.uint64) if keys is None else keys, arrays)
        self._restart()

    def _restart(self) -> None:
        keys, arrays = self._start
        self._rows = KeyTable()
        self._arrays: list[NDArray[Any]] = []
        _, distinct = self._rows.intern(keys)
        self._append(0, [array[distinct] for array in arrays])

    def look_up(
        self, keys: Keys, words_at: Callable[[Ints], list[Word]]
    ) -> tuple[Ints, list[NDArray[Any]]]:
        """Return each key's row, and the arrays. They are valid until the next call."""
        if len(self) >= len(self._start[0]) + CACHED_WORDS:
            self._restart()
        filled = len(self)
        try:
            rows, new = self._rows.intern(keys)
            if len(new) or not self._arrays:
                self._append(filled, self._describe(words_at(new)))
        except BaseException:
            self._restart()  # otherwise the new keys would point to rows that were never written
            raise
        return rows, self._arrays

    def _append(self, filled: int, described: Sequence[NDArray[Any]]) -> None:
        if not self._arrays or len(self._arrays[0]) < len(self):
            old = self._arrays
            self._arrays = [np.empty((2 * len(self), *a.shape[1:]), a.dtype) for a in described]
            for array, kept in zip(self._arrays, old, strict=False):
                array[:filled] = kept[:filled]
        for array, rows in zip(self._arrays, described, strict=True):
            array[filled : len(self)] = rows
