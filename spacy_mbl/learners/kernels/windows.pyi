from spacy_mbl.arrays.flat import Indices, Ints
from spacy_mbl.learners.sequences import Sequences

class Cutter:
    """Cuts cases out of sequences. `features` has a column and an offset for each feature."""

    @property
    def sees_decisions(self) -> bool:
        """Whether a feature reads what the stage before decided."""
    def __init__(self, features: Ints) -> None: ...
    def cut(self, sequences: Sequences, decisions: Ints, positions: Indices) -> Ints:
        """Return a case for each of the ascending `positions`.

        `decisions` has a row per item, as `Decider.decide` gives them.
        """
