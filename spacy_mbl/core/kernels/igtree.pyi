from spacy_mbl.core.arrays import Ints
from spacy_mbl.core.kernels.classifier import Classifier
from spacy_mbl.core.kernels.tree import CountTree

class PrunedTree(Classifier):
    def __init__(self, full: CountTree, precedence: Ints, prune: bool) -> None:
        """Compile a tree with no empty nodes. The class with the lower `precedence` wins a tie."""
    def __len__(self) -> int: ...
    @property
    def nbytes(self) -> int: ...
    def depth_of(self, case: Ints) -> int:
        """The number of features that match before the walk ends."""
