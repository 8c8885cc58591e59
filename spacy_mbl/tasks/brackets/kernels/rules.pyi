from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.arrays.kernels.key_table import KeyTable
from spacy_mbl.learners.forest.kernels.counting_scorer import CountScorer

def rule_terms(rules: list[tuple[CountScorer, int, KeyTable]], cases: Ints) -> Floats:
    """Return a column per case. Each rule has a row with the log of the prior of the case's class,
    and one with what each of its levels adds.

    A rule is the scorer of its tree, the feature that it predicts, and the numbers of that
    feature's values. A class is such a number plus one, or 0 for any other value.
    """
