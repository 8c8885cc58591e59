"""Why one tree, or a vote of the nearest neighbours, chose a label."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from spacy_mbl.explanations.base import Explained
from spacy_mbl.explanations.findings import share_of, shares, summary
from spacy_mbl.explanations.named_cases import (
    SHOWN,
    AnyBut,
    Counts,
    NamedCase,
    Step,
    Test,
    format_counts,
    shown,
    tests_of,
)
from spacy_mbl.explanations.outline import Outline, reason
from spacy_mbl.explanations.wording import listed, percent
from spacy_mbl.learners.memory.kernels.branches import OTHERWISE, Branches
from spacy_mbl.learners.memory.kernels.igtree import PrunedTree
from spacy_mbl.learners.memory.learner import Learner

N_NEIGHBOURS = 3


@dataclass(frozen=True)
class TreeExplanation(Explained):
    """The path that a case took down a tree. The label is the commonest at the last step.

    `stopped_at` is the test that found no branch, if the path ends early. A pruned tree lacks the
    branches that would change nothing.
    """

    label: Hashable
    path: Sequence[Step]
    stopped_at: Test | None

    def outline(self, *, details: bool) -> Outline:
        if not details:
            stops = [self.stopped_at.words] if self.stopped_at else []
            return Outline(
                f"{shown(self.label)}: {summary(self.path)}.",
                [Outline(f"It made no difference that {words}.") for words in stops],
                self.path[-1].counts,
                tests_of(self.path),
            )
        lines = [f"{shown(self.label)}: the commonest label at the last node that matches"]
        lines += [f"{'  ' * depth}{step}" for depth, step in enumerate(self.path, 1)]
        if self.stopped_at:
            lines.append(f"{'  ' * len(lines)}{self.stopped_at}: no branch")
        return Outline("\n".join(lines))


@dataclass(frozen=True)
class Neighbour:
    """Stored cases with the same values. Each count votes `strength` times."""

    values: Mapping[str, Hashable]
    distance: float
    strength: float
    counts: Counts
    differences: Sequence[Test] = ()  # its own values, where they are not the case's


@dataclass(frozen=True)
class NeighbourExplanation(Explained):
    """A vote of the nearest cases among those that pass the tests in `matched`, which TRIBL applies
    first. It is `widened` if a tie brought in the next distance."""

    label: Hashable
    case: Mapping[str, Hashable]
    weights: Mapping[str, float]
    matched: Sequence[Test]
    neighbours: Sequence[Neighbour]
    votes: Counts
    widened: bool

    def outline(self, *, details: bool) -> Outline:
        if details:
            return Outline(self._terms())
        own, *others = (
            f"{percent(share_of(c, self.votes))} for {shown(c)}"
            for c in sorted(self.votes, key=lambda c: c != self.label)[:2]
        )
        head, reasons = f"{shown(self.label)}: the nearest cases vote {listed([own, *others])}.", []
        for near in self.neighbours[:N_NEIGHBOURS]:
            clauses = [test.words for test in near.differences]
            how = f"Where instead {listed(clauses)}" if clauses else "Where all is the same"
            text = f"{how}: {shares(near.counts, list(near.counts)[:2])}."
            reasons.append(reason(text, near.counts, [Test(*item) for item in near.values.items()]))
        return Outline(head, reasons, {label: share_of(label, self.votes) for label in self.votes})

    def _terms(self) -> str:
        votes = format_counts(self.votes, ".4g")
        lines = [f"{shown(self.label)}: the vote of the nearest cases ({votes})"]
        lines.append("  case: " + " ".join(str(Test(*item)) for item in self.case.items()))
        if self.matched:
            lines.append("  among cases with " + " ".join(map(str, self.matched)))
        for neighbour in self.neighbours[: 2 * SHOWN]:
            other = neighbour.differences
            differences = "with " + " ".join(map(str, other)) if other else "the same"
            lines.append(
                f"  {neighbour.distance:.4f}  {differences}: {format_counts(neighbour.counts)}"
            )
        if len(self.neighbours) > 2 * SHOWN:
            lines.append(f"  and {len(self.neighbours) - 2 * SHOWN} more")
        if self.widened:
            lines.append("  The last distance was added to break a tie.")
        return "\n".join(lines)


def explain_learner(learner: Learner, case: NamedCase) -> TreeExplanation | NeighbourExplanation:
    """Trace the prediction for a case, by whichever algorithm the learner has."""
    label = case.labels[learner.predict(case.codes[None]).labels[0, 0]]
    tests = [case.tests[feature] for feature in learner.order]
    if isinstance(learner.classifier, Branches):
        tree = learner.decision_tree
        nodes = tree.path(int(learner.classifier.route(case.codes[None])[0]))
        asked = [None, *(case.tests[f] if f >= 0 else None for f in tree.features[nodes])]
        for step, node in enumerate(nodes[1:], 1):
            arcs = tree.arcs[tree.arcs[:, 0] == nodes[step - 1]]
            if arcs[-1, 1:].tolist() == [OTHERWISE, node]:
                feature = tree.features[arcs[0, 0]]
                other = case.test(feature, arcs[0, 1])
                asked[step] = Test(
                    other.feature, AnyBut(other.value), f"it is not so that {other.words}"
                )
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
        own = {f: case.test(f, code) for f, code in codes}
        values = {test.feature: test.value for test in own.values()}
        differences = [own[f] for f, code in codes if code != case.codes[f]]
        entries = {int(labels[e]): counts[e] for e in range(starts[pattern], starts[pattern + 1])}
        neighbours.append(Neighbour(values, distance, strength, case.counts(entries), differences))
    return NeighbourExplanation(
        label,
        case={test.feature: test.value for test in case.tests},
        weights={t.feature: w for t, w in zip(case.tests, learner.weights.tolist(), strict=True)},
        matched=tests[:depth],
        neighbours=neighbours,
        votes=case.counts(dict(enumerate(votes.tolist()))),
        widened=widened,
    )
