"""Remembering what was worked out for a word type, so that no Python runs per token."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.learners.arrays import Indices, Ints, Keys
from spacy_mbl.learners.kernels.table import KeyTable

CACHED_WORDS = 40_000


class WordCache:
    """Arrays with a row per word type, found by the word's 64-bit key.

    Once it has gained CACHED_WORDS, it keeps only some that came back in a later batch. So it never
    exceeds that by more than a batch.
    """

    def __init__(self) -> None:
        self.reset()

    def __len__(self) -> int:
        return len(self._rows)

    def reset(self, keys: Keys | None = None, arrays: Sequence[NDArray[Any]] = ()) -> None:
        """Forget all words. From now on, start with these keys and their rows."""
        self._rows = KeyTable()
        self._keys, self._came_back = np.empty(0, np.uint64), np.empty(0, np.bool_)
        self._arrays: list[NDArray[Any]] = []
        if keys is not None:
            _, distinct = self._rows.intern(keys)
            self._append(0, keys[distinct], [array[distinct] for array in arrays])
        self._n_lasting = len(self)

    def look_up(
        self, keys: Keys, describe: Callable[[Ints], Sequence[NDArray[Any]]]
    ) -> tuple[Ints, list[NDArray[Any]]]:
        """Return each key's row, and the arrays. They are valid until the next call.

        `describe` gives the rows for the keys at some places, which are new.
        """
        if len(self) >= self._n_lasting + CACHED_WORDS:
            common = np.flatnonzero(self._came_back[self._n_lasting : len(self)])
            self._keep(self._n_lasting + common[: CACHED_WORDS // 2])
        filled = len(self)
        try:
            rows, new = self._rows.intern(keys)
            if len(new) or not self._arrays:
                self._append(filled, keys[new], describe(new))
        except BaseException:
            # Otherwise the new keys would point to rows that were never written.
            self._keep(np.empty(0, np.intp))
            raise
        self._came_back[rows] = True
        self._came_back[filled : len(self)] = False
        return rows, self._arrays

    def _keep(self, rows: Indices) -> None:
        """Drop all but the lasting words and these."""
        end = self._n_lasting + len(rows)
        for array in (self._keys, *self._arrays):
            array[self._n_lasting : end] = array[rows]
        self._came_back[:] = False
        self._rows = KeyTable()
        self._rows.intern(self._keys[:end])

    def _append(self, filled: int, keys: Keys, described: Sequence[NDArray[Any]]) -> None:
        if not self._arrays or len(self._keys) < len(self):
            old = [self._keys, self._came_back, *self._arrays]
            like = [*old[:2], *described]
            new = [np.empty((2 * len(self), *array.shape[1:]), array.dtype) for array in like]
            for array, kept in zip(new, old, strict=False):
                array[:filled] = kept[:filled]
            self._keys, self._came_back, *self._arrays = new
        for array, rows in zip((self._keys, *self._arrays), (keys, *described), strict=True):
            array[filled : len(self)] = rows
