"""Why a word has its lemma."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from spacy_mbl.explanations.base import Explained, inside
from spacy_mbl.explanations.by_stage import StackExplanation
from spacy_mbl.explanations.named_cases import Counts, format_counts
from spacy_mbl.explanations.outline import Outline
from spacy_mbl.explanations.supports import SupportExplanation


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
