from spacy_mbl.learners.kernels.freezing import FrozenTrees
from spacy_mbl.learners.kernels.scorer import Scorer

class FrozenScorer(Scorer):
    """The scorer for predictions. No candidate's class may reach the trees' `n_classes`."""

    def __init__(self, trees: FrozenTrees) -> None: ...
