from collections.abc import Sequence

from spacy_mbl.learners.arrays import Floats, Indices, Ints
from spacy_mbl.learners.kernels.tree import CountTree

class Scorer:
    """Works out the terms of trees that hold the same cases, for one thread at a time.

    Case `i` belongs to row `positions[i]` of the ranking `labels`, `probs`. Its candidates are
    that row's best class and the others whose probability reaches `cutoff`, which is above 0.
    """

    n_terms: int
    classes: Ints | None  # if set, the class that the trees count for each label of a ranking
    def __init__(self, trees: Sequence[CountTree], smoothing: float) -> None: ...
    def propose(self, cases: Ints, n_trees: int, n_classes: int, width: int) -> tuple[Ints, Floats]:
        """Rank classes by the first tree, backing off to the mean of the next `n_trees - 1`."""
    def rescore(
        self,
        cases: Ints,
        labels: Ints,
        probs: Floats,
        positions: Indices,
        cutoff: float,
        weights: Floats,
        groups: Ints,
    ) -> None:
        """Rank the candidates anew, in place, by the softmax of their weighted terms.

        Case `i` is weighed by `weights[groups[i]]`.
        """
    def terms(
        self, cases: Ints, labels: Ints, probs: Floats, positions: Indices, cutoff: float
    ) -> tuple[Floats, Indices]:
        """A row per term and a column per candidate; and each case's number of candidates."""
