"""The n likeliest paths through ranked candidates, among several sequences that compete.

Each path but a sequence's best leaves a likelier one at some item, and takes the best way from
there. So paths are found in order, each from the detours of those before it.
"""

import numpy as np

from libc.math cimport INFINITY, logf
from libc.stdint cimport int32_t


cdef struct Detour:
    float score
    int32_t sequence
    int32_t at, candidate  # where it leaves its path, and for which candidate
    Py_ssize_t path  # where the candidates of the path that it leaves are


cdef class PathFinder:
    cdef const int32_t[:, ::1] labels
    cdef const float[:, ::1] probs, transitions
    cdef const int32_t[::1] starts
    # Per item: its number of candidates; and for each the best score from there to the end, and
    # the next item's candidate on that way.
    cdef int32_t[::1] sizes
    cdef float[:, ::1] ahead, mass
    cdef int32_t[:, ::1] next_best
    cdef Detour* queue  # best first
    cdef int32_t[:, ::1] queue_memory
    cdef int n_queued, room
    cdef float floor

    def __init__(self, labels, probs, starts, transitions, float least):
        self.labels, self.probs, self.starts, self.transitions = labels, probs, starts, transitions
        self.sizes = np.empty(len(labels), np.int32)
        self.ahead, self.next_best = np.empty(labels.shape, np.float32), np.empty_like(labels)
        self.mass = np.empty((2, labels.shape[1]), np.float32)
        cdef Py_ssize_t at
        cdef int size
        for at in range(self.sizes.shape[0]):
            size = 1
            while size < self.probs.shape[1] and self.probs[at, size] >= least:
                size += 1
            self.sizes[at] = size

    cdef float look_ahead(self, int32_t sequence) noexcept nogil:
        """Fill `ahead` from the sequence's end. Return the log of its legal paths' probability."""
        cdef Py_ssize_t at, start = self.starts[sequence], end = self.starts[sequence + 1]
        cdef int j, k, edge = self.transitions.shape[1] - 1
        cdef float best, score, total, log_total = 0
        cdef float* later = &self.mass[0, 0]
        cdef float* here = &self.mass[1, 0]
        cdef const float* row
        for at in range(end - 1, start - 1, -1):
            total = 0
            for j in range(self.sizes[at]):
                row = &self.transitions[self.labels[at, j], 0]
                best, here[j], self.next_best[at, j] = row[edge], row[edge] == 0, 0
                if at + 1 < end:
                    best, here[j] = -INFINITY, 0
                    for k in range(self.sizes[at + 1]):
                        score = row[self.labels[at + 1, k]]
                        here[j] += later[k] * (score == 0)
                        if score + self.ahead[at + 1, k] > best:
                            best, self.next_best[at, j] = score + self.ahead[at + 1, k], k
                self.ahead[at, j] = best + logf(self.probs[at, j])
                here[j] *= self.probs[at, j]
                if at > start or self.transitions[edge, self.labels[at, j]] == 0:
                    total += here[j]
            total = max(total, 1e-30)
            log_total += logf(total)
            for j in range(self.sizes[at]):
                later[j] = here[j] / total
        return log_total

    cdef inline void offer(self, Detour detour) noexcept nogil:
        cdef int place = self.n_queued
        if not detour.score >= self.floor:
            return
        while place and self.queue[place - 1].score < detour.score:
            self.queue[place] = self.queue[place - 1]
            place -= 1
        self.queue[place] = detour
        self.n_queued = min(self.n_queued + 1, self.room)

    cdef inline float way_on(self, int32_t before, Py_ssize_t at, int candidate) noexcept nogil:
        return self.transitions[before, self.labels[at, candidate]] + self.ahead[at, candidate]

    cdef void follow(self, Detour taken, int32_t* found, Py_ssize_t path) noexcept nogil:
        """Write a path's candidates to `found` from `path` on, and offer its own detours."""
        cdef Py_ssize_t i, start = self.starts[taken.sequence]
        cdef int k, candidate = taken.candidate
        cdef int32_t before
        cdef float so_far
        for i in range(taken.at):
            found[path + i] = found[taken.path + i]
        found[path + taken.at] = candidate
        for i in range(taken.at + 1, self.starts[taken.sequence + 1] - start):
            before = self.labels[start + i - 1, candidate]
            found[path + i] = candidate = self.next_best[start + i - 1, candidate]
            so_far = taken.score - self.way_on(before, start + i, candidate)
            for k in range(self.sizes[start + i]):
                if k != candidate:
                    self.offer(
                        Detour(so_far + self.way_on(before, start + i, k), taken.sequence, i, k, path)
                    )

    def find(self, const float[::1] scores, const int32_t[::1] firsts, int n, float margin):
        cdef Py_ssize_t group, sequence, i, start, n_found = 0, filled = 0, first_found, first_filled
        cdef int k, edge = self.transitions.shape[1] - 1
        cdef float so_far
        cdef Detour taken
        longest = np.maximum.reduceat(np.diff(self.starts), firsts[: firsts.shape[0] - 1])
        cdef int32_t[::1] found = np.empty(n * int(longest.sum()), np.int32)
        cdef int32_t[::1] owners = np.empty(n * len(longest), np.int32)
        cdef float[::1] totals = np.empty(n * len(longest), np.float32)
        self.queue_memory = np.empty((n + 1, sizeof(Detour) // 4), np.int32)
        self.queue = <Detour*>&self.queue_memory[0, 0]
        with nogil:
            for group in range(firsts.shape[0] - 1):
                self.n_queued, self.room, self.floor = 0, n, -INFINITY
                for sequence in range(firsts[group], firsts[group + 1]):
                    start, so_far = self.starts[sequence], scores[sequence]
                    so_far -= self.look_ahead(sequence)
                    for k in range(self.sizes[start]):
                        self.offer(Detour(so_far + self.way_on(edge, start, k), sequence, 0, k, 0))
                self.floor, first_found, first_filled = self.queue[0].score - margin, n_found, filled
                while self.n_queued and self.queue[0].score >= self.floor:
                    taken = self.queue[0]
                    self.n_queued, self.room = self.n_queued - 1, self.room - 1
                    for k in range(self.n_queued):
                        self.queue[k] = self.queue[k + 1]
                    self.follow(taken, &found[0], filled)
                    owners[n_found], totals[n_found] = taken.sequence, taken.score
                    n_found += 1
                    filled += self.starts[taken.sequence + 1] - self.starts[taken.sequence]
                for i in range(first_found, n_found):
                    for start in range(self.starts[owners[i]], self.starts[owners[i] + 1]):
                        found[first_filled] = self.labels[start, found[first_filled]]
                        first_filled += 1
        return owners.base[:n_found], totals.base[:n_found], found.base[:filled]
