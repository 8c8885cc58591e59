"""Why a word has its pronunciation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from spacy_mbl.explanations.base import Explained, inside
from spacy_mbl.explanations.cases import SHOWN
from spacy_mbl.explanations.findings import share_of
from spacy_mbl.explanations.forest import ForestExplanation
from spacy_mbl.explanations.learners import TreeExplanation
from spacy_mbl.explanations.sentences import Explanation
from spacy_mbl.explanations.stacks import StackExplanation
from spacy_mbl.explanations.wording import percent

_SOURCES = {
    "user": "the user's own entry",
    "lexicon": "listed in the training lexicon",
    "context": "the reading that fits its context",
    "guess": "a guess",
    "unreliable": "an unreliable guess: it has unseen letters, unknown signs, or no sound",
    "silent": "punctuation or whitespace",
}


@dataclass(frozen=True)
class LetterExplanation:
    """The phonemes that one letter got.

    `evidence` is for the letter's own best label, which the whole word may have overruled. A
    listed word has none.
    """

    letter: str
    phonemes: Sequence[str]
    evidence: StackExplanation | None

    def __str__(self) -> str:
        return f"{self.letter!r} -> {' '.join(self.phonemes) or '(silent)'}"

    @property
    def certainty(self) -> float:
        """The share that its own best label has."""
        evidence = self.evidence
        if isinstance(evidence, ForestExplanation):
            return max(evidence.probabilities.values())
        if evidence is None:
            return 1
        counts = (
            evidence.path[-1].counts if isinstance(evidence, TreeExplanation) else evidence.votes
        )
        return share_of(evidence.label, counts)


@dataclass(frozen=True)
class PronunciationExplanation(Explained):
    """Where a word's phonemes came from, letter by letter.

    `hypotheses` has the labellings that were weighed, the best first: each one's
    pronunciation, its probability, and what the letters and each n-gram model add to its
    score.

    `word` is the whole written word, and `label` the token's share of it. If other words are said
    for it, as for a number, `spoken` explains each. `choice` is why a homograph has this reading,
    or why a word in capitals is or is not spelled out. `tag` is the one that an entry is tied to.
    """

    label: Sequence[str]
    word: str
    source: str
    letters: Sequence[LetterExplanation]
    hypotheses: Sequence[tuple[str, float, Mapping[str, float]]]
    spoken: Sequence["PronunciationExplanation"] = ()
    choice: Explanation | None = None
    tag: str | None = None

    def text(self, *, details: bool) -> str:
        lines = [f"{' '.join(self.label) or '(silent)'}: {_SOURCES[self.source]}"]
        if self.tag:
            lines[0] += f", for the tag {self.tag}"
        if self.spoken:
            lines.append(f"  {self.word!r} is said as {' '.join(w.word for w in self.spoken)!r}")
            lines += [inside(w, details=details, title=f"{w.word!r} -> ") for w in self.spoken]
        if self.choice is not None:
            lines.append(inside(self.choice, details=details))
        for pronunciation, probability, shares in self.hypotheses[: SHOWN // 2]:
            parts = ", ".join(f"{name} {share:.1f}" for name, share in shares.items())
            lines.append(f"  {percent(probability)}: {pronunciation}" + f"  ({parts})" * details)
        if self.letters:
            lines.append("  " + ", ".join(map(str, self.letters)))
        least_sure = sorted(self.letters, key=lambda letter: letter.certainty)[:1]
        for letter in self.letters if details else least_sure:
            if letter.evidence is not None:
                title = (
                    f"The {'' if details else 'least sure '}letter {letter.letter!r} by itself is "
                )
                lines.append(inside(letter.evidence, details=details, title=title))
        return "\n".join(lines)
