"""Why a label was chosen. These are the types that `explain` returns, which
docs/explain-and-learn.md describes."""

from importlib import import_module
from typing import TYPE_CHECKING

from spacy_mbl.explanations.encoder import EncoderExplanation
from spacy_mbl.explanations.forest import ForestExplanation
from spacy_mbl.explanations.memory_learners import NeighbourExplanation, TreeExplanation
from spacy_mbl.explanations.overruled import CorrectionExplanation, Explanation, SequenceExplanation
from spacy_mbl.explanations.supports import SupportExplanation, VoteExplanation

if TYPE_CHECKING:
    from spacy_mbl.tasks.brackets.explanation import BracketExplanation
    from spacy_mbl.tasks.g2p.explanation import PronunciationExplanation
    from spacy_mbl.tasks.lemmatizing.explanation import LemmaExplanation
    from spacy_mbl.tasks.parsing.explanation import ArcExplanation, HeadExplanation
    from spacy_mbl.tasks.tokenizing.explanation import TokenExplanation

__all__ = [
    "ArcExplanation",
    "BracketExplanation",
    "CorrectionExplanation",
    "EncoderExplanation",
    "Explanation",
    "ForestExplanation",
    "HeadExplanation",
    "LemmaExplanation",
    "NeighbourExplanation",
    "PronunciationExplanation",
    "SequenceExplanation",
    "SupportExplanation",
    "TokenExplanation",
    "TreeExplanation",
    "VoteExplanation",
]

# A task's own type stands in its folder, a layer above this one, and is loaded on first use.
_TASK_OF = {
    "ArcExplanation": "parsing",
    "BracketExplanation": "brackets",
    "HeadExplanation": "parsing",
    "LemmaExplanation": "lemmatizing",
    "PronunciationExplanation": "g2p",
    "TokenExplanation": "tokenizing",
}


def __getattr__(name: str) -> object:
    if name not in _TASK_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"spacy_mbl.tasks.{_TASK_OF[name]}.explanation"), name)
