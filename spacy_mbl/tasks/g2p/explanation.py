"""Why a word has its pronunciation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from spacy_mbl.explanations.base import Explained, inside
from spacy_mbl.explanations.by_stage import StackExplanation
from spacy_mbl.explanations.findings import share_of
from spacy_mbl.explanations.forest import ForestExplanation
from spacy_mbl.explanations.memory_learners import TreeExplanation
from spacy_mbl.explanations.named_cases import SHOWN
from spacy_mbl.explanations.outline import Outline
from spacy_mbl.explanations.overruled import Explanation
from spacy_mbl.explanations.wording import percent
from spacy_mbl.tasks.g2p.writing import spell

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

    def outline(self, *, details: bool) -> Outline:
        head = f"{' '.join(self.label) or '(silent)'}: {_SOURCES[self.source]}"
        head += f", for the tag {self.tag}" if self.tag else ""
        parts = []
        if self.spoken:
            said = " ".join(word.word for word in self.spoken)
            parts.append(Outline(f"{self.word!r} is said as {said!r}"))
            parts += [inside(w, details=details, title=f"{w.word!r} -> ") for w in self.spoken]
        if self.choice is not None:
            parts.append(inside(self.choice, details=details))
        for pronunciation, probability, shares in self.hypotheses[: SHOWN // 2]:
            terms = ", ".join(f"{name} {share:.1f}" for name, share in shares.items())
            parts.append(
                Outline(f"{percent(probability)}: {pronunciation}" + f"  ({terms})" * details)
            )
        if self.letters:
            parts.append(Outline(", ".join(map(str, self.letters))))
        guessed = [letter for letter in self.letters if letter.evidence is not None]
        least_sure = sorted(guessed, key=lambda letter: letter.certainty)[:1]
        for letter in guessed if details else least_sure:
            title = f"The {'' if details else 'least sure '}letter {letter.letter!r} by itself is "
            parts.append(inside(letter.evidence or "", details=details, title=title))
        uses = (spell([self.word])[0], "phonemes") if self.source == "lexicon" else None
        return Outline(head, parts, uses=uses)
