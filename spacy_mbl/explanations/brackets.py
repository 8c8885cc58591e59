"""Why a word has its place in the tree."""

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import indent, shorten

from spacy_mbl.explanations.sentences import Explanation


@dataclass(frozen=True)
class Decision:
    """In one round, the item made of `words` got the label that `evidence` is for."""

    round: int
    words: Sequence[str]
    evidence: Explanation

    def __str__(self) -> str:
        words = shorten(" ".join(self.words), 50, placeholder=" ...")
        return f"round {self.round}, {words!r}:\n{indent(str(self.evidence), '  ')}"


@dataclass(frozen=True)
class BracketExplanation:
    """The decisions that made the constituents around a word, the innermost first.

    `label` is the brackets before the word.
    """

    label: str
    decisions: Sequence[Decision]

    def __str__(self) -> str:
        head = f"{self.label or 'no brackets'} before the word"
        return "\n".join([head, *(indent(str(decision), "  ") for decision in self.decisions)])
