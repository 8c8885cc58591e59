"""Remembering what was worked out for a word type, so that no Python runs per token."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.learners.arrays import Ints, Keys
from spacy_mbl.learners.kernels.table import KeyTable

CACHED_WORDS = 100_000


class WordCache:
    """Arrays with a row per word type, found by the word's 64-bit key.

    It starts afresh once it has gained CACHED_WORDS, so it never exceeds that by more than a batch.
    """

    def __init__(self) -> None:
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
        self, keys: Keys, describe: Callable[[Ints], Sequence[NDArray[Any]]]
    ) -> tuple[Ints, list[NDArray[Any]]]:
        """Return each key's row, and the arrays. They are valid until the next call.

        `describe` gives the rows for the keys at some places, which are new.
        """
        if len(self) >= len(self._start[0]) + CACHED_WORDS:
            self._restart()
        filled = len(self)
        try:
            rows, new = self._rows.intern(keys)
            if len(new) or not self._arrays:
                self._append(filled, describe(new))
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
