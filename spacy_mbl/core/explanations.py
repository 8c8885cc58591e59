"""Why a label was chosen. The figures are the ones that the prediction used."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

Counts: TypeAlias = Mapping[Hashable, float]  # by label, the largest first

SHOWN = 6  # items of a long list that are printed


class Padding:
    """The value of a feature beyond the edge of the sentence. It equals no word."""

    def __repr__(self) -> str:
        return "<edge>"

    def __reduce__(self) -> str:
        return "EDGE"


EDGE = Padding()


def shown(label: Hashable) -> str:
    return str(label) or "(none)"


def format_counts(counts: Counts, digits: str = "g") -> str:
    parts = [f"{shown(label)} {count:{digits}}" for label, count in list(counts.items())[:SHOWN]]
    return ", ".join(parts) + (f", and {len(counts) - SHOWN} more" if len(counts) > SHOWN else "")


@dataclass(frozen=True)
class Test:
    """A feature, and the value that the case has for it."""

    __test__ = False  # for pytest

    feature: str
    value: Hashable

    def __str__(self) -> str:
        return f"{self.feature}={self.value!r}"


@dataclass(frozen=True)
class Step:
    """A node on a path. `test` leads to it, and is None at the root."""

    test: Test | None
    counts: Counts

    def __str__(self) -> str:
        return f"{self.test or 'all cases'}: {format_counts(self.counts)}"


@dataclass(frozen=True)
class TreeExplanation:
    """The label is the commonest at the last step. `stopped_at` found no branch, if any did not."""

    label: Hashable
    path: Sequence[Step]
    stopped_at: Test | None

    def __str__(self) -> str:
        lines = [f"{shown(self.label)}: the commonest label at the last node that matches"]
        lines += [f"{'  ' * depth}{step}" for depth, step in enumerate(self.path, 1)]
        if self.stopped_at:
            lines.append(f"{'  ' * len(lines)}{self.stopped_at}: no branch")
        return "\n".join(lines)


@dataclass(frozen=True)
class Neighbour:
    """Stored cases with the same values. Each count votes `strength` times."""

    values: Mapping[str, Hashable]
    distance: float
    strength: float
    counts: Counts


@dataclass(frozen=True)
class NeighbourExplanation:
    """A vote of the nearest cases among those that pass the tests in `matched`."""

    label: Hashable
    case: Mapping[str, Hashable]
    weights: Mapping[str, float]
    matched: Sequence[Test]
    neighbours: Sequence[Neighbour]
    votes: Counts
    widened: bool  # whether a tie brought in the next distance

    def __str__(self) -> str:
        votes = format_counts(self.votes, ".4g")
        lines = [f"{shown(self.label)}: the vote of the nearest cases ({votes})"]
        lines.append("  case: " + " ".join(str(Test(*item)) for item in self.case.items()))
        if self.matched:
            lines.append("  among cases with " + " ".join(map(str, self.matched)))
        for neighbour in self.neighbours[: 2 * SHOWN]:
            other = [
                Test(*item) for item in neighbour.values.items() if item not in self.case.items()
            ]
            differences = "with " + " ".join(map(str, other)) if other else "the same"
            lines.append(
                f"  {neighbour.distance:.4f}  {differences}: {format_counts(neighbour.counts)}"
            )
        if len(self.neighbours) > 2 * SHOWN:
            lines.append(f"  and {len(self.neighbours) - 2 * SHOWN} more")
        if self.widened:
            lines.append("  The last distance was added to break a tie.")
        return "\n".join(lines)


@dataclass(frozen=True)
class TreeEvidence:
    """What one tree of a forest adds to each candidate's score. It has a weight per feature."""

    template: str
    path: Sequence[Step]
    weights: Sequence[float]
    scores: Mapping[Hashable, float]


@dataclass(frozen=True)
class StageEvidence:
    """A candidate's score is `carry * log(earlier) + prior` plus its trees' scores.

    The candidates share out their earlier probability by the softmax of their scores.
    """

    earlier: Mapping[Hashable, float]
    carry: float
    prior: Mapping[Hashable, float]
    trees: Sequence[TreeEvidence]
    smoothing: float


@dataclass(frozen=True)
class Reason:
    """`margin` is what a tree adds to the final log odds of the label against the runner-up."""

    stage: int
    tree: TreeEvidence
    margin: float

    def __str__(self) -> str:
        *_, last = path = self.tree.path
        tests = " ".join(str(step.test) for step in path[1:])
        return f"{self.margin:+6.2f}  stage {self.stage}  {tests}: {format_counts(last.counts)}"


@dataclass(frozen=True)
class ForestExplanation:
    """`reasons` has the trees by margin, those most for the label first.

    A stage in which only one candidate was left changed nothing, and has no trees.
    """

    label: Hashable
    runner_up: Hashable | None
    probabilities: Mapping[Hashable, float]
    reasons: Sequence[Reason]
    stages: Sequence[StageEvidence]
    proposal: Sequence[Step]  # the path in the tree that proposes the candidates

    def __str__(self) -> str:
        probabilities = format_counts(self.probabilities, ".3f")
        lines = [f"{shown(self.label)}: the forest's likeliest ({probabilities})"]
        support = [reason for reason in self.reasons if reason.margin > 0][:SHOWN]
        doubts = [reason for reason in reversed(self.reasons) if reason.margin < 0][: SHOWN // 2]
        for label, reasons in ((self.label, support), (self.runner_up, doubts)):
            if reasons:
                lines += [f"  for {shown(label)}:", *(f"  {reason}" for reason in reasons)]
        if not self.reasons:
            lines.append("  It had no serious rival:")
            lines += [f"    {step}" for step in self.proposal]
        return "\n".join(lines)


@dataclass(frozen=True)
class CorrectionExplanation:
    """The words repeat a sentence that was given to `learn`."""

    label: Hashable
    sentence: Sequence[str]

    def __str__(self) -> str:
        return f"{shown(self.label)}: as corrected in {' '.join(self.sentence)!r}"


@dataclass(frozen=True)
class SequenceExplanation:
    """A decoder overruled the token's own best label, for the sake of the whole sentence."""

    label: Hashable
    local: TreeExplanation | NeighbourExplanation | ForestExplanation

    def __str__(self) -> str:
        return f"{shown(self.label)}: part of the likeliest sequence, but by itself\n{self.local}"


@dataclass(frozen=True)
class Support:
    """What one source of evidence gives a candidate. A negative amount opposes it."""

    source: str
    amount: float


@dataclass(frozen=True)
class Candidate:
    """`start` is its probability before the supports are heard, if the method has one."""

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
class SupportExplanation:
    """The candidates, the likeliest first, with what supported and opposed each."""

    label: Hashable
    method: str
    candidates: Sequence[Candidate]

    @classmethod
    def of(cls, label: Hashable, method: str, some: Sequence[Candidate]) -> "SupportExplanation":
        return cls(label, method, sorted(some, key=lambda candidate: -candidate.probability))

    def __str__(self) -> str:
        best = self.candidates[: SHOWN // 2]
        return "\n".join([f"{shown(self.label)}: {self.method}", *map(str, best)])


@dataclass(frozen=True)
class VoteExplanation:
    """`votes` has each voter's suggestion, and `precisions` how often that voter was right with it
    on held-out text. `trusted` are those that were followed, and `evidence` is the method's own."""

    label: Hashable
    votes: Mapping[str, str]
    precisions: Mapping[str, float]
    trusted: Sequence[str]
    evidence: SupportExplanation | NeighbourExplanation | TreeExplanation | ForestExplanation
    pool: SupportExplanation | None  # the forest's starting point

    def __str__(self) -> str:
        lines = [f"{shown(self.label)}: trusting {', '.join(self.trusted) or 'no voter'}"]
        lines += [
            f"  {name} says {vote or 'nothing'}, and is then right {self.precisions[name]:.1%}"
            for name, vote in self.votes.items()
        ]
        return "\n".join([*lines, *(str(part) for part in (self.pool, self.evidence) if part)])


Explanation: TypeAlias = (
    TreeExplanation
    | NeighbourExplanation
    | ForestExplanation
    | SequenceExplanation
    | CorrectionExplanation
    | SupportExplanation
    | VoteExplanation
)
