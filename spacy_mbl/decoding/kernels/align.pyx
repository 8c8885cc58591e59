"""Align pairs of sequences so that each source item gets a run of zero or more target items."""

import numpy as np

from libc.stdint cimport INT64_MIN, int32_t, int64_t

from spacy_mbl.arrays.kernels.key_table cimport KeyTable, arc, child


cdef class Lattices:
    # State (i, j) has given j target items to the first i source items.
    cdef const int32_t[::1] sources, source_starts, target_starts
    cdef const int32_t[:, ::1] runs
    cdef KeyTable links
    cdef int longest, n, m
    cdef int32_t[:, :, ::1] link  # of the pair at hand, from (i, j) with a run of k; or -1

    def __init__(self, sources, source_starts, runs, target_starts):
        self.sources, self.source_starts = sources, source_starts
        self.runs, self.target_starts = runs, target_starts
        self.longest = runs.shape[1] - 1
        self.links = KeyTable()
        n, m = np.diff(source_starts).max(initial=0), np.diff(target_starts).max(initial=0)
        self.link = np.empty((n + 1, m + 1, self.longest + 1), np.int32)
        cdef Py_ssize_t pair
        with nogil:
            for pair in range(self.source_starts.shape[0] - 1):
                self.load(pair)

    cdef inline int low(self, int i) noexcept nogil:
        return max(0, self.m - (self.n - i) * self.longest)

    cdef inline int high(self, int i) noexcept nogil:
        return min(self.m, i * self.longest)

    cdef int load(self, Py_ssize_t pair) except -1 nogil:
        cdef Py_ssize_t source = self.source_starts[pair], target = self.target_starts[pair]
        cdef int i, j, k
        cdef int32_t item, run, number
        self.n, self.m = self.source_starts[pair + 1] - source, self.target_starts[pair + 1] - target
        for i in range(self.n):
            item = self.sources[source + i]
            for j in range(self.low(i), self.high(i) + 1):
                for k in range(self.longest + 1):
                    number = -1
                    if self.low(i + 1) <= j + k <= self.m:
                        run = self.runs[target + j, k]
                        number = child(&self.links.c, item, run)
                        if number < 0:
                            number = self.links.c.size
                            self.links.put(arc(item, run), number)
                    self.link[i, j, k] = number
        return 0

    def list_links(self):
        cdef int32_t[:, ::1] found = np.empty((self.links.c.size, 2), np.int32)
        for slot in self.links.c.slots[: self.links.c.capacity]:
            if slot.value >= 0:
                found[slot.value, 0], found[slot.value, 1] = slot.key >> 32, <int32_t>slot.key
        return found.base

    def expect(self, const double[::1] weights, const double[::1] repeats):
        cdef double[::1] counts = np.zeros(weights.shape[0])
        cdef double[:, ::1] before = np.empty((self.link.shape[0], self.link.shape[1]))
        cdef double[:, ::1] after = np.empty((self.link.shape[0], self.link.shape[1]))
        cdef Py_ssize_t pair
        cdef int i, j, k
        cdef int32_t link
        cdef double onward
        with nogil:
            for pair in range(self.source_starts.shape[0] - 1):
                self.load(pair)
                for i in range(self.n + 1):
                    for j in range(self.m + 1):
                        before[i, j] = after[i, j] = 0
                before[0, 0] = 1
                for i in range(self.n):
                    for j in range(self.low(i), self.high(i) + 1):
                        for k in range(self.longest + 1):
                            if self.link[i, j, k] >= 0:
                                before[i + 1, j + k] += before[i, j] * weights[self.link[i, j, k]]
                if before[self.n, self.m] < 1e-280:
                    continue
                after[self.n, self.m] = repeats[pair] / before[self.n, self.m]
                for i in range(self.n - 1, -1, -1):
                    for j in range(self.low(i), self.high(i) + 1):
                        for k in range(self.longest + 1):
                            link = self.link[i, j, k]
                            if link >= 0:
                                onward = weights[link] * after[i + 1, j + k]
                                after[i, j] += onward
                                counts[link] += before[i, j] * onward
        return counts.base

    def best(self, const int32_t[::1] scores):
        cdef int32_t[::1] sizes = np.empty(self.sources.shape[0], np.int32)
        cdef int64_t[:, ::1] top = np.empty((self.link.shape[0], self.link.shape[1]), np.int64)
        cdef int32_t[:, ::1] taken = np.empty((self.link.shape[0], self.link.shape[1]), np.int32)
        cdef Py_ssize_t pair
        cdef int i, j, k
        cdef int64_t score
        with nogil:
            for pair in range(self.source_starts.shape[0] - 1):
                self.load(pair)
                top[self.n, self.m] = 0
                for i in range(self.n - 1, -1, -1):
                    for j in range(self.low(i), self.high(i) + 1):
                        top[i, j] = INT64_MIN
                        for k in range(self.longest + 1):
                            if self.link[i, j, k] >= 0:
                                score = scores[self.link[i, j, k]] + top[i + 1, j + k]
                                if score >= top[i, j]:
                                    top[i, j], taken[i, j] = score, k
                j = 0
                for i in range(self.n):
                    sizes[self.source_starts[pair] + i] = taken[i, j]
                    j += taken[i, j]
        return sizes.base
