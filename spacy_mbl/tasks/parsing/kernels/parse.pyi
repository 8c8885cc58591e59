from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.decoding.kernels.dependencies import Arcs
from spacy_mbl.learners.sequences import Sequences

N_AGREEING: int
SET_BITS: int
LONGEST: int

class Trait(IntEnum):
    """What the words of a class mostly do, as bits."""

    PREDICATE = ...
    PUNCTUATION = ...
    COORDINATOR = ...
    MARKS_NEXT = ...
    MARKS_EARLIER = ...
    MODIFIES_NEXT = ...
    MODIFIES_EARLIER = ...

class WordColumn(IntEnum):
    """The columns of a word's row in a `Parse`. From POS on, they are those of its type."""

    EDGE = ...
    RELATION = ...
    POS = ...

class Roles:
    """The `traits` of each code of a word class, and each relation's bit in a set of function
    words, or 0. The first classes have a group of weights each, and the rest share the last."""

    def __init__(
        self, traits: NDArray[np.uint8], function_bits: NDArray[np.uint32], n_groups: int
    ) -> None: ...

class Parse:
    """Sentences of 1 to LONGEST words, whose candidate heads are narrowed down stage by stage.

    The table of `sequences` starts with the columns of `WordColumn` from POS on. `given` has the
    head of each word for which it is fixed, and else -1. Words are numbered through all sentences.
    """

    @property
    def n_words(self) -> int: ...
    def __init__(
        self, roles: Roles, sequences: Sequences | None = None, given: Ints | None = None
    ) -> None: ...
    def candidates(self) -> Arcs:
        """Return a copy of the arcs, word by word. A word's first is that of any tree."""
    def groups(self) -> Ints:
        """Return the group of weights of each word."""
    def narrow(self, scores: Floats, cutoff: float, width: int, makes_tree: bool) -> None:
        """Let each word's arcs share their probability by the softmax of their scores, and keep up
        to `width` that reach `cutoff`."""
    def set_relations(self, relations: Ints) -> None:
        """Give each arc a relation, once there is a tree."""
