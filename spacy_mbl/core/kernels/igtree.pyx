"""IGTree as published: default classes, and no node that only repeats its parent's default."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t

from .classifier cimport Classifier, rank
from .table cimport KeyTable, descend
from .tree cimport CountTree, count_of


cdef class PrunedTree(Classifier):
    cdef readonly KeyTable arcs
    cdef readonly const int32_t[::1] order
    cdef int32_t[::1] starts, labels, scratch
    cdef float[::1] probs

    def __init__(self, CountTree full, const int32_t[::1] precedence, bint prune):
        cdef const int32_t[::1] parents, values, sizes, labels
        cdef const float[::1] counts
        parents, values, sizes, labels, counts = full.export()
        cdef Py_ssize_t node, at, best, start = 0, n_nodes = parents.shape[0]
        cdef int32_t[::1] defaults = np.empty(n_nodes, np.int32)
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
            kept[0] = True
            for node in range(n_nodes - 1, 0, -1):
                if kept[node] or defaults[node] != defaults[parents[node]] or not prune:
                    kept[node] = kept[parents[node]] = True
        self.order = full.order
        self.scratch = np.empty(full.depth + 1, np.int32)
        self._copy(full, np.flatnonzero(kept), parents, values, sizes, labels, precedence)

    def _copy(
        self,
        CountTree full,
        const Py_ssize_t[::1] kept,
        const int32_t[::1] parents,
        const int32_t[::1] values,
        const int32_t[::1] sizes,
        const int32_t[::1] labels,
        const int32_t[::1] precedence,
    ):
        """Take over the kept nodes, each with its classes ranked, the default first."""
        cdef Py_ssize_t[::1] sources = np.cumsum(sizes, dtype=np.intp) - sizes
        cdef int32_t[::1] tied = np.empty(precedence.shape[0], np.int32)
        cdef float[::1] priority = np.empty(precedence.shape[0], np.float32)
        cdef Py_ssize_t number, node
        cdef int32_t at, label, start
        cdef float share
        self.starts = np.cumsum(np.r_[0, np.asarray(sizes)[kept]], dtype=np.int32)
        self.labels = np.full(self.starts[kept.shape[0]] + 1, -1, np.int32)
        self.probs = np.zeros(self.labels.shape[0], np.float32)
        self.arcs = KeyTable()
        self.arcs.link(
            np.searchsorted(kept, np.asarray(parents)[kept]).astype(np.int32),
            np.asarray(values)[kept],
        )
        with nogil:
            for number in range(kept.shape[0]):
                node, start = kept[number], self.starts[number]
                for at in range(sizes[node]):
                    label = labels[sources[node] + at]
                    rank(&tied[0], &priority[0], at, label, -precedence[label])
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

    def depth_of(self, const int32_t[::1] case):
        return descend(
            &self.arcs.c, &case[0], &self.order[0], self.order.shape[0], &self.scratch[0]
        )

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
