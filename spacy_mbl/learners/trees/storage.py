"""Storing a `CountTree`, and keeping it packed until its counts are needed.

A tree is stored as its `Levels`. Counts that are no whole numbers would not add up exactly; a tree
with those is stored node by node, as all are in format 1.
"""

from collections.abc import Sequence

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.io.state import State, pack, require, unpack, unpack_ints, view_small
from spacy_mbl.learners.trees.kernels.count_tree import CountTree
from spacy_mbl.learners.trees.kernels.stored_paths import StoredTree
from spacy_mbl.learners.trees.levels import Levels, check_levels, count_nodes

# A tree is laid out for speed once it has had a case for so many of its nodes. A stored tree is the
# slower to score by, and the quicker to lay out.
STORED_NODES_PER_CASE, COUNTED_NODES_PER_CASE = 2000, 2
NO_VALUE = 2**30  # that any real case has


class PackedTree:
    """A `CountTree` of whole counts, in a twentieth of the room for as long as it is not used."""

    def __init__(self, order: Sequence[int]) -> None:
        self.order = list(order)
        self._tree: CountTree | None = CountTree(order)
        self._packed: State | None = None
        self._paths: StoredTree | None = None

    @property
    def is_packed(self) -> bool:
        return self._packed is not None

    @property
    def n_nodes(self) -> int:
        return len(self.counts()) if self._packed is None else count_nodes(self._packed)

    def cases_that_repay(self) -> int:
        """Return how many cases it takes to repay unpacking or freezing the whole tree."""
        nodes_per_case = STORED_NODES_PER_CASE if self.is_packed else COUNTED_NODES_PER_CASE
        return int(self.n_nodes / nodes_per_case)

    def counts(self) -> CountTree:
        """Return the whole tree, to read. Only `add` may change it."""
        if self._tree is None:
            self._tree, self._paths = _from_levels(self.packed(), CountTree(self.order)), None
        return self._tree

    def paths(self, n_classes: int, *, counts_root: bool) -> CountTree | StoredTree:
        """Return the whole tree if it is unpacked, and else one that unpacks as cases come."""
        if self._tree is not None:
            return self._tree
        if self._paths is None:
            packed = self.packed()
            levels = [(view_small(x["children"]), view_small(x["steps"])) for x in packed["levels"]]
            leaves = [view_small(packed[name]) for name in ("sizes", "labels", "counts")]
            self._paths = StoredTree(self.order, levels, leaves, n_classes, counts_root)
        return self._paths

    def drop_paths(self) -> None:
        self._paths = None

    def add(self, cases: Ints, labels: Ints, weights: Floats) -> None:
        tree, self._packed = self.counts(), None
        tree.add(cases, labels, weights)

    def take_out(self) -> None:
        """Unpack the tree with room to grow, which a case that counts for nothing makes."""
        nothing = np.full((1, max(self.order) + 1), NO_VALUE, np.int32)
        self.add(nothing, np.zeros(1, np.int32), np.zeros(1, np.float32))

    def packed(self) -> State:
        if self._packed is None:
            self._packed = Levels.of_nodes(self.counts().export(), len(self.order)).pack()
        return self._packed

    def put_away(self) -> None:
        self._packed, self._tree = self.packed(), None

    def restore(self, packed: State, n_classes: int) -> None:
        if "levels" not in packed:
            packed = pack_tree(unpack_tree(packed, CountTree(self.order), n_classes))
        check_levels(packed, len(self.order), n_classes)
        self._packed, self._tree, self._paths = packed, None, None


def pack_tree(tree: CountTree) -> State:
    counts = (exported := tree.export())[-1]
    if (counts % 1).any() or counts.max(initial=0) >= 2**31:
        names = ("parents", "values", "sizes", "labels", "counts")
        return dict(zip(names, map(pack, exported), strict=True))
    return Levels.of_nodes(exported, tree.depth).pack()


def unpack_tree(packed: State, tree: CountTree, n_classes: int) -> CountTree:
    """Fill an empty tree."""
    if "levels" in packed:
        check_levels(packed, tree.depth, n_classes)
        return _from_levels(packed, tree)
    parents = unpack_ints(packed["parents"], [None])
    n_nodes = len(parents)
    require(n_nodes and (parents < np.arange(n_nodes).clip(1)).all(), "a tree has a cycle")
    ancestors = parents
    for _ in range(tree.depth - 1):
        ancestors = parents.take(ancestors)
    require(not ancestors.any(), "a tree is deeper than its features")
    sizes = unpack_ints(packed["sizes"], [n_nodes], n_classes + 1, least=1)
    labels = unpack_ints(packed["labels"], [int(sizes.sum())], n_classes)
    counts: Floats = unpack(packed["counts"], labels.shape).astype(np.float32)
    require(((counts > 0) & (counts < 1e30)).all(), "a count is out of range")
    tree.restore(parents, unpack_ints(packed["values"], [n_nodes]), sizes, labels, counts)
    return tree


def _from_levels(packed: State, tree: CountTree) -> CountTree:
    levels = Levels.unpack(packed)
    tree.restore(*levels.nodes(), np.diff(levels.starts), levels.labels, levels.counts)
    return tree
