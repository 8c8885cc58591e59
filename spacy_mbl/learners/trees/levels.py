"""A tree level by level, which is how it is stored and how it is frozen.

Each node's children are in the order of their values. Every case reaches the last level, so the
leaves' counts give all others.
"""

from typing import NamedTuple

import numpy as np

from spacy_mbl.arrays.flat import Floats, Ints, runs_from, starts_of
from spacy_mbl.io.state import State, pack_small, require, sum_of_small, unpack


class Levels(NamedTuple):
    """The first two have an array per level."""

    children: list[Ints]  # how many each node of the level above has
    steps: list[Ints]  # each node's value, less one more than that of the sibling before it
    starts: Ints  # (leaves + 1,): where each one's classes are
    labels: Ints
    counts: Floats

    @classmethod
    def of_nodes(cls, exported: tuple[Ints, Ints, Ints, Ints, Floats], depth: int) -> "Levels":
        """Return the levels of what a `CountTree` exports. Empty nodes are left out."""
        parents, values, sizes, labels, counts = exported
        kept = 1 + np.flatnonzero(sizes[1:])
        kept = kept[np.argsort(parents[kept].astype(np.int64) << 32 | values[kept])]
        n_below = np.bincount(parents[kept], minlength=len(parents)).astype(np.int32)
        firsts, nodes, children, steps = starts_of(n_below), np.zeros(1, np.intp), [], []
        for _ in range(depth):
            children.append(n_below[nodes])
            nodes = kept[runs_from(firsts[nodes], children[-1])]
            own, eldest = values[nodes], starts_of(children[-1])[:-1][children[-1] > 0]
            steps.append(np.diff(own, prepend=np.int32(0)) - np.int32(1))
            steps[-1][eldest] = own[eldest]
        entries = runs_from(starts_of(sizes)[nodes], sizes[nodes])
        owners = np.repeat(np.arange(len(nodes), dtype=np.int64), sizes[nodes])
        entries = entries[np.argsort(owners << 32 | labels[entries], kind="stable")]
        return cls(children, steps, starts_of(sizes[nodes]), labels[entries], counts[entries])

    def nodes(self) -> tuple[Ints, Ints]:
        """Return each node's parent and value."""
        parents, values, first = [np.zeros(1, np.int32)], [np.zeros(1, np.int32)], 0
        for n_children, steps in zip(self.children, self.steps, strict=True):
            sums = np.cumsum(steps + np.int64(1), dtype=np.int64)
            before = np.append(0, sums)[starts_of(n_children)[:-1]]
            above = np.arange(first, first := first + len(n_children), dtype=np.int32)
            parents.append(np.repeat(above, n_children))
            values.append((sums - np.repeat(before + 1, n_children) & 2**31 - 1).astype(np.int32))
        return np.concatenate(parents), np.concatenate(values)

    def paths(self) -> Ints:
        """Return, for each count, the values on the way to its leaf."""
        (parents, values), n_leaves = self.nodes(), len(self.starts) - 1
        leaves = np.arange(len(values) - n_leaves, len(values), dtype=np.int32)
        nodes, columns = np.repeat(leaves, np.diff(self.starts)), []
        for _ in self.steps:
            columns.append(values[nodes])
            nodes = parents[nodes]
        return np.stack(columns[::-1], axis=1)

    def pack(self) -> State:
        """Pack the levels for storing. Their counts must be whole numbers."""
        pairs = zip(map(pack_small, self.children), map(pack_small, self.steps), strict=True)
        leaves = {"sizes": np.diff(self.starts), "labels": self.labels, "counts": self.counts}
        levels = [{"children": children, "steps": steps} for children, steps in pairs]
        return {"levels": levels} | {name: pack_small(array) for name, array in leaves.items()}

    @classmethod
    def unpack(cls, packed: State) -> "Levels":
        """Unpack levels that `check_levels` has passed."""

        def ints(array: State) -> Ints:
            return unpack(array, [None]).astype(np.int32)

        return cls(
            [ints(level["children"]) for level in packed["levels"]],
            [ints(level["steps"]) for level in packed["levels"]],
            starts_of(unpack(packed["sizes"], [None])),
            ints(packed["labels"]),
            unpack(packed["counts"], [None]).astype(np.float32),
        )


def check_levels(packed: State, depth: int, n_classes: int) -> None:
    """See that a stored tree is safe for the kernels, without unpacking it."""
    require(len(packed["levels"]) == depth, "a tree has the wrong depth")
    n_nodes = 1
    for number, level in enumerate(packed["levels"]):
        n_nodes = sum_of_small(level["children"], n_nodes, least=min(number, 1))
        sum_of_small(level["steps"], n_nodes)
    n_counts = sum_of_small(packed["sizes"], n_nodes, n_classes + 1, least=1)
    sum_of_small(packed["labels"], n_counts, n_classes)
    sum_of_small(packed["counts"], n_counts, least=1)


def count_nodes(packed: State) -> int:
    return sum(int(level["steps"]["shape"][0]) for level in packed["levels"])
