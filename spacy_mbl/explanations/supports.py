"""Why a label won among candidates that rules, transitions or voters spoke for and against."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from spacy_mbl.explanations.base import Explained, decision, inside
from spacy_mbl.explanations.encoder import EncoderExplanation
from spacy_mbl.explanations.named_cases import SHOWN, shown
from spacy_mbl.explanations.outline import Outline, reason
from spacy_mbl.explanations.wording import percent

N_SUPPORTS = 3


@dataclass(frozen=True)
class Support:
    """What one source of evidence gives a candidate. A negative amount opposes it."""

    source: str
    amount: float


@dataclass(frozen=True)
class Candidate:
    """A label that was considered, with its final `probability` and the evidence about it.

    `start` is its probability before that evidence, if the method has one.
    """

    label: Hashable
    start: float | None
    probability: float
    supports: Sequence[Support]

    def __str__(self) -> str:
        start = "" if self.start is None else f", from {self.start:.3f}"
        ranked = sorted(self.supports, key=lambda support: -support.amount)
        some = [s for s in ranked if s.amount >= 0.005][: SHOWN - 2]
        some += [s for s in ranked if s.amount <= -0.005][2 - SHOWN :]
        lines = [f"  {self.label} {self.probability:.3f}{start}"]
        return "\n".join(lines + [f"    {s.amount:+6.2f}  {s.source}" for s in some])


@dataclass(frozen=True)
class SupportExplanation(Explained):
    """The candidates, the likeliest first, with what supported and opposed each.

    Relaxation, the HMM, the network and voting give these. A support has a `source`, such as a
    rule's text, and the `amount` that it adds, in bits or votes.
    """

    label: Hashable
    method: str
    candidates: Sequence[Candidate]

    @classmethod
    def of(cls, label: Hashable, method: str, some: Sequence[Candidate]) -> "SupportExplanation":
        return cls(label, method, sorted(some, key=lambda candidate: -candidate.probability))

    def outline(self, *, details: bool) -> Outline:
        if details:
            head = f"{shown(self.label)}: {self.method}"
            return Outline("\n".join([head, *map(str, self.candidates)]))
        pair = sorted(self.candidates, key=lambda candidate: candidate.label != self.label)[:2]
        starts = [f"{shown(c.label)} had {percent(c.start)}" for c in pair if c.start is not None]
        lines = [f"Before this evidence, {' and '.join(starts)}."] * (len(starts) > 1)
        margins = defaultdict[str, float](float)
        if len(pair) > 1:
            for sign, candidate in zip((1, -1), pair, strict=False):
                for support in candidate.supports:
                    margins[support.source] += sign * support.amount
        for source in sorted(margins, key=lambda source: -abs(margins[source]))[:N_SUPPORTS]:
            if abs(margin := margins[source]) >= 0.005:
                lines.append(f"For {shown(pair[margin < 0].label)}, by {abs(margin):.2f}: {source}")
        probabilities = {c.label: c.probability for c in pair} or {self.label: 1}
        return decision(self.label, probabilities, list(map(reason, lines)))


@dataclass(frozen=True)
class VoteExplanation(Explained):
    """The combiner's decision.

    `votes` has each voter's suggestion, and `precisions` how often that voter was right with
    it on held-out text. `trusted` are those that were followed, and `evidence` is the
    method's own. `pool` is the forest's starting point, and `neighbours` is the explanation of a
    voter with an encoder.
    """

    label: Hashable
    votes: Mapping[str, str]
    precisions: Mapping[str, float]
    trusted: Sequence[str]
    evidence: Any  # the method's, or that of the one voter that is followed
    pool: SupportExplanation | None  # the forest's starting point
    neighbours: EncoderExplanation | None = None  # of the first voter with an encoder

    def outline(self, *, details: bool) -> Outline:
        head = f"{shown(self.label)}: trusting {', '.join(self.trusted) or 'no voter'}"
        lines = [
            f"{name} says {vote or 'nothing'}, and is then right {self.precisions[name]:.1%}"
            for name, vote in self.votes.items()
        ]
        parts = filter(None, (self.neighbours, self.pool if details else None, self.evidence))
        return Outline(head, [inside(part, details=details) for part in (*lines, *parts)])
