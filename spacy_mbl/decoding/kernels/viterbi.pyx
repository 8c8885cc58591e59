"""The best paths through each sequence's ranked candidates."""

import numpy as np

from libc.math cimport INFINITY, logf
from libc.stdint cimport int32_t, uint16_t


cdef inline int n_candidates(const float* probs, int width, float least) noexcept nogil:
    cdef int size = 1
    while size < width and probs[size] >= least:
        size += 1
    return size


def best_paths(
    const int32_t[:, ::1] labels,
    const float[:, ::1] probs,
    const int32_t[::1] starts,
    const float[:, ::1] transitions,
    float least,
):
    cdef int j, k, size, n_before, state = 0, width = labels.shape[1]
    cdef int32_t[::1] best = np.empty(labels.shape[0], np.int32)
    longest = np.diff(starts).max(initial=0)
    cdef uint16_t[:, ::1] came_from = np.empty((longest + 1, width), np.uint16)
    cdef float[:, ::1] scores = np.empty((2, width), np.float32)
    cdef float* old = &scores[0, 0]
    cdef float* new = &scores[1, 0]
    cdef const int32_t* before
    cdef const int32_t* here
    cdef int32_t edge = transitions.shape[1] - 1
    cdef Py_ssize_t sequence, at, start, end
    cdef float score, top
    with nogil:
        for sequence in range(starts.shape[0] - 1):
            start, end = starts[sequence], starts[sequence + 1]
            before, n_before, old[0] = &edge, 1, 0
            for at in range(start, end + 1):  # the last step is to the edge
                here, size, top = &edge, 1, -INFINITY
                if at < end:
                    here, size = &labels[at, 0], n_candidates(&probs[at, 0], width, least)
                for k in range(size):
                    new[k], came_from[at - start, k] = -INFINITY, 0
                    for j in range(n_before):
                        score = old[j] + transitions[before[j], here[k]]
                        if score > new[k]:
                            new[k], came_from[at - start, k] = score, j
                    new[k] += logf(probs[at, k]) if size > 1 else 0
                    top = max(top, new[k])
                for k in range(size):  # this keeps precision in a long sequence
                    old[k] = new[k] - top
                before, n_before = here, size
            state = 0
            for at in range(end, start, -1):
                state = came_from[at - start, state]
                best[at - 1] = labels[at - 1, state]
    return best.base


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
