"""The best paths through each sequence's ranked candidates."""

import numpy as np

from libc.math cimport INFINITY, logf
from libc.stdint cimport int32_t

from .classifier cimport rank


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


def likeliest(
    const int32_t[:, ::1] labels,
    const float[:, ::1] probs,
    const int32_t[::1] starts,
    int size,
    float least,
):
    cdef int width = labels.shape[1]
    # Per item, the paths so far, each as `width` * its predecessor + its candidate's place.
    cdef int32_t[:, ::1] steps = np.empty((np.diff(starts).max(initial=0), size + 1), np.int32)
    cdef int32_t[::1] paths = np.empty(labels.shape[0] * size, np.int32)
    cdef int32_t[::1] n_paths = np.empty(starts.shape[0] - 1, np.int32)
    cdef double[::1] logs = np.empty(n_paths.shape[0] * size)
    cdef float[:, ::1] odds = np.empty((2, size + 1), np.float32)
    cdef float* old = &odds[0, 0]  # against the best path
    cdef float* new = &odds[1, 0]
    cdef Py_ssize_t sequence, at, start, end, filled = 0, found = 0
    cdef int h, k, n_old, n_new
    cdef float chance
    cdef double best
    with nogil:
        for sequence in range(n_paths.shape[0]):
            start, end, best = starts[sequence], starts[sequence + 1], 0
            n_old, old[0] = 1, 1
            for at in range(start, end):
                n_new = 0
                for h in range(n_old):
                    for k in range(width):
                        chance = old[h] * probs[at, k] / probs[at, 0]
                        if not chance >= least or (n_new == size and chance <= new[size - 1]):
                            break
                        rank(&steps[at - start, 0], new, n_new, h * width + k, chance)
                        n_new = min(n_new + 1, size)
                best += logf(probs[at, 0])
                n_old, old, new = n_new, new, old
            for h in range(n_old):
                logs[found + h], k = best + logf(old[h]), h
                for at in range(end - 1, start - 1, -1):
                    paths[filled + at - start] = labels[at, steps[at - start, k] % width]
                    k = steps[at - start, k] // width
                filled += end - start
            n_paths[sequence] = n_old
            found += n_old
    return paths.base[:filled], n_paths.base, logs.base[:found]
