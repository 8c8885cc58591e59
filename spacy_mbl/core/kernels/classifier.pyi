from spacy_mbl.core.arrays import Floats, Ints

class Classifier:
    """An instance keeps scratch space, so it serves one thread at a time."""

    def predict(self, cases: Ints, width: int) -> tuple[Ints, Floats]:
        """Per case the `width` best classes, the winner first, and their shares of the vote."""
