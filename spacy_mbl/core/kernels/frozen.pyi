from collections.abc import Sequence

from spacy_mbl.core.arrays import Floats
from spacy_mbl.core.kernels.forest import Scorer
from spacy_mbl.core.kernels.tree import CountTree

class FrozenScorer(Scorer):
    """Its `rescore` is quicker, but only for these weights and the cases that the trees have now.

    The trees have no empty nodes.
    """

    def __init__(self, trees: Sequence[CountTree], smoothing: float, weights: Floats) -> None: ...
