from spacy_mbl.arrays.flat import Floats, Ints, Ranking

class PathFinder:
    """Finds paths through ranked candidates, as `best_paths` takes them. A transition is legal if
    it is 0. It serves one thread."""

    def __init__(self, transitions: Floats, least: float) -> None: ...
    def find(
        self, ranking: Ranking, starts: Ints, scores: Floats, n: int, margin: float
    ) -> list[tuple[int, float, list[int]]]:
        """Return the `n` best paths among some sequences, as far as `margin` below the best.

        No sequence is empty. A path adds, to its sequence's score, its log probability among that
        sequence's legal paths. Each comes as its sequence, its score and its labels, best first.
        """
