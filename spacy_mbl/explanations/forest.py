"""Why a stack of forests chose a label. The figures are the ones that the prediction used."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np

from spacy_mbl.arrays.flat import Ranking
from spacy_mbl.arrays.symbols import Symbols
from spacy_mbl.explanations.base import Explained, decision
from spacy_mbl.explanations.bundles import part_in_doubt, summed
from spacy_mbl.explanations.findings import Finding, strongest, summary
from spacy_mbl.explanations.named_cases import (
    SHOWN,
    Counts,
    NamedCase,
    Step,
    Test,
    format_counts,
    shown,
    tests_of,
)
from spacy_mbl.explanations.outline import Outline, reason
from spacy_mbl.explanations.wording import percent
from spacy_mbl.learners.stacking.stages import ForestStage

N_FINDINGS = 3
LEAST_FINDING, LEAST_OBJECTION = 0.03, 0.2  # their weights


@dataclass(frozen=True)
class TreeEvidence:
    """What one tree of a forest adds to each candidate's score. It has a weight per feature."""

    template: str
    path: Sequence[Step]
    weights: Sequence[float]
    scores: Mapping[Hashable, float]
    by_level: Sequence[Mapping[Hashable, float]] = ()  # these add up to the scores


@dataclass(frozen=True)
class StageEvidence:
    """All that one forest of a stack gives each candidate.

    A candidate's score is `carry * log(earlier) + prior` plus its trees' scores. The
    candidates share out their earlier probability by the softmax of their scores. A stage may
    count only a part of each label, which `counted` then has.
    """

    earlier: Mapping[Hashable, float]
    carry: float
    prior: Mapping[Hashable, float]
    trees: Sequence[TreeEvidence]
    smoothing: float
    counted: Mapping[Hashable, Hashable] = field(default_factory=dict)


@dataclass(frozen=True)
class Reason:
    """One tree's part in a decision. `margin` is what it adds to the final log odds of the label
    against the runner-up."""

    stage: int
    tree: TreeEvidence
    margin: float

    def __str__(self) -> str:
        *_, last = path = self.tree.path
        tests = " ".join(str(step.test) for step in path[1:])
        return f"{self.margin:+6.2f}  stage {self.stage}  {tests}: {format_counts(last.counts)}"


@dataclass(frozen=True)
class ForestExplanation(Explained):
    """The decision of a stack of forests. `reasons` has the trees by margin, those most for the
    label first.

    `findings` are the single levels of trees whose counts speak plainly for the label, and
    `objections` those against it, the strongest first. A stage in which only one candidate
    was left changed nothing, and has no trees. `stages` has every term of the forest's equations,
    and `proposal` is the path in the tree that proposed the candidates.
    """

    label: Hashable
    runner_up: Hashable | None
    probabilities: Mapping[Hashable, float]
    reasons: Sequence[Reason]
    stages: Sequence[StageEvidence]
    proposal: Sequence[Step]
    unmatched: Test | None = None  # the proposing tree's first test, if no case passes it
    findings: Sequence[Finding] = ()
    objections: Sequence[Finding] = ()

    def outline(self, *, details: bool) -> Outline:
        if details:
            return Outline(self._terms())
        part = part_in_doubt(next(iter(self.probabilities)), self.runner_up)
        start = f"To start with, {summary(self.proposal, part)}."
        reasons = [reason(start, self.proposal[-1].counts, tests_of(self.proposal))]
        if self.unmatched is not None:
            reasons = [reason(f"Training has no case where {self.unmatched.words}.")]
        findings = [one for one in self.findings[:N_FINDINGS] if one.weight >= LEAST_FINDING]
        if overturned := self._overturned():
            stage, guess = overturned
            findings.sort(key=lambda one: one.stage != stage)
            outcome = "This overturned it:" if findings else "Many small terms overturned it."
            reasons.append(reason(f"An earlier guess was {guess}. {outcome}"))
        reasons += [reason(str(one), one.counts, one.conditions) for one in findings]
        for one in self.objections[:1]:
            if one.weight >= LEAST_OBJECTION:
                label = shown(part_in_doubt(one.label, one.rival)(one.label))
                text = f"For {label}: {str(one)[0].lower()}{str(one)[1:]}"
                reasons.append(reason(text, one.counts, one.conditions))
        return decision(self.label, self.probabilities, reasons)

    def _overturned(self) -> tuple[int, str] | None:
        """Return the last stage that started from another label, and that guess in words."""
        chosen = next(iter(self.probabilities))
        for number, stage in reversed(list(enumerate(self.stages, 1))):
            if (guess := next(iter(stage.earlier))) != chosen:
                part = part_in_doubt(chosen, guess)
                share = summed(stage.earlier, part)[part(guess)]
                return number, f"{shown(part(guess))}, at {percent(share)}"
        return None

    def _terms(self) -> str:
        probabilities = format_counts(self.probabilities, ".3f")
        lines = [f"{shown(self.label)}: the forest's likeliest ({probabilities})"]
        support = [one for one in self.reasons if one.margin > 0][:SHOWN]
        against = [one for one in reversed(self.reasons) if one.margin < 0][: SHOWN // 2]
        for label, reasons in ((self.label, support), (self.runner_up, against)):
            if reasons:
                lines += [f"  for {shown(label)}:", *(f"  {one}" for one in reasons)]
        if not self.reasons:
            lines.append("  It had no serious runner-up:")
            lines += [f"    {step}" for step in self.proposal]
        return "\n".join(lines)


def stage_evidence(
    stage: ForestStage, case: NamedCase, earlier: Ranking, group: int, labels: Symbols[str]
) -> StageEvidence:
    """Return what a forest makes of a case. `earlier` has one row: the ranking that it starts
    from."""
    forest = stage.forest
    terms, (size,) = forest.terms(case.codes[None], earlier, np.zeros(1, np.intp))
    size = size if len(stage.undecided(earlier)) else 1
    weights = forest.weights[group]
    scores = weights[:, None] * terms[:, :size]
    candidates: Sequence[Hashable] = labels.decode(earlier.labels[0, :size])
    counted = stage.window.labels.decode(forest.classes_of(earlier.labels[0, :size]))
    trees = []
    start = 2
    if size > 1:
        for tree in forest.trees:
            levels = slice(start, start := start + tree.depth)
            template = " ".join(case.tests[feature].feature for feature in tree.order)
            by_label = dict(zip(candidates, scores[levels].sum(axis=0).tolist(), strict=True))
            by_level = [dict(zip(candidates, row, strict=True)) for row in scores[levels].tolist()]
            trees.append(
                TreeEvidence(
                    template, case.path(tree), weights[levels].tolist(), by_label, by_level
                )
            )
    return StageEvidence(
        earlier=dict(zip(candidates, earlier.probs[0].tolist(), strict=False)),
        carry=float(weights[0]),
        prior=dict(zip(candidates, scores[1].tolist(), strict=True)),
        trees=trees,
        smoothing=forest.smoothing,
        counted=dict(zip(candidates, counted, strict=True)),
    )


def explain_stages(
    stages: Sequence[StageEvidence], proposal: Sequence[Step], first: Test, probabilities: Counts
) -> ForestExplanation:
    """Weigh each tree by what it finally adds: later stages scale earlier ones by their `carry`.

    `first` is the first test of the tree that proposes.
    """
    label, runner_up, *_ = *probabilities, None
    contests = [
        (number, stage)
        for number, stage in enumerate(stages, 1)
        if label in stage.earlier and runner_up in stage.earlier
    ]
    reasons, found = [], []
    for number, stage in contests:
        carried = prod(later.carry for after, later in contests if after > number)
        reasons += [
            Reason(number, tree, carried * (tree.scores[label] - tree.scores[runner_up]))
            for tree in stage.trees
            if len(tree.path) > 1
        ]
    for number, stage in enumerate(stages, 1):
        # Each stage's rival is the label that stood best before it, which may since have fallen.
        if label in stage.earlier and (rivals := [c for c in stage.earlier if c != label]):
            pair, doubt = [stage.counted[label], stage.counted[rivals[0]]], 1 - stage.earlier[label]
            found += [
                (margin > 0, Finding.at(number, path, pair, margin, doubt))
                for path, margin in _levels(stage, label, rivals[0])
                if path != proposal[: len(path)]
            ]
    reasons.sort(key=lambda one: -one.margin)
    return ForestExplanation(
        label,
        runner_up,
        probabilities,
        reasons,
        stages,
        proposal,
        unmatched=first if len(proposal) == 1 else None,
        findings=strongest(finding for is_for, finding in found if is_for),
        objections=strongest(finding for is_for, finding in found if not is_for),
    )


def _levels(
    stage: StageEvidence, label: Hashable, runner_up: Hashable
) -> list[tuple[Sequence[Step], float]]:
    """Return the path to each node that was reached, and what it adds for the label in all
    trees."""
    found: dict[tuple[Test | None, ...], tuple[Sequence[Step], float]] = {}
    for tree in stage.trees:
        for end, scores in zip(range(2, len(tree.path) + 1), tree.by_level, strict=False):
            key = tuple(step.test for step in tree.path[:end])
            so_far = found[key][1] if key in found else 0
            found[key] = tree.path[:end], so_far + scores[label] - scores[runner_up]
    return list(found.values())
