from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Indices, Ints, Keys

def with_stand_ins(words: Iterable[str], stand_in: Callable[[str], str]) -> list[str]:
    """Replace each word that is not all letters and digits by its stand-in."""

def texts_of(
    keys: Keys, text_of: Callable[[int], str], places: Ints | Indices | None = None, /
) -> list[str]:
    """Return the string of each key, or of those at some places."""

def keys_of(texts: NDArray[np.object_], rows: Ints, key_of: Callable[[str], int], /) -> Keys:
    """Return the key of the string in each of the rows."""
