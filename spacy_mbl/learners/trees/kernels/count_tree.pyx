"""The unpruned IGTree: a trie over feature values with the class counts at every node."""

import numpy as np

cimport cython
from libc.stdlib cimport free

from spacy_mbl.arrays.kernels.key_table cimport Slot, arc, bit_of, grown, home, prefetch, probe
from spacy_mbl.learners.trees.kernels.walk cimport descend

cdef enum:
    BLOCK = 128
    LARGE = 1 << 23  # single precision is exact for whole numbers up to twice this
    TOTAL = -1  # in place of a class


@cython.final
cdef class CountTree:
    def __cinit__(self, order):
        self.order = np.array(order, np.int32)
        self.depth = len(order)
        self.arcs, self.large = KeyTable(), KeyTable()
        self.new_node()

    def __dealloc__(self):
        free(self.nodes)
        free(self.counts)
        free(self.exact)

    def __len__(self):
        return self.n_nodes

    cdef int64_t new_counts(self, int64_t size) except -1 nogil:
        cdef int64_t at, start = self.n_counts
        self.counts = <Count*>grown(self.counts, &self.count_room, start + size, sizeof(Count))
        self.n_counts += size
        for at in range(start, start + size):
            self.counts[at].label, self.counts[at].count = -1, 0
        return start

    cdef int32_t new_node(self) except -1 nogil:
        cdef Node node
        node.start, node.mask, node.total, node.n_classes = self.new_counts(1), 0, 0, 0
        self.nodes = <Node*>grown(self.nodes, &self.node_room, self.n_nodes + 1, sizeof(Node))
        self.nodes[self.n_nodes] = node
        self.n_nodes += 1
        return self.n_nodes - 1

    cdef int count(self, int32_t number, int32_t label, float weight) except -1 nogil:
        cdef Node* node = &self.nodes[number]
        cdef Count* slot = &self.counts[node.start + (label & node.mask)]
        cdef uint32_t differ, mask, start, at
        if slot.label != label and slot.label >= 0:
            differ = slot.label ^ label
            mask = differ ^ (differ - 1)  # up to the lowest bit that tells the two apart
            start = self.new_counts(<int64_t>mask + 1)
            for at in range(node.start, node.start + node.mask + 1):
                if self.counts[at].label >= 0:
                    self.counts[start + (self.counts[at].label & mask)] = self.counts[at]
            node.start, node.mask = start, mask
            slot = &self.counts[start + (label & mask)]
        node.n_classes -= slot.count > 0
        slot.label = label
        if node.total + weight < LARGE and node.total < LARGE:
            slot.count += weight
            node.total += weight
        else:
            self.add_exactly(arc(number, label), &slot.count, weight)
            self.add_exactly(arc(number, TOTAL), &node.total, weight)
        node.n_classes += slot.count > 0
        return 0

    cdef int add_exactly(self, uint64_t key, float* count, float weight) except -1 nogil:
        """Add to a count. A large count is kept in double precision too, so that it can still go up
        by one."""
        cdef int32_t at = probe(&self.large.c, key).value
        if at < 0:
            at = self.large.c.size
            self.exact = <double*>grown(self.exact, &self.exact_room, at + 1, sizeof(double))
            self.large.put(key, at)
        self.exact[at] = (self.exact[at] if count[0] >= LARGE else <double>count[0]) + weight
        count[0] = self.exact[at]
        return 0

    def add(self, const int32_t[:, ::1] cases, const int32_t[::1] labels, const float[::1] weights):
        # A block goes down one level at a time, so that its cache misses overlap.
        cdef int32_t nodes[BLOCK]
        cdef Slot* above[BLOCK]
        cdef Py_ssize_t block, first
        cdef int32_t value
        cdef Slot* slot
        cdef const Node* node
        cdef int i, size, level, feature
        with nogil:
            for block in range((cases.shape[0] + BLOCK - 1) // BLOCK):
                first, size = block * BLOCK, min(BLOCK, cases.shape[0] - block * BLOCK)
                self.arcs.reserve(self.n_nodes + size * self.depth)  # so that `above` stays put
                for i in range(size):
                    nodes[i], above[i] = 0, NULL
                    self.count(0, labels[first + i], weights[first + i])
                for level in range(self.depth):
                    feature = self.order[level]
                    for i in range(size):
                        value = cases[first + i, feature]
                        prefetch(home(&self.arcs.c, arc(nodes[i], value)))
                    for i in range(size):
                        value = cases[first + i, feature]
                        slot = probe(&self.arcs.c, arc(nodes[i], value))
                        if slot.value < 0:
                            self.arcs.put(arc(nodes[i], value), self.new_node())
                            if above[i] != NULL:
                                above[i].filter |= bit_of(value)
                        nodes[i], above[i] = slot.value, slot
                        prefetch(&self.nodes[slot.value])
                    for i in range(size):
                        node = &self.nodes[nodes[i]]
                        prefetch(&self.counts[node.start + (labels[first + i] & node.mask)])
                    for i in range(size):
                        self.count(nodes[i], labels[first + i], weights[first + i])

    def path(self, const int32_t[::1] case):
        cdef int32_t[::1] path = np.empty(self.depth + 1, np.int32)
        cdef int depth = descend(&self.arcs.c, &case[0], &self.order[0], self.depth, &path[0])
        return [path[level] for level in range(depth + 1)]

    def counts_at(self, int32_t number):
        if not 0 <= number < self.n_nodes:
            raise IndexError(number)
        cdef Node node = self.nodes[number]
        return {
            slot.label: slot.count
            for slot in self.counts[node.start : node.start + node.mask + 1]
            if slot.count > 0
        }

    def export(self):
        cdef int32_t[::1] parents = np.zeros(self.n_nodes, np.int32)
        cdef int32_t[::1] values = np.zeros(self.n_nodes, np.int32)
        cdef int32_t[::1] sizes = np.empty(self.n_nodes, np.int32)
        cdef int32_t[::1] labels = np.empty(self.n_counts, np.int32)
        cdef float[::1] counts = np.empty(self.n_counts, np.float32)
        cdef Slot slot
        cdef Node node
        cdef int64_t number, at, filled = 0
        with nogil:
            for at in range(<int64_t>self.arcs.c.capacity):
                slot = self.arcs.c.slots[at]
                if slot.value >= 0:
                    parents[slot.value], values[slot.value] = slot.key >> 32, <int32_t>slot.key
            for number in range(self.n_nodes):
                node = self.nodes[number]
                sizes[number] = node.n_classes
                for at in range(node.start, node.start + node.mask + 1):
                    if self.counts[at].count > 0:
                        labels[filled] = self.counts[at].label
                        counts[filled] = self.counts[at].count
                        filled += 1
        return tuple(map(np.asarray, (parents, values, sizes, labels[:filled], counts[:filled])))

    def restore(
        self,
        const int32_t[::1] parents,
        const int32_t[::1] values,
        const int32_t[::1] sizes,
        const int32_t[::1] labels,
        const float[::1] counts,
    ):
        cdef int64_t number, at, filled = 0, n_nodes = parents.shape[0]
        cdef int64_t first = n_nodes - sizes.shape[0]
        cdef Node node
        self.arcs.link(parents, values)
        with nogil:
            self.nodes = <Node*>grown(self.nodes, &self.node_room, n_nodes, sizeof(Node))
            self.counts = <Count*>grown(
                self.counts, &self.count_room, 4 * labels.shape[0], sizeof(Count)
            )
            for number in range(1, n_nodes):
                self.new_node()
            for number in range(first, n_nodes):
                for at in range(filled, filled + sizes[number - first]):
                    self.count(number, labels[at], counts[at])
                filled += sizes[number - first]
            for number in range(n_nodes - 1 if first else 0, 0, -1):
                node = self.nodes[number]
                for at in range(node.start, node.start + node.mask + 1):
                    if self.counts[at].count > 0:
                        self.count(parents[number], self.counts[at].label, self.counts[at].count)
