from spacy_mbl.arrays.flat import Floats, Ints

class Classifier:
    """A learner compiled for prediction. It keeps scratch space, so it serves one thread at a
    time."""

    def predict(self, cases: Ints, width: int) -> tuple[Ints, Floats]:
        """Return each case's `width` best classes, the winner first, and their shares of the
        vote."""
