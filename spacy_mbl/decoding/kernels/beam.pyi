from collections.abc import Sequence

from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.learners.kernels.classifier import Classifier

class Beam:
    """Labels the items of sequences in turn, with the labels already decided as features.

    `table`, `rows` and `starts` are those of a `Sequences`.
    """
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
        """Set up a search. `choices` says which classifier, with its features, labels each
        position."""
    def decode(self, size: int, width: int, by_stack: bool = False) -> tuple[Ints, Ints, Floats]:
        """Return the best labels, and along them each position's `width` ranked classes and
        shares."""
