"""Find stored runs of symbols in a stream."""

import numpy as np

from spacy_mbl.arrays.kernels.key_table cimport arc, child

cdef enum:
    END = -2  # the arc that leaves a phrase's last node holds the phrase's number


cdef class PhraseTrie:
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
        cdef int32_t[:, ::1] cells = np.zeros((symbols.shape[0], 4), np.int32)
        cells[:, 0] = symbols
        if symbols.shape[0] and usable.shape[0]:
            with nogil:
                self.fill_longest(&cells[0, 0], cells.shape[0], 4, &usable[0], &cells[0, 1])
        return cells.base[:, 1:]

    cdef void fill_longest(
        self,
        const int32_t* symbols,
        Py_ssize_t n,
        Py_ssize_t stride,
        const uint8_t* usable,
        int32_t* lengths,
    ) noexcept nogil:
        """Find phrases as `longest` does, within a table whose rows are `stride` apart and have
        zeros for the three lengths. With no `usable`, all phrases count."""
        cdef Py_ssize_t start, last, at, furthest
        cdef int32_t node, number
        cdef int32_t* row
        for start in range(n):
            node, furthest = 0, start - 1
            for last in range(start, n):
                node = child(&self.arcs.c, node, symbols[last * stride])
                if node < 0:
                    break
                number = child(&self.arcs.c, node, END)
                if number >= 0 and (not usable or usable[number]):
                    row, furthest = lengths + last * stride, last
                    row[1] = max(row[1], last + 1 - start)
            lengths[start * stride] = furthest + 1 - start
            for at in range(start, furthest):
                row = lengths + at * stride
                row[2] = max(row[2], furthest + 1 - start)
