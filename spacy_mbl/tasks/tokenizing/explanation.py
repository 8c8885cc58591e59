"""Why text was cut where it was."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacy_mbl.explanations.base import Explained, inside
from spacy_mbl.explanations.by_stage import StackExplanation
from spacy_mbl.explanations.outline import Outline


@dataclass(frozen=True)
class TokenExplanation(Explained):
    """The decisions about the stretch of text that a token comes from, which is the `label`.

    `token_end` is why it ends where it does, `sentence_end` whether its sentence ends there too,
    and `split` why it is one word or several. A decision that no learner made is a short reason.
    """

    label: str
    words: Sequence[str]
    token_end: StackExplanation | str
    sentence_end: StackExplanation | str
    split: StackExplanation | str

    def outline(self, *, details: bool) -> Outline:
        decisions = {
            "The token": self.token_end,
            "The sentence": self.sentence_end,
            "Its words": self.split,
        }
        parts = [inside(why, details=details, title=f"{name}: ") for name, why in decisions.items()]
        return Outline(f"{self.label!r}: {' + '.join(self.words)}", parts)
