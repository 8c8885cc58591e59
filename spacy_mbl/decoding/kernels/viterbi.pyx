"""The best paths through each sequence's ranked candidates."""

import numpy as np

from libc.math cimport INFINITY, logf
from libc.stdint cimport int32_t, uint16_t


def best_paths(
    const int32_t[:, ::1] labels,
    const float[:, ::1] probs,
    const int32_t[::1] starts,
    const float[:, ::1] transitions,
    float least,
    const int32_t[:, ::1] contexts=None,
):
    # A state is an item's candidate k or, with contexts, j * width + k after candidate j.
    cdef int i, j, k, state = 0, size, n_before, n_earlier, width = labels.shape[1]
    cdef int stride = 0 if contexts is None else width, n_states = width * max(stride, 1)
    cdef int32_t[::1] best = np.empty(labels.shape[0], np.int32)
    # The candidate that a state's best path has just before those that the state names.
    longest = np.diff(starts).max(initial=0)
    cdef uint16_t[:, ::1] came_from = np.empty((longest + 1, n_states), np.uint16)
    cdef float[:, ::1] scores = np.empty((2, n_states), np.float32)
    cdef float* old = &scores[0, 0]
    cdef float* new = &scores[1, 0]
    cdef const float* row
    cdef const int32_t* earlier
    cdef const int32_t* before
    cdef const int32_t* here
    cdef uint16_t* sources
    cdef int32_t outside = transitions.shape[1] - 1
    cdef Py_ssize_t sequence, at, start, end
    cdef float score, top, own
    with nogil:
        for sequence in range(starts.shape[0] - 1):
            start, end = starts[sequence], starts[sequence + 1]
            earlier, before, n_earlier, n_before, old[0] = &outside, &outside, 1, 1, 0
            for at in range(start, end + 1):  # the last step is to the edge
                here, size = &labels[at, 0] if at < end else &outside, 1
                while at < end and size < width and probs[at, size] >= least:
                    size += 1
                sources, top = &came_from[at - start, 0], -INFINITY
                for j in range(n_before if stride else 1):
                    for k in range(size):
                        new[j * stride + k], sources[j * stride + k] = -INFINITY, 0
                for i in range(n_earlier):
                    for j in range(n_before):
                        state = contexts[earlier[i], before[j]] if stride else before[j]
                        row = &transitions[state, 0]
                        for k in range(size):
                            score = old[i * stride + j] + row[here[k]]
                            if score > new[j * stride + k]:
                                new[j * stride + k] = score
                                sources[j * stride + k] = i if stride else j
                for k in range(size):
                    own = logf(probs[at, k]) if size > 1 else 0
                    for j in range(n_before if stride else 1):
                        new[j * stride + k] += own
                        if new[j * stride + k] > top or j == k == 0:
                            top, state = new[j * stride + k], j * stride + k
                for j in range(n_before if stride else 1):
                    for k in range(size):  # this keeps precision in a long sequence
                        old[j * stride + k] = new[j * stride + k] - top
                earlier, before, n_earlier, n_before = before, here, n_before if stride else 1, size
            for at in range(end, start, -1):
                k = came_from[at - start, state]
                state = k * width + state // width if stride else k
                best[at - 1] = labels[at - 1, state % width if stride else state]
    return best.base
