"""Building explanations from what the kernels computed."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.explanations import (
    Counts,
    ForestExplanation,
    Neighbour,
    NeighbourExplanation,
    Reason,
    StageEvidence,
    Step,
    Test,
    TreeEvidence,
    TreeExplanation,
)
from spacy_mbl.core.forest import Forest
from spacy_mbl.core.kernels.branches import Branches
from spacy_mbl.core.kernels.igtree import PrunedTree
from spacy_mbl.core.kernels.tree import CountTree
from spacy_mbl.core.learner import Learner


@dataclass(frozen=True)
class NamedCase:
    """One case, with the user's names for what the core knows as numbers."""

    codes: Ints
    tests: Sequence[Test]  # one per feature
    labels: Sequence[Hashable]
    value_of: Callable[[int, int], Hashable]  # from a feature and a stored code

    def counts(self, by_class: Mapping[int, float]) -> Counts:
        ranked = sorted(by_class.items(), key=lambda item: (-item[1], item[0]))
        return {self.labels[label]: float(count) for label, count in ranked if count > 0}

    def path(self, tree: CountTree) -> list[Step]:
        tests = [None, *(self.tests[feature] for feature in tree.order)]
        nodes = zip(tests, tree.path(self.codes), strict=False)
        return [Step(test, self.counts(tree.counts_at(node))) for test, node in nodes]


def explain_learner(learner: Learner, case: NamedCase) -> TreeExplanation | NeighbourExplanation:
    label = case.labels[learner.predict(case.codes[None]).labels[0, 0]]
    tests = [case.tests[feature] for feature in learner.order]
    if isinstance(learner.classifier, Branches):
        tree = learner.decision_tree
        nodes = tree.path(int(learner.classifier.route(case.codes[None])[0]))
        asked = [None, *(case.tests[f] if f >= 0 else None for f in tree.features[nodes])]
        seen = [case.counts(dict(enumerate(row))) for row in tree.counts[nodes].tolist()]
        return TreeExplanation(label, list(map(Step, asked, seen)), asked[-1])
    if isinstance(learner.classifier, PrunedTree):
        depth, answering = learner.classifier.depths_of(case.codes)
        path = case.path(learner.full_tree)[: answering + 1]
        return TreeExplanation(label, path, tests[depth] if depth < len(tests) else None)

    index = learner.index
    depth, hits, widened, votes = learner.searcher().trace(case.codes)
    if not hits:  # TRIBL's tree decided
        path = case.path(index.tree)
        return TreeExplanation(label, path, tests[depth] if depth < len(tests) else None)
    starts, labels, counts = index.entries
    neighbours = []
    for pattern, distance, strength in hits:
        codes = sorted(zip(learner.order.tolist(), index.patterns[pattern].tolist(), strict=True))
        values = {case.tests[f].feature: case.value_of(f, code) for f, code in codes}
        entries = {int(labels[e]): counts[e] for e in range(starts[pattern], starts[pattern + 1])}
        neighbours.append(Neighbour(values, distance, strength, case.counts(entries)))
    return NeighbourExplanation(
        label,
        case={test.feature: test.value for test in case.tests},
        weights={t.feature: w for t, w in zip(case.tests, learner.weights.tolist(), strict=True)},
        matched=tests[:depth],
        neighbours=neighbours,
        votes=case.counts(dict(enumerate(votes.tolist()))),
        widened=widened,
    )


def stage_evidence(forest: Forest, case: NamedCase, earlier: Ranking, group: int) -> StageEvidence:
    """What a forest makes of a case. `earlier` has one row: the ranking that it starts from."""
    terms, (size,) = forest.terms(case.codes[None], earlier, np.zeros(1, np.intp))
    size = size if len(forest.undecided(earlier)) else 1
    weights = forest.weights[group]
    scores = weights[:, None] * terms[:, :size]
    candidates = [case.labels[label] for label in earlier.labels[0, :size]]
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
    label, runner_up, *_ = *probabilities, None
    rivals = [
        (number, stage)
        for number, stage in enumerate(stages, 1)
        if label in stage.earlier and runner_up in stage.earlier
    ]
    reasons = []
    for number, stage in rivals:
        carried = prod(later.carry for after, later in rivals if after > number)
        reasons += [
            Reason(number, tree, carried * (tree.scores[label] - tree.scores[runner_up]))
            for tree in stage.trees
            if len(tree.path) > 1
        ]
    reasons.sort(key=lambda reason: -reason.margin)
    return ForestExplanation(label, runner_up, probabilities, reasons, stages, proposal)
