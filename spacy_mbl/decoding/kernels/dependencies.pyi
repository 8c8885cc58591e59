from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Ints

# A candidate `head` of a `word`, with its `relation` or -1, and its `prob`. A root heads itself.
ARC: np.dtype[Any]
Arcs: TypeAlias = NDArray[Any]

class TreeDecoder:
    """Finds trees, for one thread at a time. Its time is cubic in a sentence's length."""

    def best_tree(self, arcs: Arcs, n_words: int) -> Ints:
        """Return each word's head. It is no candidate only where those allow no tree."""

def impose_heads(heads: Ints, given: Ints, first: int, end: int) -> None:
    """Change the tree of the words from `first` to `end` so that they have their `given` heads,
    where those are not -1. It stays a tree."""
