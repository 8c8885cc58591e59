"""Held-out terms of trees of odds, for all training cases at once and one level at a time.

There are many more candidates than words, and taking each fold out of the trees and putting it back
would be most of training. So a level's nodes are numbered once, and their counts lie in one array.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, arc, home, prefetch, probe
from spacy_mbl.learners.forest.kernels.odds cimport (
    FIXED_ONE, RIGHT, fixed, odds_gain, smoothed_share, within_limits
)

cdef enum:
    AHEAD = 16  # cases, whose slots are asked for before they are read
    MOST_DIRECT = 1 << 21  # pairs of a node and a value, for which a plain table serves
    RUN = 1024  # cases, whose arithmetic is done together

ctypedef fused Value:
    uint8_t
    uint16_t
    int32_t


cdef struct Tally:
    int32_t n_all, n_right


@cython.final
cdef class HeldOutLevel:
    cdef const int32_t[::1] labels, edges
    cdef int32_t[::1] node_of, tallies
    cdef float[::1] shares, gain_of
    cdef float[::1] node_shares  # by all folds
    cdef int32_t[::1] cases, n_kept  # of each node: any one case, and the levels worth keeping
    cdef float smoothing, negligible
    cdef int32_t n_nodes, depth

    def __init__(self, labels, edges, float smoothing, float negligible, HeldOutLevel parent=None):
        cdef Py_ssize_t fold, start, end, n = len(labels)
        self.labels, self.edges, self.smoothing = labels, edges, smoothing
        self.negligible = negligible
        self.shares = np.empty(n, np.float32)
        if parent is not None:
            self.node_of, self.gain_of = np.empty(n, np.int32), np.empty(n, np.float32)
            self.depth = parent.depth + 1
            return
        self.node_of, self.n_nodes = np.zeros(n, np.int32), 1
        n_all, n_right = np.count_nonzero(labels >= 0), np.count_nonzero(labels == RIGHT)
        self.node_shares = np.array([(n_right + 1) / (n_all + 1)], np.float32)
        self.n_kept = np.zeros(1, np.int32)
        for fold in range(len(edges) - 1):
            start, end = edges[fold], edges[fold + 1]
            others = np.float32(n_all - np.count_nonzero(labels[start:end] >= 0) + 1)
            right = np.float32(n_right - np.count_nonzero(labels[start:end] == RIGHT) + 1)
            self.shares[start:end] = within_limits(right / others)

    @property
    def gains(self):
        return self.gain_of.base

    def below(self, const Value[::1] values, long long highest):
        cdef HeldOutLevel level = HeldOutLevel(
            self.labels.base, self.edges.base, self.smoothing, self.negligible, self
        )
        cdef int32_t[::1] table
        cdef KeyTable children
        cdef const int32_t* above = &self.node_of[0]
        cdef int32_t* nodes = &level.node_of[0]
        cdef int32_t* slot
        cdef Py_ssize_t i, ahead, n = values.shape[0]
        if self.n_nodes * (highest + 1) <= MOST_DIRECT:
            table = np.zeros(self.n_nodes * (highest + 1), np.int32)
            with nogil:
                for i in range(n):
                    slot = &table[above[i] * (highest + 1) + values[i]]
                    if not slot[0]:
                        level.n_nodes += 1
                        slot[0] = level.n_nodes
                    nodes[i] = slot[0] - 1
        else:
            children = KeyTable()
            with nogil:
                children.reserve(min(4 * self.n_nodes + 1, n))
                for i in range(n):
                    ahead = min(i + AHEAD, n - 1)
                    prefetch(home(&children.c, arc(above[ahead], values[ahead])))
                    nodes[i] = probe(&children.c, arc(above[i], values[i])).value
                    if nodes[i] < 0:
                        nodes[i], level.n_nodes = level.n_nodes, level.n_nodes + 1
                        children.put(arc(above[i], values[i]), nodes[i])
        level.tallies = np.zeros(2 * level.n_nodes, np.int32)
        level.cases, level.n_kept = np.empty((2, level.n_nodes), np.int32)
        level.node_shares = np.empty(level.n_nodes, np.float32)
        with nogil:
            level.hold_out(&self.shares[0])
            level.judge_nodes(self)
        return level

    cdef void hold_out(self, const float* parents) noexcept nogil:
        cdef Py_ssize_t fold, start, end
        self.tally(0, self.labels.shape[0], 1)
        for fold in range(self.edges.shape[0] - 1):
            start, end = self.edges[fold], self.edges[fold + 1]
            self.tally(start, end, -1)
            while start < end:
                self.find_gains(parents, start, min(RUN, end - start))
                start += RUN
            self.tally(self.edges[fold], end, 1)

    cdef void judge_nodes(self, HeldOutLevel above) noexcept nogil:
        """Find the nodes that are negligible by the counts of all folds. A first level has none."""
        cdef const Tally* tallies = <Tally*>&self.tallies[0]
        cdef Py_ssize_t i, node = 0
        cdef int32_t parent
        cdef float p
        for i in range(self.node_of.shape[0]):
            if self.node_of[i] == node:  # they are numbered as they come
                parent, self.cases[node] = above.node_of[i], i
                p, self.n_kept[node] = above.node_shares[parent], above.n_kept[parent]
                if self.n_kept[node] == above.depth and not is_negligible(
                    tallies[node].n_right, tallies[node].n_all, p, self.limit()
                ):
                    self.n_kept[node] = self.depth
                self.node_shares[node] = smoothed_share(
                    tallies[node].n_right, tallies[node].n_all, self.smoothing, p
                )
                node += 1

    cdef float limit(self) noexcept nogil:
        return self.negligible if self.depth > 1 else 0

    cdef void tally(self, Py_ssize_t start, Py_ssize_t end, int32_t sign) noexcept nogil:
        cdef Tally* tallies = <Tally*>&self.tallies[0]
        cdef const int32_t* nodes = &self.node_of[0]
        cdef const int32_t* labels = &self.labels[0]
        cdef Py_ssize_t i
        for i in range(start, end):
            tallies[nodes[i]].n_all += sign * (labels[i] >= 0)
            tallies[nodes[i]].n_right += sign * (labels[i] == RIGHT)

    cdef void find_gains(self, const float* parents, Py_ssize_t start, int n) noexcept nogil:
        cdef const Tally* tallies = <Tally*>&self.tallies[0]
        cdef const int32_t* nodes = &self.node_of[start]
        cdef float* shares = &self.shares[start]
        cdef float* gains = &self.gain_of[start]
        cdef float n_all[RUN]
        cdef float n_right[RUN]
        cdef float smoothing = self.smoothing, limit = self.limit()
        cdef int i
        parents += start
        for i in range(n):
            n_all[i], n_right[i] = tallies[nodes[i]].n_all, tallies[nodes[i]].n_right
        for i in range(n):
            n_all[i] = 0 if is_negligible(n_right[i], n_all[i], parents[i], limit) else n_all[i]
            shares[i] = smoothed_share(n_right[i], n_all[i], smoothing, parents[i])
        for i in range(n):
            gains[i] = odds_gain(shares[i], parents[i])

    def add_terms(self, const float[::1] weights, const int32_t[::1] groups, int32_t[::1] sums):
        cdef Py_ssize_t i
        with nogil:
            for i in range(sums.shape[0]):
                sums[i] += fixed(weights[groups[i]] * self.gain_of[i])

    def counts(self):
        n_all, n_right = self.tallies.base.reshape(-1, 2).T
        counts = np.stack([n_all - n_right, n_right])
        return np.asarray(self.cases), np.asarray(self.n_kept), counts


cdef inline bint is_negligible(float n_right, float n_all, float p_parent, float limit) noexcept nogil:
    """Return whether a node has no right case, and its parent would hardly have expected one."""
    return (n_right == 0) & (n_all * p_parent < limit)


def unfixed(sums):
    return sums / np.float32(FIXED_ONE)
