"""Why the words that are nearest by an encoder's vectors gave a label."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from spacy_mbl.explanations.base import Explained
from spacy_mbl.explanations.named_cases import SHOWN, Counts, format_counts, shown
from spacy_mbl.explanations.outline import Outline

CONTEXT = 8  # words that are printed on each side


@dataclass(frozen=True)
class NearWord:
    """A training word, the `focus` of its `sentence`. That is empty if the model keeps none."""

    label: Hashable
    cosine: float
    share: float  # of the vote
    sentence: Sequence[str]
    focus: int

    def __str__(self) -> str:
        words, at = self.sentence, self.focus
        marked = [*words[max(at - CONTEXT, 0) : at], *(f"[{word}]" for word in words[at : at + 1])]
        text = " ".join([*marked, *words[at + 1 : at + 1 + CONTEXT]])
        return f"{self.cosine:.2f}  {shown(self.label)}  {text}".rstrip()


@dataclass(frozen=True)
class EncoderExplanation(Explained):
    """The `neighbours`, the nearest first, and each label's share of their `votes`."""

    label: Hashable
    votes: Counts
    neighbours: Sequence[NearWord]

    def outline(self, *, details: bool) -> Outline:
        head = f"{shown(self.label)}: the nearest words vote {format_counts(self.votes, '.2f')}"
        nearest = self.neighbours[: None if details else SHOWN]
        return Outline(head, [Outline(str(word)) for word in nearest], self.votes)
