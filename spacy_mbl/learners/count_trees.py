"""Storing a `CountTree`, and checking a stored one before the kernel gets it.

A tree is stored level by level, with each node's children in the order of their values. Every case
reaches the last level, so the leaves' counts give all others. Counts that are no whole numbers
would not add up exactly; a tree with those is stored node by node, as all are in format 1.
"""

import numpy as np

from spacy_mbl.io.state import State, pack, pack_small, require, unpack, unpack_ints
from spacy_mbl.learners.arrays import Floats, Ints, runs_from, starts_of
from spacy_mbl.learners.kernels.tree import CountTree

EXACT = 2**24  # single-precision sums of whole numbers, up to here


def pack_tree(tree: CountTree) -> State:
    parents, values, sizes, labels, counts = exported = tree.export()
    if counts[: sizes[0]].sum(dtype=np.float64) > EXACT or (counts % 1).any():
        names = ("parents", "values", "sizes", "labels", "counts")
        return dict(zip(names, map(pack, exported), strict=True))
    levels, nodes = [], np.zeros(1, np.intp)
    for _ in range(tree.depth):
        ranks = np.full(len(parents), -1, np.int64)
        ranks[nodes] = np.arange(len(nodes), dtype=np.int64)
        above = ranks[parents]
        below = 1 + np.flatnonzero((above[1:] >= 0) & (sizes[1:] > 0))
        n_children = np.bincount(above[below], minlength=len(nodes))
        nodes = below[np.argsort(above[below] << 32 | values[below])]
        is_first = np.diff(above[nodes], prepend=-1) > 0
        steps = np.where(is_first, values[nodes], np.diff(values[nodes], prepend=0) - 1)
        levels.append({"children": pack_small(n_children), "steps": pack_small(steps)})
    entries = runs_from(starts_of(sizes)[nodes], sizes[nodes])
    owners = np.repeat(np.arange(len(nodes), dtype=np.int64), sizes[nodes])
    entries = entries[np.argsort(owners << 32 | labels[entries], kind="stable")]
    leaves = {"sizes": sizes[nodes], "labels": labels[entries], "counts": counts[entries]}
    return {"levels": levels} | {name: pack_small(array) for name, array in leaves.items()}


def unpack_tree(packed: State, tree: CountTree, n_classes: int) -> CountTree:
    """Fill an empty tree."""
    parents, values = (_by_levels if "levels" in packed else _by_nodes)(packed, tree.depth)
    sizes = unpack_ints(packed["sizes"], [None], n_classes + 1, least=1)
    n_counted = packed["levels"][-1]["steps"]["shape"][0] if "levels" in packed else len(parents)
    require(len(sizes) == n_counted, "an array has the wrong shape")
    labels = unpack_ints(packed["labels"], [int(sizes.sum())], n_classes)
    counts: Floats = unpack(packed["counts"], labels.shape).astype(np.float32)
    require(((counts > 0) & (counts < 1e30)).all(), "a count is out of range")
    tree.restore(parents, values, sizes, labels, counts)
    return tree


def _by_levels(packed: State, depth: int) -> tuple[Ints, Ints]:
    """Each node's parent and value."""
    require(len(packed["levels"]) == depth, "a tree has the wrong depth")
    parents, values, first = [np.zeros(1, np.int32)], [np.zeros(1, np.int32)], 0
    for level in packed["levels"]:
        n_above = len(parents[-1])
        n_children = unpack_ints(level["children"], [n_above], least=1)
        steps = unpack_ints(level["steps"], [int(n_children.sum(dtype=np.int64))])
        sums = np.cumsum(steps + np.int64(1), dtype=np.int64)
        before = np.append(0, sums)[starts_of(n_children)[:-1]]
        own = sums - np.repeat(before + 1, n_children)
        require(own.max() < 2**31, "a value is out of range")
        parents.append(np.repeat(np.arange(first, first + n_above, dtype=np.int32), n_children))
        values.append(own.astype(np.int32))
        first += n_above
    return np.concatenate(parents), np.concatenate(values)


def _by_nodes(packed: State, depth: int) -> tuple[Ints, Ints]:
    parents = unpack_ints(packed["parents"], [None])
    n_nodes = len(parents)
    require(n_nodes and (parents < np.arange(n_nodes).clip(1)).all(), "a tree has a cycle")
    ancestors = parents
    for _ in range(depth - 1):
        ancestors = parents.take(ancestors)
    require(not ancestors.any(), "a tree is deeper than its features")
    return parents, unpack_ints(packed["values"], [n_nodes])
