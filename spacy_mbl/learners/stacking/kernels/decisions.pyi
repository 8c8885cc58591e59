from spacy_mbl.arrays.flat import Floats, Ints, Ranking

class Decider:
    """Turns a ranking into the feature values that the next stage reads. It serves one thread.

    With `parts`, which has a number for each label, the stage sees the likeliest parts in place of
    labels; `coarse_parts` gives a further such view. Labels under `least` add nothing to a part.
    """

    def __init__(
        self, parts: Ints | None = None, coarse_parts: Ints | None = None, least: float = 0
    ) -> None: ...
    def decide(self, ranking: Ranking) -> tuple[Ints, Floats]:
        """Return each item's label, runner-up and coarse label as feature values, and the
        probability of its runner-up. A runner-up under 0.1 is not shown."""
