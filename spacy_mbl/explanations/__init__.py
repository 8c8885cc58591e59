"""Why a label was chosen. These are the types that `explain` returns, which
docs/explain-and-learn.md describes."""

from spacy_mbl.explanations.brackets import BracketExplanation
from spacy_mbl.explanations.forest import ForestExplanation
from spacy_mbl.explanations.learners import NeighbourExplanation, TreeExplanation
from spacy_mbl.explanations.neighbours import EncoderExplanation
from spacy_mbl.explanations.pronunciation import PronunciationExplanation
from spacy_mbl.explanations.sentences import CorrectionExplanation, Explanation, SequenceExplanation
from spacy_mbl.explanations.supports import SupportExplanation, VoteExplanation
from spacy_mbl.explanations.tokens import LemmaExplanation, TokenExplanation

__all__ = [
    "BracketExplanation",
    "CorrectionExplanation",
    "EncoderExplanation",
    "Explanation",
    "ForestExplanation",
    "LemmaExplanation",
    "NeighbourExplanation",
    "PronunciationExplanation",
    "SequenceExplanation",
    "SupportExplanation",
    "TokenExplanation",
    "TreeExplanation",
    "VoteExplanation",
]
