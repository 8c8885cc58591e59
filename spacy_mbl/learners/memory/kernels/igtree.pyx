"""IGTree as published: default classes, and no node that only repeats its parent's default."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable
from spacy_mbl.learners.kernels.classifier cimport Classifier, rank
from spacy_mbl.learners.trees.kernels.count_tree cimport CountTree, Node, count_of
from spacy_mbl.learners.trees.kernels.walk cimport descend


cdef void prefer_earliest(
    CountTree tree, const int32_t[:, ::1] cases, const int32_t[::1] labels, int32_t[::1] defaults
):
    """Where classes tie at a node, make the default the one that came there first."""
    cdef int32_t[::1] path = np.empty(tree.depth + 1, np.int32)
    cdef const Node* node
    cdef Py_ssize_t i
    cdef int level, depth
    for i in range(cases.shape[0] - 1, -1, -1):
        depth = descend(&tree.arcs.c, &cases[i, 0], &tree.order[0], tree.depth, &path[0])
        for level in range(depth + 1):
            node = &tree.nodes[path[level]]
            if count_of(&tree.counts[node.start], node.mask, labels[i]) == count_of(
                &tree.counts[node.start], node.mask, defaults[path[level]]
            ):
                defaults[path[level]] = labels[i]


cdef class PrunedTree(Classifier):
    cdef readonly KeyTable arcs
    cdef readonly const int32_t[::1] order
    cdef int32_t[::1] starts, labels, scratch
    cdef float[::1] probs
    cdef const uint8_t[::1] stops

    def __init__(
        self,
        CountTree full,
        const int32_t[::1] precedence,
        bint prune,
        const uint8_t[::1] stops,
        cases=None,
    ):
        cdef const int32_t[::1] parents, values, sizes, labels
        cdef const float[::1] counts
        parents, values, sizes, labels, counts = full.export()
        cdef Py_ssize_t node, at, best, start = 0, n_nodes = parents.shape[0]
        cdef int32_t[::1] defaults = np.empty(n_nodes, np.int32)
        cdef int32_t[::1] depths = np.zeros(n_nodes, np.int32)
        cdef int32_t[::1] deciders = np.zeros(n_nodes, np.int32)  # whose counts a node answers with
        cdef uint8_t[::1] kept = np.zeros(n_nodes, np.uint8)
        with nogil:
            for node in range(n_nodes):
                best = start
                for at in range(start + 1, start + sizes[node]):
                    if counts[at] > counts[best] or (
                        counts[at] == counts[best]
                        and precedence[labels[at]] < precedence[labels[best]]
                    ):
                        best = at
                defaults[node] = labels[best]
                start += sizes[node]
        if cases is not None:
            prefer_earliest(full, cases.values, cases.labels, defaults)
        with nogil:
            for node in range(n_nodes):
                depths[node] = depths[parents[node]] + (node > 0)
                deciders[node] = node if stops[depths[node]] else deciders[parents[node]]
                defaults[node] = defaults[deciders[node]]
            kept[0] = True
            for node in range(n_nodes - 1, 0, -1):
                if kept[node] or defaults[node] != defaults[parents[node]] or not prune:
                    kept[node] = kept[parents[node]] = True
        self.order = full.order
        self.scratch = np.empty(full.depth + 1, np.int32)
        self.stops = stops
        nodes = np.flatnonzero(kept)
        self.arcs = KeyTable()
        self.arcs.link(
            np.searchsorted(nodes, np.asarray(parents)[nodes]).astype(np.int32),
            np.asarray(values)[nodes],
        )
        self._rank(full, np.asarray(deciders)[nodes], sizes, labels, precedence, defaults)

    def _rank(
        self,
        CountTree full,
        const int32_t[::1] kept,
        const int32_t[::1] sizes,
        const int32_t[::1] labels,
        const int32_t[::1] precedence,
        const int32_t[::1] defaults,
    ):
        """List the classes of some nodes of the full tree, the default first."""
        cdef Py_ssize_t[::1] sources = np.cumsum(sizes, dtype=np.intp) - sizes
        cdef int32_t[::1] tied = np.empty(precedence.shape[0], np.int32)
        cdef float[::1] priority = np.empty(precedence.shape[0], np.float32)
        cdef Py_ssize_t number, node
        cdef int32_t at, label, start
        cdef float share
        self.starts = np.cumsum(np.r_[0, np.asarray(sizes)[kept]], dtype=np.int32)
        self.labels = np.full(self.starts[kept.shape[0]] + 1, -1, np.int32)
        self.probs = np.zeros(self.labels.shape[0], np.float32)
        with nogil:
            for number in range(kept.shape[0]):
                node, start = kept[number], self.starts[number]
                for at in range(sizes[node]):
                    label = labels[sources[node] + at]
                    share = 1 if label == defaults[node] else -precedence[label]
                    rank(&tied[0], &priority[0], at, label, share)
                for at in range(sizes[node]):
                    share = count_of(
                        &full.counts[full.nodes[node].start], full.nodes[node].mask, tied[at]
                    )
                    rank(&self.labels[start], &self.probs[start], at, tied[at], share)
                for at in range(sizes[node]):
                    self.probs[start + at] /= full.nodes[node].total

    def __len__(self):
        return self.starts.shape[0] - 1

    @property
    def nbytes(self):
        return self.arcs.nbytes + self.starts.nbytes + self.labels.nbytes + self.probs.nbytes

    def depths_of(self, const int32_t[::1] case):
        cdef int matched = descend(
            &self.arcs.c, &case[0], &self.order[0], self.order.shape[0], &self.scratch[0]
        )
        return matched, np.flatnonzero(self.stops[: matched + 1]).max()

    cdef int classify(
        self, const int32_t* case, int32_t* labels, float* probs, int width
    ) except -1 nogil:
        cdef int32_t* path = &self.scratch[0]
        cdef int32_t node = path[
            descend(&self.arcs.c, case, &self.order[0], self.order.shape[0], path)
        ]
        cdef int32_t at, start = self.starts[node]
        cdef int32_t size = self.starts[node + 1] - start
        cdef const int32_t* ranked = &self.labels[0]
        cdef const float* shares = &self.probs[0]
        cdef int32_t source
        for at in range(width):  # no branch; the last entry is the padding
            source = start + at if at < size else self.labels.shape[0] - 1
            labels[at], probs[at] = ranked[source], shares[source]
        return 0
