"""The types that `explain` returns. docs/explain-and-learn.md describes them."""

from spacy_mbl.core.explanations import (
    CorrectionExplanation,
    Explanation,
    ForestExplanation,
    NeighbourExplanation,
    SequenceExplanation,
    SupportExplanation,
    TreeExplanation,
    VoteExplanation,
)
from spacy_mbl.tasks.brackets.explanations import BracketExplanation
from spacy_mbl.tasks.g2p.explanations import PronunciationExplanation

__all__ = [
    "BracketExplanation",
    "CorrectionExplanation",
    "Explanation",
    "ForestExplanation",
    "NeighbourExplanation",
    "PronunciationExplanation",
    "SequenceExplanation",
    "SupportExplanation",
    "TreeExplanation",
    "VoteExplanation",
]
