from collections.abc import Sequence

from spacy_mbl.learners.trees.levels import Levels

class FrozenTrees:
    """A forest's trees as prediction reads them. Threads can share it once it is filled."""

    @property
    def n_classes(self) -> int: ...
    def __init__(
        self, n_classes: int, smoothing: float, n_nodes: int, of_odds: bool = False
    ) -> None:
        """Start an empty layout. `n_nodes` is about how many the trees will have. In trees
        `of_odds`, a node has one gain."""
    def add(self, order: Sequence[int], has_gains: Sequence[bool], tree: Levels) -> None:
        """Add the next tree. A level without gains is only walked through."""

    def trim(self) -> None:
        """Give back the room that was set aside for further trees."""
