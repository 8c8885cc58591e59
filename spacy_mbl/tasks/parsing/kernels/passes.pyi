from collections.abc import Sequence

from spacy_mbl.arrays.flat import Floats, Ints, Ranking
from spacy_mbl.learners.sequences import Sequences
from spacy_mbl.learners.stacking.kernels.plan import Plan
from spacy_mbl.learners.stacking.kernels.steps import Step
from spacy_mbl.tasks.parsing.kernels.arc_cases import ArcCutter
from spacy_mbl.tasks.parsing.kernels.parse import Parse, Roles

class Pass:
    """A stage of the parser as a plan runs it. It serves one thread at a time."""

    def apply(self, parse: Parse) -> None: ...

class HeadPass(Pass):
    """Scores the arcs of the words that have several, and narrows them as `Parse.narrow` does."""

    def __init__(
        self, cutter: ArcCutter, step: Step, cutoff: float, width: int, makes_tree: bool
    ) -> None: ...

class RelationPass(Pass):
    """Gives each arc its likeliest relation or, if it `is_last`, ranks those of the tree's arcs."""

    def __init__(self, cutter: ArcCutter, plan: Plan, is_last: bool) -> None: ...

class ParsePlan:
    """Passes in a row, the last of which ranks relations. One thread at a time may call it.

    `calibration` has a slope and an intercept for the log odds of a head, and for a relation's.
    """

    def __init__(self, roles: Roles, passes: Sequence[Pass], calibration: Floats) -> None: ...
    def twin(self) -> ParsePlan:
        """Return a plan for a further thread."""
    def run(
        self,
        sequences: Sequences,
        given: Ints | None,
        first: int,
        end: int,
        heads: Ranking,
        relations: Ranking,
    ) -> None:
        """Parse the sentences from `first` to `end`, as `Parse` takes them, and write their words'
        rows of the rankings. A word's first head is that in its tree. A root has no relation."""
