from spacy_mbl.learners.kernels.forest import Scorer

class FrozenScorer(Scorer):
    """The scorer for predictions. Its `rescore` gives the same bits before and after `freeze`.

    Its trees have no empty nodes, and must not change once it is frozen.
    """

    def freeze(self, n_classes: int) -> None:
        """Store every node's gains, unless that is done. No candidate may reach `n_classes`."""
