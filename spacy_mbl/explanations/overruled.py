"""Why a word's label was decided by its sentence as a whole, and not by its own window."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from spacy_mbl.explanations.base import Explained, inside
from spacy_mbl.explanations.by_stage import StackExplanation
from spacy_mbl.explanations.encoder import EncoderExplanation
from spacy_mbl.explanations.named_cases import shown
from spacy_mbl.explanations.outline import Outline
from spacy_mbl.explanations.supports import SupportExplanation, VoteExplanation

BY_ITSELF = " By itself it would be"


@dataclass(frozen=True)
class CorrectionExplanation(Explained):
    """The label is the user's own: the words repeat a `sentence` that was given to `learn`."""

    label: Hashable
    sentence: Sequence[str]

    def outline(self, *, details: bool) -> Outline:
        return Outline(f"{shown(self.label)}: as corrected in {' '.join(self.sentence)!r}")


@dataclass(frozen=True)
class SequenceExplanation(Explained):
    """A decoder overruled the token's own best label, for the sake of the whole sentence."""

    label: Hashable
    local: StackExplanation

    def outline(self, *, details: bool) -> Outline:
        head = f"{shown(self.label)}: it fits best with the labels around it.{BY_ITSELF}"
        return Outline(head, [inside(self.local, details=details)])


def in_sequence(label: Hashable, local: StackExplanation) -> StackExplanation | SequenceExplanation:
    """Explain the label that a decoder chose, given why the word has its own best one."""
    return local if local.label == label else SequenceExplanation(label, local)


Explanation: TypeAlias = (
    StackExplanation
    | SequenceExplanation
    | CorrectionExplanation
    | EncoderExplanation
    | SupportExplanation
    | VoteExplanation
)
