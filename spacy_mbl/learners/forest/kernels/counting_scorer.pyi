from collections.abc import Sequence

from spacy_mbl.arrays.flat import Floats, Indices, Ints, Ranking
from spacy_mbl.learners.forest.kernels.scorer import Scorer
from spacy_mbl.learners.trees.kernels.count_tree import CountTree
from spacy_mbl.learners.trees.kernels.stored_paths import StoredTree

class CountScorer(Scorer):
    """Works out the terms of trees that hold the same cases. A node may be empty."""

    def __init__(
        self, trees: Sequence[CountTree | StoredTree], smoothing: float, is_fixed: bool = False
    ) -> None:
        """Set up a scorer. If the trees' counts no longer change, `is_fixed` lets it propose more
        quickly."""
    def propose(self, cases: Ints, n_classes: int, width: int) -> tuple[Ints, Floats]:
        """Rank classes by the first tree, backing off to the mean of the others."""
    def terms(self, cases: Ints, ranking: Ranking, positions: Indices) -> tuple[Floats, Indices]:
        """Return a row per term and a column per candidate; and each case's number of
        candidates."""

class GainScorer(CountScorer):
    """Gives the very bits of a `FrozenScorer` for that many classes, with no wait to freeze."""

    def __init__(
        self, trees: Sequence[CountTree | StoredTree], smoothing: float, n_classes: int
    ) -> None: ...
