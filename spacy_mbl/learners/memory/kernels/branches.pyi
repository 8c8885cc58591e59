from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.learners.kernels.classifier import Classifier

OTHERWISE: int

class Branches(Classifier):
    """Follows a decision tree. It classifies once `labels` and `probs` are set to a ranking with
    a row per node."""

    labels: Ints
    probs: Floats
    def __init__(self, features: Ints, arcs: Ints) -> None:
        """Take each node's feature, or -1, and rows of a node, a value and a later node."""
    def route(self, cases: Ints) -> Ints:
        """Return the last node that each case reaches."""
