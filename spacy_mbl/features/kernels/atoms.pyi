import numpy as np
from numpy.typing import NDArray

from spacy_mbl.learners.arrays import Ints, Keys

def cut(points: NDArray[np.uint32], kinds: NDArray[np.uint16], longest: int) -> Ints:
    """The atoms of a text's code points, as (3, atoms): their starts, ends and following gaps.

    `kinds` has the kind of each code point that occurs. No atom is longer than `longest`.
    """

def keys_of(points: NDArray[np.uint32], starts: Ints, ends: Ints) -> Keys:
    """A 64-bit hash of each stretch."""
