from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Ints

_Array = TypeVar("_Array", bound=NDArray[Any])

def take(array: _Array, rows: Ints) -> _Array:
    """Return some rows of an array, as `array[rows]` does at several times the cost of a call."""

def take_objects(array: NDArray[np.object_], rows: Ints) -> list[Any]:
    """Return some items of an array of objects."""
