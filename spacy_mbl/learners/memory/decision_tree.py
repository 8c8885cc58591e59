"""Statistical decision trees, as in Màrquez and Padró (1997), section 3.

Unlike an IGTree, each node chooses its own feature, and values that behave alike share a branch.
A binary tree, as in SPATTER (Magerman 1995), asks whether a feature has one value.
"""

from dataclasses import dataclass, field

import numpy as np

from spacy_mbl.arrays.flat import Bools, Doubles, Indices, Ints, Ranking
from spacy_mbl.io.state import State, pack, require, unpack_ints
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.kernels.branches import OTHERWISE, Branches
from spacy_mbl.learners.memory.weights import Contingency, entropy

SIGNIFICANCE = 0.05
MIN_CASES = 10  # a node with fewer is not split
PURITY = 0.99  # nor is one whose commonest class has this share
HELD_OUT = 10  # every tenth case only serves pruning


@dataclass
class Node:
    """A node of a tree as it is grown, with the class counts of the cases that reach it."""

    parent: int  # -1 at the root
    values: list[int]  # of the parent's feature, that lead here
    counts: Doubles  # by class
    feature: int = -1  # -1 at a leaf
    # Held-out weight that this node's class gets wrong: of all cases that come here, and of those
    # that go no further because no branch has their value.
    errors: float = field(default=0.0, repr=False)
    stranded_errors: float = field(default=0.0, repr=False)


class DecisionTree:
    """A grown tree as a classifier. Its shape is fixed, and its counts follow the cases.

    `features` is (nodes,): what each node tests, or -1 at a leaf. `arcs` is (arcs, 3): a
    node, a value or OTHERWISE, and the node that it leads to. `compile` sets `counts`, which is
    (nodes, classes).
    """

    def __init__(self, features: Ints, arcs: Ints) -> None:
        self.features = features
        self.arcs = arcs
        self.parents = np.zeros(len(features), np.int32)
        self.parents[arcs[:, 2]] = arcs[:, 0]

    @classmethod
    def grow(cls, cases: CaseBase, *, binary: bool = False) -> "DecisionTree":
        nodes = grow_tree(cases, binary=binary)
        arcs = [(node.parent, value, n) for n, node in enumerate(nodes) for value in node.values]
        features = [node.feature for node in nodes]
        return cls(np.array(features, np.int32), np.array(arcs, np.int32).reshape(-1, 3))

    def compile(self, cases: CaseBase, *, smoothed: bool = False) -> Branches:
        """Compile the tree for prediction. With `smoothed`, each node's distribution backs off to
        its parent's, by Witten-Bell."""
        kernel = Branches(self.features, self.arcs)
        self.counts = np.zeros((len(self.features), int(cases.labels.max()) + 1))
        np.add.at(self.counts, (kernel.route(cases.values), cases.labels), cases.weights)
        for node in range(len(self.features) - 1, 0, -1):
            self.counts[self.parents[node]] += self.counts[node]
        totals = self.counts.sum(axis=1, keepdims=True)
        require(totals.all(), "a node has no cases")
        probs = self.counts / totals
        if smoothed:
            for node in range(1, len(probs)):
                unseen = np.count_nonzero(self.counts[node])
                probs[node] = (self.counts[node] + unseen * probs[self.parents[node]]) / (
                    totals[node] + unseen
                )
        kernel.labels, kernel.probs = Ranking.of_classes(probs, self.counts.shape[1])
        return kernel

    def path(self, last: int) -> list[int]:
        nodes = [last]
        while nodes[-1]:
            nodes.append(int(self.parents[nodes[-1]]))
        return nodes[::-1]

    def to_state(self) -> State:
        return {"features": pack(self.features), "arcs": pack(self.arcs)}

    @classmethod
    def from_state(cls, state: State, n_features: int) -> "DecisionTree":
        features = unpack_ints(state["features"], [None], n_features, least=-1)
        arcs = unpack_ints(state["arcs"], [None, 3])
        forward = (arcs[:, 0] < arcs[:, 2]) & (arcs[:, 2] < len(features))
        require(len(features) and forward.all(), "a tree has a cycle")
        return cls(features, arcs)


def smooth(counts: Doubles) -> Doubles:
    """Return the paper's estimate (count + 1/m) / (n + 1) for m classes, along the last axis."""
    return np.asarray((counts + 1 / counts.shape[-1]) / (counts.sum(axis=-1, keepdims=True) + 1))


def partition_distance(table: Contingency) -> float:
    """Return López de Mántaras's normalised distance between a feature's partition and the
    classes'."""
    joint = entropy(table.counts)
    return 2 - (entropy(table.by_value) + entropy(table.by_class)) / joint if joint else 0.0


def grow_tree(cases: CaseBase, *, binary: bool = False, prune: bool = True) -> list[Node]:
    """Grow a full tree on nine tenths of the cases, and prune it on the rest.

    Each node comes before its descendants, and they come before its next sibling.
    """
    held_out = np.arange(len(cases)) % HELD_OUT == HELD_OUT - 1
    n_classes = int(cases.labels.max()) + 1
    nodes: list[Node] = []
    pending: list[tuple[int, list[int], CaseBase, CaseBase]] = [
        (-1, [], cases[~held_out], cases[held_out])
    ]
    while pending:
        parent, values, train, test = pending.pop()
        counts = np.bincount(train.labels, train.weights, n_classes).astype(np.float64)
        node = Node(parent, values, counts)
        nodes.append(node)
        wrong = test.weights * (test.labels != node.counts.argmax())
        node.errors = float(wrong.sum())
        node.feature, branches = (_ask if binary else _split)(train, node.counts)
        stranded = np.ones(len(test), np.bool_)
        for branch in reversed(branches):
            here, there = (
                _takes(part.values[:, node.feature], branch, branches[0]) for part in (train, test)
            )
            stranded &= ~there
            pending.append((len(nodes) - 1, branch.tolist(), train[here], test[there]))
        node.stranded_errors = float(wrong[stranded].sum())
    return _prune(nodes) if prune and held_out.any() else nodes


def _takes(values: Ints, branch: Ints, first_branch: Ints) -> Bools:
    return np.asarray(
        values != first_branch[0] if branch[0] == OTHERWISE else np.isin(values, branch)
    )


def _ask(cases: CaseBase, counts: Doubles) -> tuple[int, list[Ints]]:
    """Return the feature and value that gain the most information, as the branches for yes and
    no."""
    best: tuple[float, int, list[Ints]] = (1e-9, -1, [])
    if counts.sum() < MIN_CASES or counts.max() == counts.sum():
        return best[1:]
    for feature in range(cases.values.shape[1]):
        table = cases.contingency(feature)
        whole, values = counts[table.labels], np.unique(table.values)
        yes = table.by_value[values]
        by_class = _n_log_n(table.counts) + _n_log_n(whole - table.counts) - _n_log_n(whole)
        by_answer = _n_log_n(yes) + _n_log_n(counts.sum() - yes) - _n_log_n(counts.sum())
        gains = np.bincount(table.values, by_class)[values] - by_answer
        if gains.max() > best[0]:
            answers = np.array([[values[gains.argmax()]], [OTHERWISE]], np.int32)
            best = (float(gains.max()), feature, list(answers))
    return best[1:]


def _n_log_n(counts: Doubles) -> Doubles:
    return np.asarray(counts * np.log(np.maximum(counts, 1e-30)))


def _split(cases: CaseBase, counts: Doubles) -> tuple[int, list[Ints]]:
    """Return the feature closest to the classes that still has two branches after merging."""
    if counts.sum() < MIN_CASES or counts.max() >= PURITY * counts.sum():
        return -1, []
    tables = [cases.contingency(feature) for feature in range(cases.values.shape[1])]
    for feature in np.argsort(list(map(partition_distance, tables)), kind="stable").tolist():
        table = tables[feature]
        values, rows = np.unique(table.values, return_inverse=True)
        by_value = np.zeros((len(values), len(counts)))
        by_value[rows, table.labels] = table.counts
        groups = _merge_useless(by_value, _merge_alike(by_value[:, counts > 0]))
        if len(branches := np.unique(groups)) > 1:
            return feature, [values[groups == branch].astype(np.int32) for branch in branches]
    return -1, []


def _merge_alike(by_value: Doubles) -> Indices:
    """Put each value, the commonest first, in the likeliest group that a chi-square test cannot
    tell it from, or else in a new one."""
    from scipy.special import chdtrc  # not at the top, because loading a model needs no SciPy

    profiles, profile_of, repeats = np.unique(
        by_value, axis=0, return_inverse=True, return_counts=True
    )
    group_of = np.empty(len(profiles), np.intp)
    groups = np.zeros_like(profiles)
    n_groups = 0
    for number in np.argsort(-profiles.sum(axis=1), kind="stable"):
        own, others = profiles[number], groups[:n_groups]
        size, sizes, both = own.sum(), others.sum(axis=1, keepdims=True), own + others
        cells = (own * sizes - others * size) ** 2 / (size * sizes * np.where(both, both, 1))
        freedom = np.maximum(np.count_nonzero(both, axis=1) - 1, 1)
        p_values = chdtrc(freedom, cells.sum(axis=1))
        group = int(p_values.argmax()) if (p_values > SIGNIFICANCE).any() else n_groups
        n_groups = max(n_groups, group + 1)
        group_of[number] = group
        groups[group] += own * repeats[number]
    return group_of[profile_of.ravel()]


def _merge_useless(by_value: Doubles, groups: Indices) -> Indices:
    """Join the groups whose classification error is no lower than their parent's, for its class."""
    counts = np.zeros((groups.max() + 1, by_value.shape[1]))
    np.add.at(counts, groups, by_value)
    own, parent = smooth(counts), smooth(counts.sum(axis=0))
    useless = (own.max(axis=1) <= parent.max()) & (own.argmax(axis=1) == parent.argmax())
    return np.where(useless[groups], len(counts), groups)


def _prune(nodes: list[Node]) -> list[Node]:
    """Prune by minimal cost-complexity (Breiman et al. 1984): cut the weakest links in turn, and
    keep the smallest tree of that series with the fewest held-out errors."""
    ends = np.arange(1, len(nodes) + 1, dtype=np.intp)  # of each node's descendants
    for number in range(len(nodes) - 1, 0, -1):
        ends[nodes[number].parent] = max(ends[nodes[number].parent], ends[number])
    cost = np.array([node.counts.sum() - node.counts.max() for node in nodes])
    errors, stranded = np.array([(node.errors, node.stranded_errors) for node in nodes]).T

    def below(amounts: Doubles | Bools) -> Doubles:
        sums = np.concatenate([[0.0], np.cumsum(amounts)])
        return np.asarray(sums[ends] - sums[:-1])

    present = np.ones(len(nodes), np.bool_)
    splits = np.array([node.feature >= 0 for node in nodes])
    best = (np.inf, present, splits)
    while True:
        leaves = present & ~splits
        if (total := errors[leaves].sum() + stranded[splits].sum()) <= best[0]:
            best = (total, present.copy(), splits.copy())
        if not splits[0]:
            break
        gain = (cost - below(cost * leaves)) / np.maximum(below(leaves) - 1, 1)
        for number in np.flatnonzero(splits & (gain <= gain[splits].min() + 1e-9)).tolist():
            splits[number : ends[number]] = present[number + 1 : ends[number]] = False

    _, present, splits = best
    numbers = np.append(
        np.cumsum(present, dtype=np.intp) - 1, -1
    )  # the last serves the root's parent
    return [
        Node(int(numbers[node.parent]), node.values, node.counts, node.feature if split else -1)
        for node, kept, split in zip(nodes, present, splits, strict=True)
        if kept
    ]
