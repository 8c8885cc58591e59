"""Why text was cut where it was, and why a word has its lemma."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from spacy_mbl.explanations.base import Explained, inside
from spacy_mbl.explanations.cases import Counts, format_counts
from spacy_mbl.explanations.outline import Outline
from spacy_mbl.explanations.stacks import StackExplanation
from spacy_mbl.explanations.supports import SupportExplanation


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


@dataclass(frozen=True)
class LemmaExplanation(Explained):
    """Where a lemma came from. `source` is "user", "lexicon" or "guess".

    For the lexicon, `counts` has the `word`'s lemmas when it had the tags in `matched`. For a
    guess, `candidates` weighs the possible lemmas, and `scripts` is the forest's part in that.
    """

    label: str
    source: str
    matched: Sequence[str] = ()
    counts: Counts = field(default_factory=dict)
    candidates: SupportExplanation | None = None
    scripts: StackExplanation | None = None
    word: str = ""

    def outline(self, *, details: bool) -> Outline:
        if self.candidates is not None:
            script = inside(self.scripts or "none", details=details, title="The edit script is ")
            whole = self.candidates.outline(details=details)
            return replace(whole, parts=[*whole.parts, script])
        tags = f" as {' '.join(self.matched)}" if self.matched else ""
        if self.source == "user":
            return Outline(f"{self.label}: the user's own entry for the word{tags}")
        if not self.counts:
            return Outline(f"{self.label}: the word itself, since it is an address or very long")
        text = f"{self.label}: the word's commonest lemma{tags} ({format_counts(self.counts)})"
        return Outline(text, counts=self.counts, uses=(self.word, "lemma"))
