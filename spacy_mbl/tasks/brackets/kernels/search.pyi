from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.learners.stacking.kernels.plan import Plan
from spacy_mbl.tasks.brackets.kernels.chart import Chart, ItemReader
from spacy_mbl.tasks.brackets.kernels.parses import Parses

class Search:
    """Runs the cascade's rounds, with at most `beam` hypotheses per sentence. It serves one thread.

    `meanings` are those of a `LabelSet`. `transitions` has its matrix, and after that the same
    with each penalty on the label O that a greedy search tries when it is stuck.
    """

    def __init__(
        self, reader: ItemReader, meanings: Ints, transitions: Floats, beam: int, n_groups: int
    ) -> None: ...
    def parse(self, plan: Plan, chart: Chart) -> Parses:
        """Find trees for the chart's sentences, none of which is empty. The plan ranks labels."""
