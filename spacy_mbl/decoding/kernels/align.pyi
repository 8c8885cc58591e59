from spacy_mbl.arrays.flat import Doubles, Ints

class Lattices:
    """All alignments of some pairs. A link joins a source item to a run of target items.

    `runs[j, k]` numbers the run of `k` target items from place `j`, and has a last row for the
    empty run at the very end. No target may be longer than its source's items can take.
    """

    def __init__(
        self, sources: Ints, source_starts: Ints, runs: Ints, target_starts: Ints
    ) -> None: ...
    def list_links(self) -> Ints:
        """Return the source item and the run of each link that some alignment has."""
    def expect(self, weights: Doubles, repeats: Doubles) -> Doubles:
        """Return each link's expected count, if an alignment weighs the product of its links and
        each pair occurs `repeats` times."""
    def best(self, scores: Ints) -> Ints:
        """Return the length of each source item's run in the best alignment.

        Scores are whole numbers so that ties are exact; they go to the earlier item.
        """
