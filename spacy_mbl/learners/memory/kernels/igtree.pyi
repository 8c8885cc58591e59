from spacy_mbl.arrays.flat import Bools, Ints
from spacy_mbl.learners.kernels.classifier import Classifier
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.trees.kernels.count_tree import CountTree

class PrunedTree(Classifier):
    """An IGTree as published: each node has its classes ranked, and needless nodes are gone."""
    def __init__(
        self,
        full: CountTree,
        precedence: Ints,
        prune: bool,
        stops: Bools,
        cases: CaseBase | None = None,
    ) -> None:
        """Compile a tree with no empty nodes. The class with the lower `precedence` wins a tie or,
        given the `cases`, the class that came to the node first.

        A node answers with its own counts if `stops` is true at its depth, else as its parent does.
        """
    def __len__(self) -> int: ...
    @property
    def nbytes(self) -> int: ...
    def depths_of(self, case: Ints) -> tuple[int, int]:
        """Return the number of features that match, and the depth of the node that answers."""
