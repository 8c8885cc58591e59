"""The best paths through each sequence's ranked candidates."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, logf

from spacy_mbl.arrays.kernels.pointers cimport INTS, floats, ints, new_array, width_of
from spacy_mbl.learners.kernels.classifier cimport ranks_of


@cython.final
cdef class Viterbi:
    def __cinit__(self):
        self.buffers = Buffers()

    cdef int find(
        self,
        const Ranks* ranks,
        Py_ssize_t start,
        Py_ssize_t end,
        Transitions transitions,
        float least,
        int32_t* best,
    ) except -1 nogil:
        """Write the best labels for the rows from `start` to `end`."""
        cdef int j, k, size, n_before = 1, width = ranks.width
        cdef int32_t edge = transitions.n_labels - 1
        cdef const int32_t* before = &edge
        cdef const int32_t* here
        cdef const float* probs = NULL
        cdef uint16_t* came_from
        cdef Py_ssize_t at
        cdef float score, top
        self.came_from = <uint16_t*>self.buffers.reserve(
            self.came_from, (end - start + 1) * width, sizeof(uint16_t)
        )
        self.scores = <float*>self.buffers.reserve(self.scores, 2 * width, sizeof(float))
        cdef float* old = self.scores
        cdef float* new = self.scores + width
        old[0] = 0
        for at in range(start, end + 1):  # the last step is to the edge
            here, size, top = &edge, 1, -INFINITY
            came_from = self.came_from + (at - start) * width
            if at < end:
                here, probs = ranks.labels + at * width, ranks.probs + at * width
                size = n_candidates(probs, width, least)
            for k in range(size):
                new[k], came_from[k] = -INFINITY, 0
                for j in range(n_before):
                    score = old[j] + transitions.scores[before[j] * transitions.n_labels + here[k]]
                    if score > new[k]:
                        new[k], came_from[k] = score, j
                new[k] += logf(probs[k]) if size > 1 else 0
                top = max(top, new[k])
            for k in range(size):  # this keeps precision in a long sequence
                old[k] = new[k] - top
            before, n_before = here, size
        k = 0
        for at in range(end, start, -1):
            k = self.came_from[(at - start) * width + k]
            best[at - 1 - start] = ranks.labels[(at - 1) * width + k]
        return 0


def best_paths(ranking, sequences, transitions, float least):
    cdef Ranks ranks = ranks_of(ranking)
    cdef Transitions scores = Transitions(floats(transitions), width_of(transitions))
    result = new_array(INTS, len(ranking[0]))
    cdef int32_t* best = ints(result)
    cdef const int32_t* starts = ints(sequences)
    cdef Viterbi viterbi = Viterbi()
    cdef Py_ssize_t i, n_sequences = len(sequences) - 1
    with nogil:
        for i in range(n_sequences):
            viterbi.find(&ranks, starts[i], starts[i + 1], scores, least, best + starts[i])
    return result


def best_paths_in_context(
    const int32_t[:, ::1] labels,
    const float[:, ::1] probs,
    const int32_t[::1] starts,
    const float[:, ::1] transitions,
    contexts,
):
    # A state is a choice of candidates for the last `order` items, as digits with the oldest first.
    # Its key has their labels as digits, and so is its place among the contexts.
    cdef int order = contexts.ndim, width = labels.shape[1], n_labels = transitions.shape[1]
    cdef const int32_t[::1] rows = contexts.ravel()
    cdef int32_t[::1] best = np.empty(labels.shape[0], np.int32)
    longest, most = np.diff(starts).max(initial=0), int(width) ** int(order)
    cdef uint16_t[:, ::1] came_from = np.empty((longest + 1, most), np.uint16)
    cdef int32_t[::1] sizes = np.ones(longest + 1 + order, np.int32)
    cdef float[:, ::1] scores = np.empty((2, most), np.float32)
    cdef int32_t[:, ::1] keys = np.empty((2, most), np.int32)
    cdef const int32_t* here
    cdef int32_t edge = n_labels - 1, key, n_shorter = rows.shape[0] // n_labels
    cdef int old, new, k, size, n_states, n_kept, state = 0
    cdef Py_ssize_t sequence, at, start, end
    cdef float score
    with nogil:
        for sequence in range(starts.shape[0] - 1):
            start, end = starts[sequence], starts[sequence + 1]
            n_states, scores[0, 0], keys[0, 0] = 1, 0, rows.shape[0] - 1
            for at in range(start, end + 1):
                here, size = &edge, 1
                if at < end:
                    here, size = &labels[at, 0], n_candidates(&probs[at, 0], width, 1e-30)
                n_kept, sizes[at - start + order] = n_states // sizes[at - start], size
                for old in range(n_states):
                    key = keys[0, old]
                    for k in range(size):
                        new = old % n_kept * size + k
                        score = scores[0, old] + transitions[rows[key], here[k]]
                        if old < n_kept or score > scores[1, new]:
                            scores[1, new], came_from[at - start, new] = score, old
                            keys[1, new] = key % n_shorter * n_labels + here[k]
                n_states, state = n_kept * size, 0
                for new in range(n_states):
                    scores[1, new] += logf(probs[at, new % size]) if size > 1 else 0
                    state = new if scores[1, new] > scores[1, state] else state
                for new in range(n_states):
                    scores[0, new], keys[0, new] = scores[1, new] - scores[1, state], keys[1, new]
            for at in range(end, start, -1):
                state = came_from[at - start, state]
                best[at - 1] = labels[at - 1, state % sizes[at - 1 - start + order]]
    return best.base
