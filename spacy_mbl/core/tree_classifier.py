"""A statistical decision tree as a classifier: each node has its cases' class distribution."""

import numpy as np

from spacy_mbl.core.arrays import Ints, Ranking
from spacy_mbl.core.casebase import CaseBase
from spacy_mbl.core.decision_tree import grow_tree
from spacy_mbl.core.kernels.branches import Branches
from spacy_mbl.core.storage import State, pack, require, unpack_ints


class TreeClassifier:
    """The tree's shape is fixed. Its counts follow the cases."""

    def __init__(self, features: Ints, arcs: Ints) -> None:
        self.features = features
        self.arcs = arcs
        self.parents = np.zeros(len(features), np.int32)
        self.parents[arcs[:, 2]] = arcs[:, 0]

    @classmethod
    def grow(cls, cases: CaseBase) -> "TreeClassifier":
        nodes = grow_tree(cases).nodes
        arcs = [(node.parent, value, n) for n, node in enumerate(nodes) for value in node.values]
        features = [node.feature for node in nodes]
        return cls(np.array(features, np.int32), np.array(arcs, np.int32).reshape(-1, 3))

    def compile(self, cases: CaseBase) -> Branches:
        kernel = Branches(self.features, self.arcs)
        self.counts = np.zeros((len(self.features), int(cases.labels.max()) + 1))
        np.add.at(self.counts, (kernel.route(cases.values), cases.labels), cases.weights)
        for node in range(len(self.features) - 1, 0, -1):
            self.counts[self.parents[node]] += self.counts[node]
        totals = self.counts.sum(axis=1, keepdims=True)
        require(totals.all(), "a node has no cases")
        ranking = Ranking.of_classes(self.counts / totals, self.counts.shape[1])
        kernel.labels, kernel.probs = ranking
        return kernel

    def path(self, last: int) -> list[int]:
        nodes = [last]
        while nodes[-1]:
            nodes.append(int(self.parents[nodes[-1]]))
        return nodes[::-1]

    def to_state(self) -> State:
        return {"features": pack(self.features), "arcs": pack(self.arcs)}

    @classmethod
    def from_state(cls, state: State, n_features: int) -> "TreeClassifier":
        features = unpack_ints(state["features"], [None], n_features, least=-1)
        arcs = unpack_ints(state["arcs"], [None, 3], 2**31)
        forward = (arcs[:, 0] < arcs[:, 2]) & (arcs[:, 2] < len(features))
        require(len(features) and forward.all(), "a tree has a cycle")
        return cls(features, arcs)
