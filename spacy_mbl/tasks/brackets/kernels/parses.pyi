from spacy_mbl.arrays.flat import Floats, Indices, Ints
from spacy_mbl.tasks.brackets.kernels.chart import Chart

class Parses:
    """The trees that a search found, one or more for each sentence, as nodes of a chart.

    One of each sentence is the best, which is at first the likeliest.
    """

    @property
    def chart(self) -> Chart: ...
    def all_trees(self) -> tuple[Ints, Ints, Floats, Ints]:
        """Return the trees' constituents end to end, where each tree's start, each tree's log
        probability, and where each sentence's trees start."""
    def contested(self) -> Ints:
        """Return the constituents that some but not all of their sentence's trees have. No others
        can change which tree is the best."""
    def choose(self, nodes: Ints, starts: Ints, terms: Floats, weights: Floats, /) -> None:
        """Choose anew, by each tree's log probability and the terms of its `nodes`' children.

        `starts` says where each node's columns of the terms start. The first weight is the log's.
        """
    def constituents(self, shift: int) -> tuple[Indices, Indices, Ints]:
        """Return the fields of the best trees' `Constituents`, with `shift` added to the words."""
    def rounds(self, sentence: int) -> list[Ints]:
        """Return the items of a sentence's best tree before each round, and after the last."""
