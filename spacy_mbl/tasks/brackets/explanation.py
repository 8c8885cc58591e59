"""Why a word has its place in the tree."""

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import shorten

from spacy_mbl.explanations.base import Explained, inside
from spacy_mbl.explanations.outline import Outline
from spacy_mbl.explanations.overruled import BY_ITSELF, Explanation


@dataclass(frozen=True)
class Decision:
    """In one round, the item made of `words` got the label that `evidence` is for."""

    round: int
    words: Sequence[str]
    evidence: Explanation

    @property
    def title(self) -> str:
        words = shorten(" ".join(self.words), 50, placeholder=" ...")
        return f"In round {self.round}, {words!r} got "


@dataclass(frozen=True)
class BracketExplanation(Explained):
    """The decisions that made the constituents around a word, the innermost first.

    `label` is the brackets before the word.
    """

    label: str
    decisions: Sequence[Decision]

    def outline(self, *, details: bool) -> Outline:
        head = f"{self.label or 'no brackets'} before the word"
        parts = [inside(d.evidence, details=details, title=d.title) for d in self.decisions]
        if not details:  # the reasons of the innermost only
            parts[1:] = [Outline(part.text.removesuffix(BY_ITSELF)) for part in parts[1:]]
        return Outline(head, parts)
