from collections.abc import Sequence

from spacy_mbl.arrays.flat import Floats, Ints

class CountTree:
    """An unpruned IGTree: a trie over feature values with the class counts at every node.

    Node 0 is the root, and a node's number is above its parent's.
    """

    depth: int
    @property
    def order(self) -> Sequence[int]: ...
    def __init__(self, order: Sequence[int]) -> None:
        """Make an empty tree that tests the given columns of a case, in that order."""
    def __len__(self) -> int: ...
    def add(self, cases: Ints, labels: Ints, weights: Floats) -> None:
        """Count cases. A negative weight takes a case out again."""
    def path(self, case: Ints) -> list[int]:
        """Return the nodes that a case matches, root first."""
    def counts_at(self, number: int) -> dict[int, float]: ...
    def export(self) -> tuple[Ints, Ints, Ints, Ints, Floats]:
        """Return each node's parent, value and number of classes, and then those classes and their
        counts."""
    def restore(
        self, parents: Ints, values: Ints, sizes: Ints, labels: Ints, counts: Floats
    ) -> None:
        """Fill an empty tree with what `export` gave. If only the last nodes have `sizes`, they
        are the leaves, and their counts are added up."""
