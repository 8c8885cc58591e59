from collections.abc import Sequence

from spacy_mbl.arrays.flat import Ints, Ranking
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.kernels.steps import Step

class Plan:
    """Steps in a row, with the buffers that they need. One thread at a time may call it.

    The first `n_recalling` steps, which must be forests, keep their latest results. That repays
    where the same cases come again and again.
    """

    def __init__(
        self, steps: Sequence[Step], n_recalling: int = 0, labels: list[str] = ...
    ) -> None: ...
    def is_stale(self) -> bool:
        """Return whether the plan must be made anew, because a stage has changed or its `labels`
        have grown."""
    def rank(self, sequences: Sequences, start: Ranking | None, width: int) -> Ranking:
        """Run the steps, as `Stack.rank` describes."""
    def rank_rows(self, table: Ints, groups: Ints | None = None) -> Ranking:
        """Rank each row of a table by itself, as for stages that see only a word's own columns."""
