from collections.abc import Collection, Hashable, Sequence
from typing import Any

from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.learners.memory.kernels.igtree import PrunedTree

def encode(symbols: Collection[Any], codes: dict[Any, int], unseen: int) -> Ints: ...
def encode_columns(columns: list[tuple[Any, Sequence[Any], Ints]], n_items: int) -> Ints:
    """Return a row per item. A column is its `Symbols`, some values, and each item's among them."""

def encode_rows(rows: list[Any], codes: list[dict[Hashable, int]], unseen: int) -> Ints | None:
    """Look each cell up in its column. None unless all rows are lists or tuples that fit."""

def classify_rows(
    rows: list[Any], codes: list[dict[Hashable, int]], unseen: int, tree: PrunedTree, width: int
) -> tuple[Ints, Floats] | None:
    """Classify as `tree.predict` does after `encode_rows`, but look up only the cells that the tree
    tests."""
