from spacy_mbl.learners.forest.kernels.frozen_layout import FrozenTrees
from spacy_mbl.learners.forest.kernels.scorer import Scorer

class FrozenScorer(Scorer):
    """The scorer for predictions. No candidate's class may reach the trees' `n_classes`."""

    def __init__(self, trees: FrozenTrees) -> None: ...
