"""The best path through each sequence's ranked candidates."""

import numpy as np

from libc.math cimport INFINITY, logf
from libc.stdint cimport int32_t


def best_paths(
    const int32_t[:, ::1] labels,
    const float[:, ::1] probs,
    const int32_t[::1] starts,
    const float[:, ::1] transitions,
    float least,
):
    cdef int k, j, size, n_before, width = labels.shape[1], edge = transitions.shape[0] - 1
    cdef int32_t[::1] best = np.empty(labels.shape[0], np.int32)
    cdef int32_t[:, ::1] came_from = np.empty((np.diff(starts).max(initial=0) + 1, width), np.int32)
    cdef float[:, ::1] scores = np.empty((2, width), np.float32)
    cdef float* old = &scores[0, 0]
    cdef float* new = &scores[1, 0]
    cdef const int32_t* before
    cdef const int32_t* here
    cdef int32_t outside = edge
    cdef Py_ssize_t sequence, at, start, end
    cdef float score, top
    with nogil:
        for sequence in range(starts.shape[0] - 1):
            start, end = starts[sequence], starts[sequence + 1]
            before, n_before, old[0] = &outside, 1, 0
            for at in range(start, end + 1):  # the last step is to the edge
                here, size = &labels[at, 0] if at < end else &outside, 1
                while at < end and size < width and probs[at, size] >= least:
                    size += 1
                top = -INFINITY
                for k in range(size):
                    new[k], came_from[at - start, k] = -INFINITY, 0
                    for j in range(n_before):
                        score = old[j] + transitions[before[j], here[k]]
                        if score > new[k]:
                            new[k], came_from[at - start, k] = score, j
                    if size > 1:
                        new[k] += logf(probs[at, k])
                    top = max(top, new[k])
                for k in range(size):
                    old[k] = new[k] - top  # keeps precision in a long sequence
                before, n_before = here, size
            k = came_from[end - start, 0]
            for at in range(end - 1, start - 1, -1):
                best[at], k = labels[at, k], came_from[at - start, k]
    return best.base
