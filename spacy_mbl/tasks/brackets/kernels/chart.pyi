from spacy_mbl.arrays.flat import Doubles, Indices, Ints
from spacy_mbl.learners.sequences import Sequences

class Chart:
    """The nodes over some sentences: first a node for each word, and then the constituents.

    A word's category follows from its code in the `tag_column`, and a constituent's from its type.
    `head_scores` says, by the categories of parent and child, how good a head that child is.
    """

    def __init__(
        self,
        words: Sequences,
        tag_column: int,
        category_of_tag: Ints,
        category_of_type: Ints,
        head_scores: Doubles,
    ) -> None: ...
    def merge(self, items: Ints, firsts: Indices, lasts: Indices, types: Ints) -> Ints:
        """Return some nodes with a constituent in the place of each of some runs of them."""
    def fields(self) -> Ints:
        """Return a copy of the nodes, with a row for each field that `brackets.nodes` names."""
    def all_children(self) -> Ints:
        """Return the children of all constituents, end to end."""

class ItemReader:
    """Works out the columns of items. `sources` has a row for each: a fact of `brackets.columns`,
    the words' column if that fact is a word, and whether a rule means the head's."""

    def __init__(self, sources: Ints) -> None: ...
    def read(self, chart: Chart, items: Ints, starts: Ints) -> Ints:
        """Return a row for each node of some sequences, none of which is empty."""
    def read_children(self, chart: Chart, constituents: Ints) -> tuple[Ints, Ints]:
        """Return a row for each child of some constituents, and where each one's rows start."""
