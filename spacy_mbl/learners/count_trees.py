"""Storing a `CountTree`, and checking a stored one before the kernel gets it."""

import numpy as np

from spacy_mbl.io.state import State, pack, require, unpack, unpack_ints
from spacy_mbl.learners.kernels.tree import CountTree


def pack_tree(tree: CountTree) -> State:
    names = ("parents", "values", "sizes", "labels", "counts")
    return dict(zip(names, map(pack, tree.export()), strict=True))


def unpack_tree(packed: State, tree: CountTree, n_classes: int) -> CountTree:
    """Fill an empty tree."""
    parents = unpack_ints(packed["parents"], [None])
    n_nodes = len(parents)
    require(n_nodes and (parents < np.arange(n_nodes).clip(1)).all(), "a tree has a cycle")
    ancestors = parents
    for _ in range(tree.depth - 1):
        ancestors = parents.take(ancestors)
    require(not ancestors.any(), "a tree is deeper than its features")
    values = unpack_ints(packed["values"], [n_nodes])
    sizes = unpack_ints(packed["sizes"], [n_nodes], n_classes + 1, least=1)
    labels = unpack_ints(packed["labels"], [int(sizes.sum())], n_classes)
    counts = unpack(packed["counts"], labels.shape).astype(np.float32)
    require(((counts > 0) & (counts < 1e30)).all(), "a count is out of range")
    tree.restore(parents, values, sizes, labels, counts)
    return tree
