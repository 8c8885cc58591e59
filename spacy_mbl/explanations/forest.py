"""Why a stack of forests chose a label. The figures are the ones that the prediction used."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from spacy_mbl.explanations.cases import SHOWN, Counts, NamedCase, Step, format_counts, shown
from spacy_mbl.learners.arrays import Ranking
from spacy_mbl.learners.stages import ForestStage
from spacy_mbl.learners.symbols import Symbols


@dataclass(frozen=True)
class TreeEvidence:
    """What one tree of a forest adds to each candidate's score. It has a weight per feature."""

    template: str
    path: Sequence[Step]
    weights: Sequence[float]
    scores: Mapping[Hashable, float]


@dataclass(frozen=True)
class StageEvidence:
    """All that one forest of a stack gives each candidate.

    A candidate's score is `carry * log(earlier) + prior` plus its trees' scores. The
    candidates share out their earlier probability by the softmax of their scores.
    """

    earlier: Mapping[Hashable, float]
    carry: float
    prior: Mapping[Hashable, float]
    trees: Sequence[TreeEvidence]
    smoothing: float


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
class ForestExplanation:
    """The decision of a stack of forests. `reasons` has the trees by margin, those most for the
    label first.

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
        against = [reason for reason in reversed(self.reasons) if reason.margin < 0][: SHOWN // 2]
        for label, reasons in ((self.label, support), (self.runner_up, against)):
            if reasons:
                lines += [f"  for {shown(label)}:", *(f"  {reason}" for reason in reasons)]
        if not self.reasons:
            lines.append("  It had no serious runner-up:")
            lines += [f"    {step}" for step in self.proposal]
        return "\n".join(lines)


def stage_evidence(
    stage: ForestStage, case: NamedCase, earlier: Ranking, group: int, labels: Symbols[str]
) -> StageEvidence:
    """What a forest makes of a case. `earlier` has one row: the ranking that it starts from."""
    forest = stage.forest
    terms, (size,) = forest.terms(case.codes[None], earlier, np.zeros(1, np.intp))
    size = size if len(stage.undecided(earlier)) else 1
    weights = forest.weights[group]
    scores = weights[:, None] * terms[:, :size]
    candidates: Sequence[Hashable] = labels.decode(earlier.labels[0, :size])
    trees = []
    start = 2
    for tree in forest.trees if size > 1 else ():
        levels = slice(start, start := start + tree.depth)
        template = " ".join(case.tests[feature].feature for feature in tree.order)
        by_label = dict(zip(candidates, scores[levels].sum(axis=0).tolist(), strict=True))
        trees.append(TreeEvidence(template, case.path(tree), weights[levels].tolist(), by_label))
    return StageEvidence(
        earlier=dict(zip(candidates, earlier.probs[0].tolist(), strict=False)),
        carry=float(weights[0]),
        prior=dict(zip(candidates, scores[1].tolist(), strict=True)),
        trees=trees,
        smoothing=forest.smoothing,
    )


def explain_stages(
    stages: Sequence[StageEvidence], proposal: Sequence[Step], probabilities: Counts
) -> ForestExplanation:
    """Weigh each tree by what it finally adds: later stages scale earlier ones by their `carry`."""
    label, runner_up, *_ = *probabilities, None
    contests = [
        (number, stage)
        for number, stage in enumerate(stages, 1)
        if label in stage.earlier and runner_up in stage.earlier
    ]
    reasons = []
    for number, stage in contests:
        carried = prod(later.carry for after, later in contests if after > number)
        reasons += [
            Reason(number, tree, carried * (tree.scores[label] - tree.scores[runner_up]))
            for tree in stage.trees
            if len(tree.path) > 1
        ]
    reasons.sort(key=lambda reason: -reason.margin)
    return ForestExplanation(label, runner_up, probabilities, reasons, stages, proposal)
