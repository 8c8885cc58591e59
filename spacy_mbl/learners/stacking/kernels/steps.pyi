from spacy_mbl.learners.forest.scorers import Scorers
from spacy_mbl.learners.kernels.classifier import Classifier
from spacy_mbl.learners.kernels.windows import Cutter
from spacy_mbl.learners.memory.learner import Learner
from spacy_mbl.learners.stacking.kernels.decisions import Decider

class Step:
    """A stage as a `Plan` runs it. It serves one thread at a time."""

    def twin(self) -> Step | None:
        """Return a step for a further thread, or None if this kind cannot have one."""

class ForestStep(Step):
    """Re-ranks the items that are in doubt. With no ranking, it first proposes `width` classes.

    `lead` cuts the two features by which a large batch is sorted, if that is worth it.
    """

    def __init__(
        self, cutter: Cutter, decider: Decider, scorers: Scorers, width: int, lead: Cutter | None
    ) -> None: ...

class MemoryStep(Step):
    """Ranks every item anew, by a classifier of the learner."""

    def __init__(
        self, cutter: Cutter, decider: Decider, learner: Learner, classifier: Classifier
    ) -> None: ...
