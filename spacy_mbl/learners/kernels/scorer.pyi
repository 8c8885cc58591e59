from spacy_mbl.learners.arrays import Floats, Indices, Ints

class Scorer:
    """Scores candidates by some trees, for one thread at a time.

    Case `i` belongs to row `positions[i]` of the ranking `labels`, `probs`. Its candidates are
    that row's best class and the others whose probability reaches `cutoff`, which is above 0.
    """

    classes: Ints | None  # if set, the class that the trees count for each label of a ranking
    def rescore(
        self,
        cases: Ints,
        labels: Ints,
        probs: Floats,
        positions: Indices,
        cutoff: float,
        weights: Floats,
        groups: Ints,
    ) -> None:
        """Rank the candidates anew, in place, by the softmax of their weighted terms.

        Case `i` is weighed by `weights[groups[i]]`.
        """
