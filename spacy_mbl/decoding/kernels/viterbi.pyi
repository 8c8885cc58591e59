from spacy_mbl.learners.arrays import Floats, Ints

def best_paths(
    labels: Ints,
    probs: Floats,
    starts: Ints,
    transitions: Floats,
    least: float,
    contexts: Ints | None = None,
) -> Ints:
    """Maximise the sum of log probabilities and of `transitions[label before, label]`.

    The last row and column of `transitions` stand for a sequence's edge. An item's candidates are
    its first label and the others whose probability reaches `least`, which is above 0. With
    `contexts`, the row of `transitions` is `contexts[second label before, label before]`.
    """
