from typing_extensions import Self

from spacy_mbl.arrays.flat import Floats, Indices, Ints, Ranking

class Scorer:
    """Scores candidates by some trees, for one thread at a time.

    Case `i` belongs to row `positions[i]` of a ranking. Its candidates are that row's best class
    and the others whose probability reaches the cutoff.
    """

    def weigh(self, weights: Floats, cutoff: float, classes: Ints | None) -> Self:
        """Set a row of weights per group, a cutoff above 0 and, if the trees count coarser
        classes, the class of each label."""
    def rescore(self, cases: Ints, ranking: Ranking, positions: Indices, groups: Ints) -> None:
        """Rank the candidates anew, in place, by the softmax of their weighted terms.

        Case `i` is weighed by the weights of `groups[i]`.
        """
    def score_cases(self, cases: Ints, earlier: Floats, groups: Ints) -> Floats:
        """Return the score of each case, for trees of odds. Each case is a candidate with an
        `earlier` probability."""
