"""The types that `explain` returns. docs/explain-and-learn.md describes them."""

from spacy_mbl.core.explanations import (
    CorrectionExplanation,
    Explanation,
    ForestExplanation,
    NeighbourExplanation,
    SequenceExplanation,
    TreeExplanation,
)

__all__ = [
    "CorrectionExplanation",
    "Explanation",
    "ForestExplanation",
    "NeighbourExplanation",
    "SequenceExplanation",
    "TreeExplanation",
]
