from typing import Any

from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Floats, Ints

class HeldOutLevel:
    """The nodes that all training cases reach at one level of a tree of odds."""

    def __init__(self, labels: Ints, edges: Ints, smoothing: float, negligible: float) -> None:
        """Start at the root. A label is 1, 0 or -1, and the folds lie between the `edges`. There
        must be a case. A node below the first level counts for nothing if it has no right case, and
        its parent's share would give it less than `negligible`."""
    @property
    def gains(self) -> Floats:
        """What the level adds to each case's log odds, by the counts of the other folds."""
    def below(self, values: NDArray[Any], highest: int) -> HeldOutLevel:
        """Return the next level, given each case's value there. Those are bytes, or of 16 or 32
        bits."""
    def add_terms(self, weights: Floats, groups: Ints, sums: Ints) -> None:
        """Add each case's gain, by its group's weight, to sums in the fixed point of scoring."""
    def counts(self) -> tuple[Ints, Ints, Ints]:
        """Return a case of each node; how many nodes on the way to it are not negligible; and the
        nodes' counts, as (classes, nodes)."""

def unfixed(sums: Ints) -> NDArray[Any]: ...
