"""Find stored runs of symbols in a stream."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t

from spacy_mbl.learners.kernels.table cimport KeyTable, arc, child

cdef enum:
    END = -2  # the arc that leaves a phrase's last node holds the phrase's number


cdef class PhraseTrie:
    cdef KeyTable arcs
    cdef int32_t n_nodes

    def __cinit__(self):
        self.arcs, self.n_nodes = KeyTable(), 1

    def add(self, const int32_t[::1] phrase, int32_t number):
        cdef int32_t below, node = 0
        cdef Py_ssize_t i
        for i in range(phrase.shape[0]):
            below = child(&self.arcs.c, node, phrase[i])
            if below < 0:
                below = self.n_nodes
                self.n_nodes += 1
                self.arcs.put(arc(node, phrase[i]), below)
            node = below
        self.arcs.put(arc(node, END), number)

    def find(self, const int32_t[::1] symbols, const uint8_t[::1] breaks, int min_free):
        cdef int32_t[:, ::1] found = np.empty((symbols.shape[0], 2), np.int32)
        cdef Py_ssize_t end, after, n_found = 0, start = 0
        cdef int32_t node, number
        with nogil:
            while start < symbols.shape[0]:
                node, after = 0, 0
                for end in range(start + 1, symbols.shape[0] + 1):
                    node = child(&self.arcs.c, node, symbols[end - 1])
                    if node < 0:
                        break
                    number = child(&self.arcs.c, node, END)
                    if number >= 0 and (end - start >= min_free or breaks[start] and breaks[end]):
                        found[n_found, 0], found[n_found, 1], after = start, number, end
                n_found += after > 0
                start = max(after, start + 1)
        return found.base[:n_found]

    def longest(self, const int32_t[::1] symbols, const uint8_t[::1] usable):
        cdef int32_t[:, ::1] lengths = np.zeros((symbols.shape[0], 3), np.int32)
        cdef Py_ssize_t start, last, at, furthest
        cdef int32_t node, number
        with nogil:
            for start in range(symbols.shape[0]):
                node, furthest = 0, start - 1
                for last in range(start, symbols.shape[0]):
                    node = child(&self.arcs.c, node, symbols[last])
                    if node < 0:
                        break
                    number = child(&self.arcs.c, node, END)
                    if number >= 0 and usable[number]:
                        lengths[last, 1], furthest = max(lengths[last, 1], last + 1 - start), last
                lengths[start, 0] = furthest + 1 - start
                for at in range(start, furthest):
                    lengths[at, 2] = max(lengths[at, 2], furthest + 1 - start)
        return lengths.base
