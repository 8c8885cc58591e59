from spacy_mbl.arrays.flat import Doubles, Ints
from spacy_mbl.learners.kernels.classifier import Classifier
from spacy_mbl.learners.memory.neighbours import Index

BLOCK: int

class Searcher(Classifier):
    """Classifies by the `k` nearest distances in an index. `voting` is a place in `VOTINGS`."""
    def __init__(self, index: Index, k: int, voting: int, decay: float) -> None: ...
    def predict_left_out(
        self, cases: Ints, patterns: Ints, labels: Ints, weights: Doubles, record: Doubles | None
    ) -> Ints:
        """Classify stored cases, each without itself.

        Adds to `record`, per entry, how often it was a neighbour of another class and of its own.
        """
    def trace(self, case: Ints) -> tuple[int, list[tuple[int, float, float]], bool, Doubles]:
        """Return the features matched as a tree; each neighbour's pattern, distance and strength of
        vote; whether a tie added a distance; and the votes."""
