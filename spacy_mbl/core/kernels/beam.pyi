from collections.abc import Sequence

from spacy_mbl.core.arrays import Floats, Ints
from spacy_mbl.core.kernels.classifier import Classifier

class Beam:
    def __init__(
        self,
        table: Ints,
        rows: Ints,
        starts: Ints,
        choices: Ints,
        classifiers: Sequence[Classifier],
        features: Sequence[Ints],
        backward: bool,
    ) -> None:
        """`choices` says which classifier, with its features, labels each position."""
    def decode(self, size: int, width: int) -> tuple[Ints, Ints, Floats]:
        """The best labels, and along them each position's `width` ranked classes and shares."""
