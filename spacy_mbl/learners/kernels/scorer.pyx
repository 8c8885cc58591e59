"""Re-ranking each case's candidate classes, a block of cases at a time."""

import numpy as np

from libc.math cimport expf

from .classifier cimport rank


cdef class Scorer:
    def __cinit__(self):
        self.classes = None

    cdef int make_room(self, int width) except -1:
        if self.width < width:
            self.width = width
            self.label, self.owner = np.empty((2, BLOCK * width), np.int32)
            floats = np.empty((5, BLOCK * width), np.float32)
            self.earlier, self.prior, self.p, self.ratio, self.score = floats
        return 0

    cdef void gather(
        self,
        const int32_t[:, ::1] cases,
        const int32_t[:, ::1] labels,
        const float[:, ::1] probs,
        const Py_ssize_t[::1] positions,
        Py_ssize_t start,
        float cutoff,
    ) noexcept nogil:
        """Start a block: each case's best class, and the others that reach the cutoff."""
        cdef int i, k, j = 0
        cdef Py_ssize_t at
        self.cases, self.n_features = &cases[start, 0], cases.shape[1]
        self.n_cases = min(BLOCK, positions.shape[0] - start)
        for i in range(self.n_cases):
            at, self.first[i] = positions[start + i], j
            for k in range(labels.shape[1]):
                if k and not probs[at, k] >= cutoff:
                    break
                self.label[j], self.owner[j], self.earlier[j] = labels[at, k], i, probs[at, k]
                j += 1
        self.first[self.n_cases] = self.n_candidates = j
        for j in range(self.n_candidates):
            if self.classes is not None:
                self.label[j] = self.classes[self.label[j]]
            self.score[j] = 0

    cdef void emit(self, int term, const float* ratio, float* out) noexcept nogil:
        """Write a term out or, if `out` is NULL, weigh it and add it to the scores."""
        cdef int j, n = self.n_candidates
        cdef float* logs = &self.ratio[0] if out == NULL else out
        cdef float* score = &self.score[0]
        cdef const int32_t* owner = &self.owner[0]
        for j in range(n):
            logs[j] = fast_log(ratio[j])
        for j in range(n if out == NULL else 0):
            score[j] += self.weights[owner[j]][term] * logs[j]

    cdef void score_block(self) noexcept nogil:
        pass

    def rescore(
        self,
        const int32_t[:, ::1] cases,
        int32_t[:, ::1] labels,
        float[:, ::1] probs,
        const Py_ssize_t[::1] positions,
        float cutoff,
        const float[:, ::1] weights,
        const int32_t[::1] groups,
    ):
        cdef Py_ssize_t block, at
        cdef int i, k, size
        cdef float top, total, mass
        cdef float* score
        self.make_room(labels.shape[1])
        with nogil:
            for block in range((positions.shape[0] + BLOCK - 1) // BLOCK):
                self.gather(cases, labels, probs, positions, block * BLOCK, cutoff)
                for i in range(self.n_cases):
                    self.weights[i] = &weights[groups[block * BLOCK + i], 0]
                self.score_block()
                for i in range(self.n_cases):
                    at, score = positions[block * BLOCK + i], &self.score[self.first[i]]
                    size = self.first[i + 1] - self.first[i]
                    top, total, mass = score[0], 0, 0
                    for k in range(1, size):
                        top = max(top, score[k])
                    for k in range(size):
                        score[k] = expf(score[k] - top)
                        total += score[k]
                        mass += probs[at, k]
                    # Candidates under the cutoff keep their probability; the rest share theirs.
                    for k in range(size):
                        probs[at, k] = score[k] * mass / total + TINY
                    for k in range(1, labels.shape[1]):
                        if k >= size and probs[at, k] <= probs[at, k - 1]:
                            break  # the rest were in order
                        rank(&labels[at, 0], &probs[at, 0], k, labels[at, k], probs[at, k])
