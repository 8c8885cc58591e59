from collections.abc import Collection, Hashable
from typing import Any

from spacy_mbl.core.arrays import Ints
from spacy_mbl.core.kernels.igtree import PrunedTree

def encode(symbols: Collection[Any], codes: dict[Any, int], unseen: int) -> Ints: ...
def encode_rows(
    rows: list[Any], codes: list[dict[Hashable, int]], unseen: int, tree: PrunedTree | None = None
) -> Ints | None:
    """Look each cell up in its column. None unless all rows are lists or tuples that fit.

    With a tree, cells that it will not test stay `unseen`: a look-up costs more than the walk.
    """
