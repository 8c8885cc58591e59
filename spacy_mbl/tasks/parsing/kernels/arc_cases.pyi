from collections.abc import Sequence
from enum import IntEnum

from spacy_mbl.arrays.flat import Ints
from spacy_mbl.decoding.kernels.dependencies import Arcs
from spacy_mbl.tasks.parsing.kernels.parse import Parse

class ArcColumn(IntEnum):
    """An arc's own columns. Those from GUESS on need a tree."""

    GUESS = ...
    N_ARC_COLUMNS = ...

class ArcCutter:
    """Cuts cases with features of the word, then of its head, and then the arc's own `columns`.

    A feature is a column of a `Parse` and an offset. Threads can share a cutter.
    """

    def __init__(
        self,
        of_word: Sequence[tuple[int, int]],
        of_head: Sequence[tuple[int, int]],
        columns: Sequence[int],
    ) -> None: ...
    def cut(self, parse: Parse, arcs: Arcs) -> Ints:
        """Return a case for each of some arcs of a parse, which need not be its candidates."""
