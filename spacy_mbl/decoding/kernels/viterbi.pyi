from spacy_mbl.arrays.flat import Floats, Ints, Ranking

def best_paths(ranking: Ranking, starts: Ints, transitions: Floats, least: float, /) -> Ints:
    """Maximise the sum of log probabilities and of `transitions[label before, label]`.

    The last row and column of `transitions` stand for a sequence's edge. An item's candidates are
    its first label and the others whose probability reaches `least`, which is above 0.
    """

def best_paths_in_context(
    labels: Ints, probs: Floats, starts: Ints, transitions: Floats, contexts: Ints
) -> Ints:
    """Decode as `best_paths` does, with all candidates.

    `contexts` has an axis for each label before, the oldest first, and gives the row of
    `transitions`. There may be 65,536 choices of candidates for those.
    """
