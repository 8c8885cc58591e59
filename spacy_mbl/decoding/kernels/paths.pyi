from spacy_mbl.learners.arrays import Floats, Ints

class PathFinder:
    """Paths through each sequence's candidates, as `best_paths` takes them. A transition is legal
    if it is 0, and no sequence is empty."""

    def __init__(
        self, labels: Ints, probs: Floats, starts: Ints, transitions: Floats, least: float
    ) -> None: ...
    def find(
        self, scores: Floats, firsts: Ints, n: int, margin: float
    ) -> tuple[Ints, Floats, Ints]:
        """The `n` best paths of each group of sequences, as far as `margin` below its best.

        `firsts` has where the groups start. A path adds, to its sequence's score, its log
        probability among that sequence's legal paths. Return each path's sequence and score, best
        first within a group, and their labels end to end.
        """
