from spacy_mbl.arrays.flat import Floats, Ints
from spacy_mbl.learners.forest.kernels.counting_scorer import CountScorer

class OddsScorer(CountScorer):
    """Gives the very bits of a `FrozenScorer` of odds, with no wait to freeze."""

    def level_terms(self, cases: Ints) -> Floats:
        """Return (cases, terms). The two terms that belong to no tree are left 0."""
